import { dot, extent, range, sum } from '../arrays.ts';
import { projectOut, residualsOf, spanOf } from '../stats/regression.ts';
import { evidence, logEvidence, TABLED } from './evidence.ts';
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

interface Effect {
  logBayesFactor: number;
  /** Each centre's posterior mean, for its feature as it stands. */
  weights: Float64Array;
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
  const weighted = (values: ArrayLike<number>): Float64Array => {
    const copy = new Float64Array(values);
    for (let s = 0; s < copy.length; s++) copy[s] *= roots[s];
    return copy;
  };
  const { basis } = spanOf(nuisance.map(weighted));
  const y = residualsOf(weighted(deficit), basis);
  const scales = inverseLengths(matrix, counts, basis.map(weighted));
  const [total, n] = [dot(y, y), sum(counts)];
  const weights = new Float64Array(matrix.features);
  if (!(total > 1e-20 * dot(deficit, deficit)) || !scales.some(Boolean)) return { weights, effects: 0 };

  const effects = range(EFFECTS).map((): Effect => ({
    logBayesFactor: 0,
    weights: weights.slice(),
    variance: FIRST_VARIANCE * total,
    fit: y.map(() => 0),
  }));
  const left = y.slice();
  for (let sweep = 0, noise = total / n; sweep < SWEEPS; sweep++) {
    for (const [l, effect] of effects.entries()) {
      for (let s = 0; s < left.length; s++) left[s] += effect.fit[s];
      // What is left is free of the nuisance, so the features need not be.
      const posterior = singleEffect(matrix.times(weighted(left)), scales, effect.variance, noise, effect.weights);
      const fit = projectOut(weighted(matrix.combine(posterior.weights)), basis);
      for (let s = 0; s < left.length; s++) left[s] -= fit[s];
      effects[l] = { ...posterior, fit };
    }
    noise =
      Math.max(1e-12 * total, dot(left, left) + sum(effects.map(({ variance, fit }) => variance - dot(fit, fit)))) / n;
  }
  const kept = effects
    .sort((a, b) => b.logBayesFactor - a.logBayesFactor)
    .filter(({ logBayesFactor }, l) => l === 0 || logBayesFactor > Math.log(LEAST_BAYES_FACTOR));
  for (const effect of kept) for (let j = 0; j < weights.length; j++) weights[j] += effect.weights[j];
  return { weights, effects: kept.length };
}

/** One over each feature's length once the nuisance is out; 0 where nothing is left. */
function inverseLengths(matrix: FeatureMatrix, counts: number[], weightedBasis: Float64Array[]): Float64Array {
  const before = matrix.squares(Float64Array.from(counts));
  const left = before.slice();
  for (const column of weightedBasis) {
    const along = matrix.times(column);
    for (let j = 0; j < left.length; j++) left[j] -= along[j] * along[j];
  }
  const least = SHORTEST ** 2 * extent(left)[1];
  return left.map((squares, j) => (squares > Math.max(least, 1e-10 * before[j]) ? 1 / Math.sqrt(squares) : 0));
}

/** The posterior of one effect with a half-normal prior, from each feature's product with what the others leave. */
function singleEffect(
  products: Float64Array,
  scales: Float64Array,
  prior: number,
  noise: number,
  weights: Float64Array,
): Omit<Effect, 'fit'> {
  const kappa = prior / (prior + noise);
  const spread = Math.sqrt(kappa * noise);
  const toZ = kappa / spread;
  let largest = -Infinity;
  for (let j = 0; j < scales.length; j++)
    if (scales[j] !== 0 && products[j] * scales[j] > largest) largest = products[j] * scales[j];
  // The evidence exp(z²/2)·Φ(z) rises with z, and is taken as a share of the largest.
  const top = logEvidence(toZ * largest);
  const unit = Math.exp(-top);
  // π·h, with h = φ(z)/Φ(z), is the same for every feature.
  const shift = unit / Math.sqrt(2 * Math.PI);
  // The evidence is below exp(z²/2) where z is positive, and below 1 elsewhere.
  const least = top > -Math.log(NEGLIGIBLE) ? Math.sqrt(2 * (top + Math.log(NEGLIGIBLE))) : -Infinity;
  let mass = 0;
  let squares = 0;
  let features = 0;
  weights.fill(0);
  for (let j = 0; j < scales.length; j++) {
    if (scales[j] === 0) continue;
    features++;
    const z = toZ * products[j] * scales[j];
    if (z < least) continue;
    const share = Math.abs(z) < TABLED ? unit * evidence(z) : Math.exp(logEvidence(z) - top);
    const shifted = share * z + shift;
    mass += share;
    squares += share + z * shifted;
    weights[j] = shifted * scales[j];
  }
  for (let j = 0, scale = spread / mass; j < weights.length; j++) weights[j] *= scale;
  return {
    logBayesFactor: Math.LN2 + Math.log1p(-kappa) / 2 + top + Math.log(mass / features),
    weights,
    variance: (spread * spread * squares) / mass,
  };
}

/** A focus is where the weight is above this share of its peak. */
export const FOCUS_SHARE = 0.1;

/** The weight that a voxel must exceed to lie in a focus. */
export const focusCut = (map: Float64Array): number => Math.max(0, FOCUS_SHARE * extent(map)[1]);
