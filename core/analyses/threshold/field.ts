import { optionError } from '../../errors.ts';
import type { Files } from '../../files/files.ts';
import { vector, voxelSize, type Vector } from '../../image/grid.ts';
import { correlationOfFwhm, discreteMaximaLogP, fwhmOfCorrelation } from '../../stats/discrete-maxima.ts';
import { latticeOf, reselsOf, type Neighbours } from '../../stats/lattice.ts';
import { randomFieldLogP } from '../../stats/random-field.ts';
import { rounded } from '../../inference/maps.ts';
import type { ThresholdOptions } from './options.ts';
import { residualCorrelations } from './residuals.ts';
import type { StatisticMap } from './statistic-map.ts';

/** From a peak's height to the logarithm of its corrected p. */
export type PeakCorrection = (height: number) => number;

/** The corrections that need the map's smoothness. */
export interface Field {
  /** In mm, along the map's own axes; null along an axis on which the region has no extent. */
  fwhm: (number | null)[];
  resels: number[] | null;
  rft?: PeakCorrection;
  /** It is not available for F and χ². */
  dlm?: PeakCorrection;
  voxelsPerResel: number;
}

/**
 * With fewer degrees of freedom, a t field that was converted to z is too rough in its tail to be treated as Gaussian.
 */
const SMALL_GROUP = 40;

export async function fieldOf(
  files: Files,
  options: ThresholdOptions,
  { region, stat, df, law, tests }: StatisticMap,
  neighbours: Neighbours,
  warnings: string[],
): Promise<Field | undefined> {
  const { fwhm: given, residuals, tails } = options;
  if (given && residuals)
    throw optionError('fwhm', 'the smoothness comes either from --fwhm or from --residuals. Give one.');
  if (!given && !residuals) return undefined;
  const size = voxelSize(region.grid);
  const lattice = latticeOf(neighbours);
  let fwhm = vector((axis) => (given?.[axis] ?? given?.[0] ?? 0) / size[axis]);
  if (residuals) {
    const { rho, volumes } = await residualCorrelations(files, options, region, neighbours, lattice);
    if (df.length === 0 && volumes < SMALL_GROUP)
      warnings.push(
        `The residuals have only ${volumes} volumes, and a ${tests.symbol} map from so small a group is no Gaussian field: random fields and discrete local maxima are then too lenient. Give the model's degrees of freedom with --df (${volumes - 1} for one group's mean).`,
      );
    fwhm = rho.map(fwhmOfCorrelation) as Vector;
  }
  const resels = reselsOf(lattice, fwhm);
  const rft = randomFieldLogP(resels, law, tails);
  if (!rft)
    warnings.push(
      'Random field theory gives no threshold here: it needs some smoothness, and more degrees of freedom than dimensions.',
    );
  return {
    fwhm: fwhm.map((voxels, axis) => (lattice.extended[axis] || given ? rounded(voxels * size[axis], 10) : null)),
    resels: resels.every(Number.isFinite) ? resels : null,
    rft,
    dlm:
      stat === 'f' || stat === 'chi2'
        ? undefined
        : discreteMaximaLogP(lattice, fwhm.map(correlationOfFwhm) as Vector, law.errorDf, tails),
    voxelsPerResel: fwhm.reduce((product, voxels, axis) => product * (lattice.extended[axis] ? voxels : 1), 1),
  };
}
