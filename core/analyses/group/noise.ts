import { EigenvalueDecomposition } from 'ml-matrix';
import { groupBy, mean, range, sum } from '../../arrays.ts';
import { rearrangerOf } from '../../permute/rearrange.ts';
import { inner } from '../../stats/regression.ts';
import { fixed, percent } from '../../text.ts';
import type { Contrast } from './contrast.ts';

// Permutation assumes identically distributed errors, and sign flipping assumes symmetric errors. This checks both on
// the residuals.

/** Sums over voxels, of residuals scaled to unit length. */
export interface Noise {
  voxels: number;
  /** The sum of squares of each image. */
  squares: Float64Array;
  cubes: number;
}

/** Beyond these limits the false positive rate is about 0.08 or more. */
const MOST_INFLATION = 1.1;
const MOST_SKEW = 0.1;
/**
 * Noise differs between images in any study. A warning needs a permutation test to show, at p ≤ 0.01, that it depends on
 * the design.
 */
const SHUFFLES = 499;
const MOST_AS_LARGE = 4;

export const noNoise = (images: number): Noise => ({ voxels: 0, squares: new Float64Array(images), cubes: 0 });

export function addNoise(noise: Noise, residuals: Float64Array): void {
  const total = inner(residuals, residuals);
  if (!(total > 0)) return;
  const scale = 1 / Math.sqrt(total);
  noise.voxels++;
  for (let s = 0; s < residuals.length; s++) {
    const value = residuals[s] * scale;
    noise.squares[s] += value * value;
    noise.cubes += value * value * value;
  }
}

/** Each image's variance relative to the mean variance. It is the squared residual, corrected for leverage. */
function variancesOf(slabs: Noise[], { effect, nuisance, absorbed }: Contrast): number[] {
  const sizes = groupBy(absorbed ?? [], (group) => group);
  const raw = [...effect[0].keys()].map((s) => {
    const leverage =
      sum([...effect, ...nuisance].map((column) => column[s] ** 2)) +
      (absorbed ? 1 / (sizes.get(absorbed[s]) as number[]).length : 0);
    return leverage < 0.99 ? sum(slabs.map(({ squares }) => squares[s])) / (1 - leverage) : NaN;
  });
  const usual = mean(raw.filter(Number.isFinite));
  return raw.map((variance) => (Number.isFinite(variance / usual) ? variance / usual : 1));
}

/**
 * No real subject has a relative variance below this. An image that is the mean of the others has a variance of zero.
 */
const LEAST_VARIANCE = 0.002;
/** With fewer voxels than this, a very small variance may be chance. */
const FEWEST_VOXELS = 20;

/** The images that the other images predict almost exactly. */
export function noiselessImages(slabs: Noise[], contrast: Contrast): number[] {
  if (sum(slabs.map(({ voxels }) => voxels)) < FEWEST_VOXELS) return [];
  const variances = variancesOf(slabs, contrast);
  const median = variances.toSorted((a, b) => a - b)[variances.length >> 1];
  return [...variances.keys()].filter((s) => variances[s] < LEAST_VARIANCE * median);
}

/**
 * The ratio of the true variance of the estimated effect to its variance under shuffling. For an F, the largest such
 * ratio.
 */
function inflationOf(effect: Float64Array[], variances: Float64Array): number {
  const weighted = effect.map((column) => column.map((value, s) => value * variances[s]));
  const covariance = effect.map((column) => weighted.map((other) => inner(column, other)));
  return Math.max(...new EigenvalueDecomposition(covariance, { assumeSymmetric: true }).realEigenvalues);
}

/** An F with more columns than this is judged by its first columns, to limit the work. */
const MOST_EFFECTS = 12;

export function noiseWarning(slabs: Noise[], contrast: Contrast, tails: number): string | undefined {
  const { scheme, isF } = contrast;
  const effect = contrast.effect.slice(0, MOST_EFFECTS);
  if (scheme.shuffle === 'flip') {
    const skew =
      (Math.sqrt(effect[0].length) * sum(slabs.map(({ cubes }) => cubes))) / sum(slabs.map(({ voxels }) => voxels));
    // Noise that is skewed one way gives a t that is skewed the other.
    const lean = -skew * sum([...effect[0]].map((value) => value ** 3));
    if (!((tails === 2 || isF ? Math.abs(lean) : lean) > MOST_SKEW)) return undefined;
    return `The images are skewed across subjects (by ${fixed(skew)} at the average voxel), and flipping signs assumes that they are symmetric. The error rate may be well above the one stated. Look for an outlying image, or transform the images.`;
  }
  const variances = variancesOf(slabs, contrast);
  const inflation = inflationOf(effect, Float64Array.from(variances));
  if (!(inflation > MOST_INFLATION)) return undefined;
  const rearrange = rearrangerOf({ ...scheme, exhaustive: false });
  const asLarge = range(SHUFFLES).filter(
    (index) =>
      inflationOf(
        effect,
        Float64Array.from(rearrange(index).order, (s) => variances[s]),
      ) >=
      inflation * (1 - 1e-9),
  );
  if (asLarge.length > MOST_AS_LARGE) return undefined;
  return `The images' spread differs along the effect, as when a small group is the more variable. Permuting then takes the effect's variance to be ${percent(1 / inflation)} of what it is, and the error rate may be well above the one stated. ${isF ? 'Compare the levels two at a time, with' : 'Use'} --shuffle flip, which allows for that.`;
}
