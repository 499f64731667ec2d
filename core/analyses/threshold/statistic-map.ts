import { imageWarnings } from '../../cohort/warnings.ts';
import { fileError, optionError } from '../../errors.ts';
import type { Files } from '../../files/files.ts';
import { backgroundOf } from '../../image/background.ts';
import { INTENT } from '../../image/header.ts';
import { readHeader, readVolume } from '../../image/read.ts';
import type { Region } from '../../image/write.ts';
import { criticalValue, crossing, logPOf } from '../../stats/distributions.ts';
import { chiSquareLaw, fLaw, tLaw, type Law } from '../../stats/laws.ts';
import { count, plural } from '../../text.ts';
import type { VoxelTests } from '../../inference/parametric.ts';
import { readMask, regionWith, valuesIn } from '../../fmri/search-region.ts';
import { identify, SYMBOLS, type Identity } from './identify.ts';
import type { ThresholdOptions } from './options.ts';
import { checkValues } from './plausible.ts';

export interface StatisticMap extends Identity {
  region: Region;
  /**
   * The distribution of the underlying field. For a z or p map it is the t that the map was made from, if known, or else
   * the Gaussian.
   */
  law: Law;
  /** Whether the map holds that field's own values. */
  isField: boolean;
  /** A 1 − p map holds p here. */
  tests: VoxelTests & { statistic: Float64Array };
  /** The value other than 0 that was left out for filling the space around the brain. */
  background?: number;
  /** Voxels of the user's mask that are background or not finite. */
  leftOut: number;
}

/** Larger than any real statistic; its square is still finite. */
const LARGEST = 1e30;
/** In single precision, 1 − p is 1 for any p below this. */
const LEAST_P = 2 ** -25;

export async function readStatisticMap(
  files: Files,
  options: ThresholdOptions,
  warnings: string[],
): Promise<StatisticMap> {
  const { map, tails } = options;
  const identity = await identify(files, await readHeader(files, map), options, warnings);
  const { stat, df } = identity;
  const oneSided = stat === 'f' || stat === 'chi2';
  if (oneSided && tails === 2)
    throw optionError('tails', `${SYMBOLS[stat]} has no sign, and covers effects either way. Use 1.`);
  const { header, grid, values } = await readVolume(files, map, identity.volume);
  warnings.push(...imageWarnings([{ name: map, warnings: header.warnings }]));
  const mask = await readMask(files, options.mask, grid, `that of ${map}`, warnings);
  const background = backgroundOf(grid, values);
  const region = regionWith(
    grid,
    mask,
    (voxel) => values[voxel] !== 0 && values[voxel] !== background && Math.abs(values[voxel]) < LARGEST,
  );
  const empty =
    background === undefined ? 'zero or NaN' : `zero, NaN or the background (${Number(background.toPrecision(3))})`;
  if (region.voxels.length === 0)
    throw fileError(
      map,
      `the mask is empty: every voxel${mask ? ` within ${options.mask}` : ''} is ${empty}. Check the files.`,
    );
  const leftOut = mask ? mask.length - region.voxels.length : 0;
  if (leftOut)
    warnings.push(
      `${count(leftOut)} of the mask's ${plural(leftOut + region.voxels.length, 'voxel')} are ${empty} in ${map}, and are left out.${stat === 'p' ? ' If they are p-values rounded to zero, give the z or t map.' : ''}`,
    );
  if (values.includes(Infinity) || values.includes(-Infinity))
    warnings.push(`${map} holds infinite values, which are left out.`);
  const statistic = valuesIn(region, (voxel) => (stat === '1-p' ? 1 - values[voxel] || LEAST_P : values[voxel]));
  checkValues(map, stat, statistic, (warning) => warnings.push(warning));
  const law = stat === 'f' ? fLaw(df[0], df[1]) : stat === 'chi2' ? chiSquareLaw(df[0]) : tLaw(df[0] ?? Infinity);
  const isField = oneSided || stat === 't' || (stat === 'z' && df.length === 0);
  return { ...identity, region, law, isField, tests: testsOf(identity, law, statistic, tails), background, leftOut };
}

function testsOf({ stat, df }: Identity, law: Law, statistic: Float64Array, tails: number): StatisticMap['tests'] {
  const common = { statistic, tails, symbol: SYMBOLS[stat] };
  if (stat === 'p' || stat === '1-p')
    return { ...common, logP: statistic.map(Math.log), meaning: { intent: INTENT.p }, critical: (p) => p };
  const meaning = { intent: INTENT[stat], ...(stat !== 'z' && { df: df[0], secondDf: df[1] }) };
  if (stat === 'f' || stat === 'chi2')
    return {
      ...common,
      meaning,
      logP: statistic.map(law.logTail),
      critical: (p) => crossing(law.logTail, Math.log(p), 0),
    };
  const ownDf = stat === 't' ? df[0] : Infinity;
  return {
    ...common,
    meaning,
    logP: statistic.map(logPOf(ownDf, tails)),
    critical: (p) => criticalValue(p, ownDf, tails),
  };
}
