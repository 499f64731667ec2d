import { extent } from '../../arrays.ts';
import { INTENT } from '../../image/header.ts';
import type { Region } from '../../image/write.ts';
import { rounded } from '../../inference/maps.ts';
import { Results } from '../../job/results.ts';
import { OVERLAP } from '../../report/colours.ts';
import { montage } from '../../report/montage.ts';
import { figure, type Figure } from '../../report/page.ts';
import type { Slice } from '../../report/slices.ts';
import { nthSmallest } from '../../sort.ts';
import { significant } from '../../text.ts';
import { POWER } from '../../voxelwise/power.ts';
import type { Prepared } from '../../voxelwise/prepare.ts';
import type { Detectable } from './summary.ts';

export interface PowerMap {
  detectable: Detectable;
  values: Float32Array;
}

/**
 * Writes the effect d = t/√m, and the d at which a voxel would pass the v = 1 threshold with probability POWER. `deviation`
 * is the score's residual standard deviation. There is no power where nothing could be found.
 */
export function addEffectMaps(
  results: Results,
  { region, patchOf, observed }: Prepared,
  constants: Float64Array,
  shift: number,
  deviation?: number,
): PowerMap | undefined {
  const [effect, values] = [new Float32Array(patchOf.length), new Float32Array(patchOf.length)];
  for (let index = 0; index < patchOf.length; index++) {
    effect[index] = observed.statistic[patchOf[index]] * constants[patchOf[index]];
    values[index] = shift * constants[patchOf[index]];
  }
  const intent = INTENT.estimate;
  results.addMap('effect', region, effect, {
    intent,
    description: 'Effect of damage, in residual standard deviations',
  });
  results.addMap('detectable', region, values, {
    intent,
    description: `The effect that is found with probability ${POWER}`,
  });
  // A voxel that the covariates explain holds 0: nothing can be found there.
  const found = values.filter(Boolean);
  if (found.length === 0) return undefined;
  const [least, median, greatest] = [
    extent(found)[0],
    nthSmallest(found, (found.length - 1) >> 1),
    extent(found)[1],
  ].map((d) => rounded(d, 4));
  return {
    values,
    detectable: { power: POWER, least, median, greatest, inScoreUnits: deviation && rounded(deviation * median, 4) },
  };
}

export const powerSentence = ({ power, least, median, greatest }: Detectable): string =>
  `At v = 1, an effect of d = ${significant(median, 2)} would have been found with probability ${power} in the median tested voxel (${significant(least, 2)} to ${significant(greatest, 2)} over all).`;

export const powerFigure = (
  { values, detectable }: PowerMap,
  region: Region,
  slices: Slice[],
  dtlvc: boolean,
): Figure =>
  figure(
    'detectable-effect',
    montage('Detectable effect', slices, region, values, {
      symbol: 'd',
      scales: [{ stops: OVERLAP.toReversed(), from: detectable.least, to: detectable.greatest }],
    }),
    `${powerSentence(detectable)} d is the difference that damage makes to the score, in its residual standard deviations${dtlvc ? ', for a lesion of one voxel: divide it by the root of a real lesion’s voxels' : ''}. Where nothing survives, effects this large are unlikely, and smaller ones are not ruled out. It assumes normal errors of one spread.`,
  );
