import { dot, extent, range, sum } from '../arrays.ts';
import { logTailOf } from '../stats/distributions.ts';
import { projectOut, residualsOf, spanOf } from '../stats/regression.ts';
import { FeatureMatrix } from './feature-matrix.ts';

// The sum of single effects (Wang, Sarkar, Carbonetto and Stephens 2020), with effects that can only add to the deficit.

const EFFECTS = 5;
const SWEEPS = 15;
const FIRST_VARIANCE = 0.2;
const LEAST_BAYES_FACTOR = 10;
/** A feature this much shorter than the longest is the tail of a Gaussian, which scaling would blow up. */
const SHORTEST = 1e-4;
/** A centre with less than this share of an effect's probability adds nothing that single precision holds. */
const NEGLIGIBLE = 1e-12;

export interface Effect {
  logBayesFactor: number;
  /** Each centre's posterior mean, for its feature at unit length. */
  means: Float64Array;
  /** The expected square of the effect's size. */
  variance: number;
  fit: Float64Array;
}

export interface Fit {
  /** The deficit that goes with one unit of each feature. */
  weights: Float64Array;
  effects: number;
}

/** `counts` says how often each subject is in the sample: 0 or 1 in a fold, any number in a bootstrap. */
export function fitSingleEffects(
  matrix: FeatureMatrix,
  nuisance: ArrayLike<number>[],
  deficit: number[],
  counts: number[],
): Fit {
  const roots = Float64Array.from(counts, Math.sqrt);
  const weighted = (values: ArrayLike<number>): Float64Array => roots.map((root, s) => root * values[s]);
  const { basis } = spanOf(nuisance.map(weighted));
  const y = residualsOf(weighted(deficit), basis);
  const scales = inverseLengths(matrix, counts, basis.map(weighted));
  const [total, n] = [dot(y, y), sum(counts)];
  const weights = new Float64Array(matrix.features);
  if (!(total > 1e-20 * dot(deficit, deficit)) || !scales.some(Boolean)) return { weights, effects: 0 };

  const effects = range(EFFECTS).map((): Effect => ({
    logBayesFactor: 0,
    means: weights,
    variance: FIRST_VARIANCE * total,
    fit: y.map(() => 0),
  }));
  const left = y.slice();
  for (let sweep = 0, noise = total / n; sweep < SWEEPS; sweep++) {
    effects.forEach((effect, l) => {
      const rest = left.map((value, s) => value + effect.fit[s]);
      // The rest is free of the nuisance, so the features need not be.
      const posterior = singleEffect(matrix.times(weighted(rest)), scales, effect.variance, noise);
      const fit = projectOut(weighted(matrix.combine(posterior.means.map((mean, j) => mean * scales[j]))), basis);
      left.set(rest.map((value, s) => value - fit[s]));
      effects[l] = { ...posterior, fit };
    });
    noise =
      Math.max(1e-12 * total, dot(left, left) + sum(effects.map(({ variance, fit }) => variance - dot(fit, fit)))) / n;
  }
  const kept = effects
    .sort((a, b) => b.logBayesFactor - a.logBayesFactor)
    .filter(({ logBayesFactor }, l) => l === 0 || logBayesFactor > Math.log(LEAST_BAYES_FACTOR));
  for (const { means } of kept) means.forEach((mean, j) => (weights[j] += mean * scales[j]));
  return { weights, effects: kept.length };
}

/** One over each feature's length once the nuisance is out; 0 where nothing is left. */
function inverseLengths(matrix: FeatureMatrix, counts: number[], weightedBasis: Float64Array[]): Float64Array {
  const before = new Float64Array(matrix.features).map((_, j) => {
    const feature = matrix.feature(j);
    let squares = 0;
    for (let s = 0; s < feature.length; s++) squares += counts[s] * feature[s] * feature[s];
    return squares;
  });
  const left = before.slice();
  for (const column of weightedBasis) matrix.times(column).forEach((along, j) => (left[j] -= along * along));
  const least = SHORTEST ** 2 * extent(left)[1];
  return left.map((squares, j) => (squares > Math.max(least, 1e-10 * before[j]) ? 1 / Math.sqrt(squares) : 0));
}

const logNormalTail = logTailOf(Infinity);

/** The posterior of one effect with a half-normal prior, from each feature's product with what the others leave. */
function singleEffect(products: Float64Array, scales: Float64Array, prior: number, noise: number): Omit<Effect, 'fit'> {
  const kappa = prior / (prior + noise);
  const spread = Math.sqrt(kappa * noise);
  const z = products.map((product, j) => (scales[j] ? (kappa * product * scales[j]) / spread : -Infinity));
  // ln(exp(z²/2)·Φ(z)) rises with z, and is below z²/2 where z is positive, and below 0 elsewhere.
  const logOf = (value: number): number => (value * value) / 2 + logNormalTail(-value);
  const top = logOf(extent(z)[1]);
  const means = new Float64Array(z.length);
  let [mass, squares, features] = [0, 0, 0];
  for (let j = 0; j < z.length; j++) {
    if (z[j] === -Infinity) continue;
    features++;
    if (Math.max(0, z[j]) ** 2 / 2 < top + Math.log(NEGLIGIBLE)) continue;
    const share = Math.exp(logOf(z[j]) - top);
    // π·h, with h = φ(z)/Φ(z), is the same for every feature.
    const shifted = share * z[j] + Math.exp(-top) / Math.sqrt(2 * Math.PI);
    mass += share;
    squares += share + z[j] * shifted;
    means[j] = shifted;
  }
  return {
    logBayesFactor: Math.LN2 + Math.log1p(-kappa) / 2 + top + Math.log(mass / features),
    means: means.map((value) => (spread * value) / mass),
    variance: (spread * spread * squares) / mass,
  };
}

const FOCUS_SHARE = 0.1;

/** The weight that a voxel must exceed to lie in a focus. */
export const focusCut = (map: Float64Array): number => Math.max(0, FOCUS_SHARE * extent(map)[1]);
