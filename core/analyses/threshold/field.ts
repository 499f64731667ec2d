import { fileError, optionError } from '../../errors.ts';
import type { Files } from '../../files/files.ts';
import { vector, voxelSize, type Vector } from '../../image/grid.ts';
import { streamSeries } from '../../image/series.ts';
import { correlationOfFwhm, discreteMaximaLogP, fwhmOfCorrelation } from '../../stats/discrete-maxima.ts';
import { latticeOf, reselsOf, type Neighbours } from '../../stats/lattice.ts';
import { randomFieldLogP } from '../../stats/random-field.ts';
import { Smoothness } from '../../stats/smoothness.ts';
import { rounded } from '../maps.ts';
import type { ThresholdOptions } from './options.ts';
import type { StatisticMap } from './statistic-map.ts';

/** From a peak's height to the logarithm of its corrected p. */
export type Corrected = (height: number) => number;

/** The corrections that need the map's smoothness. */
export interface Field {
  /** In mm, along the map's own axes; null along an axis on which the region has no extent. */
  fwhm: (number | null)[];
  resels: number[] | null;
  rft?: Corrected;
  dlm: Corrected;
}

const FEWEST_RESIDUALS = 4;
/** With fewer degrees of freedom, a t field turned into z is too rough in its tail to pass for a Gaussian one. */
const SMALL_GROUP = 40;

export async function fieldOf(
  files: Files,
  options: ThresholdOptions,
  { region, stat, df }: StatisticMap,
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
    const smoothness = new Smoothness(neighbours);
    const { volumes } = await streamSeries(files, residuals, region, `that of ${options.map}`, (values) =>
      smoothness.add(values),
    );
    if (volumes < FEWEST_RESIDUALS)
      throw fileError(
        residuals,
        `it holds ${volumes} of the at least ${FEWEST_RESIDUALS} volumes that smoothness needs. Give the 4D residuals, such as FEAT's res4d.`,
      );
    if (df === Infinity && volumes < SMALL_GROUP)
      warnings.push(
        `${residuals} has only ${volumes} volumes, and a ${stat} map from so small a group is no Gaussian field: random fields and discrete local maxima are then too lenient. Give the model's degrees of freedom with --df (${volumes - 1} for one group's mean).`,
      );
    const rho = smoothness.correlations();
    if (rho.some((value, axis) => lattice.extended[axis] && !(value < 1 - 1e-9)))
      throw fileError(
        residuals,
        'the residuals do not vary within the mask, over time and between voxels. Check the file.',
      );
    fwhm = rho.map(fwhmOfCorrelation) as Vector;
  }
  const resels = reselsOf(lattice, fwhm);
  const rft = randomFieldLogP(resels, df, tails);
  if (!rft)
    warnings.push(
      'Random field theory gives no threshold here: it needs some smoothness, and more degrees of freedom than dimensions.',
    );
  return {
    fwhm: fwhm.map((voxels, axis) => (lattice.extended[axis] || given ? rounded(voxels * size[axis], 10) : null)),
    resels: resels.every(Number.isFinite) ? resels : null,
    rft,
    dlm: discreteMaximaLogP(lattice, fwhm.map(correlationOfFwhm) as Vector, df, tails),
  };
}
