import { dot, extent, range, sum } from '../arrays.ts';
import { projectOut, residualsOf, spanOf } from '../stats/regression.ts';
import { evidence, logEvidence, TABLED } from './evidence.ts';
import { FeatureMatrix } from './feature-matrix.ts';

// The sum of single effects (Wang, Sarkar, Carbonetto and Stephens 2020), with effects that can only add to the deficit.

const EFFECTS = 5;
const SWEEPS = 15;
const FIRST_VARIANCE = 0.2;
const LEAST_BAYES_FACTOR = 10;
/**
 * A feature this much shorter than the longest is only the tail of a Gaussian, and scaling it to unit length would
 * magnify noise.
 */
const SHORTEST = 1e-4;
/** A centre with less than this share of an effect's probability adds nothing that single precision holds. */
const NEGLIGIBLE = 1e-12;

interface Effect {
  logBayesFactor: number;
  /** Each centre's posterior mean, on the original scale of its feature. */
  weights: Float64Array;
  /** The expected square of the effect's size. */
  variance: number;
  fit: Float64Array;
}

export interface SingleEffects {
  /** The deficit that goes with one unit of each feature. */
  weights: Float64Array;
  effects: number;
}

/** One fit under way. `counts` says how often each subject is in its sample. */
class Fitting {
  /** False if the nuisance terms fully explain the deficit, or fully explain every feature. */
  readonly possible: boolean;
  private readonly roots: Float64Array;
  private readonly basis: Float64Array[];
  private readonly scales: Float64Array;
  private readonly effects: Effect[];
  private readonly left: Float64Array;
  private readonly total: number;
  private noise: number;

  constructor(
    matrix: FeatureMatrix,
    nuisance: ArrayLike<number>[],
    deficit: number[],
    private readonly counts: number[],
  ) {
    this.roots = Float64Array.from(counts, Math.sqrt);
    this.basis = spanOf(nuisance.map((column) => this.weighted(column))).basis;
    this.left = residualsOf(this.weighted(deficit), this.basis);
    this.scales = inverseLengths(
      matrix,
      counts,
      this.basis.map((column) => this.weighted(column)),
    );
    this.total = dot(this.left, this.left);
    this.noise = this.total / sum(counts);
    this.possible = this.total > 1e-20 * dot(deficit, deficit) && this.scales.some(Boolean);
    this.effects = range(EFFECTS).map(() => ({
      logBayesFactor: 0,
      weights: new Float64Array(matrix.features),
      variance: FIRST_VARIANCE * this.total,
      fit: new Float64Array(counts.length),
    }));
  }

  /**
   * Removes one effect from the fit, and returns the residuals. They are adjusted for the nuisance terms, so the
   * features need not be.
   */
  takeOut(l: number): Float64Array {
    const [{ left }, { fit }] = [this, this.effects[l]];
    for (let s = 0; s < left.length; s++) left[s] += fit[s];
    return this.weighted(left);
  }

  /** Updates one effect from each feature's product with the residuals, and returns its new weights. */
  renew(l: number, products: Float64Array): Float64Array {
    const effect = this.effects[l];
    return Object.assign(effect, singleEffect(products, this.scales, effect.variance, this.noise, effect.weights))
      .weights;
  }

  /**
   * Adds the updated effect back to the fit, given its weighted sum of the features. After the last effect, the noise is
   * estimated again.
   */
  putBack(l: number, combined: Float64Array): void {
    const { left, effects } = this;
    const own = (effects[l].fit = projectOut(this.weighted(combined), this.basis));
    for (let s = 0; s < left.length; s++) left[s] -= own[s];
    if (l < EFFECTS - 1) return;
    const squares = dot(left, left) + sum(effects.map(({ variance, fit }) => variance - dot(fit, fit)));
    this.noise = Math.max(1e-12 * this.total, squares) / sum(this.counts);
  }

  outcome(): SingleEffects {
    const weights = new Float64Array(this.scales.length);
    const kept = this.effects
      .toSorted((a, b) => b.logBayesFactor - a.logBayesFactor)
      .filter(({ logBayesFactor }, l) => this.possible && (l === 0 || logBayesFactor > Math.log(LEAST_BAYES_FACTOR)));
    for (const effect of kept) for (let j = 0; j < weights.length; j++) weights[j] += effect.weights[j];
    return { weights, effects: kept.length };
  }

  private weighted(values: ArrayLike<number>): Float64Array {
    const copy = new Float64Array(values);
    for (let s = 0; s < copy.length; s++) copy[s] *= this.roots[s];
    return copy;
  }
}

/**
 * Fits each sample. A sample says how often each subject is in it: 0 or 1 times in a fold, and any number in a
 * bootstrap. The fits advance together, so that they share each pass over the matrix.
 */
export function fitSingleEffects(
  matrix: FeatureMatrix,
  nuisance: ArrayLike<number>[],
  deficit: number[],
  samples: number[][],
): SingleEffects[] {
  const all = samples.map((counts) => new Fitting(matrix, nuisance, deficit, counts));
  const fits = all.filter(({ possible }) => possible);
  for (let step = 0; step < SWEEPS * EFFECTS; step++) {
    const l = step % EFFECTS;
    const products = matrix.times(fits.map((fit) => fit.takeOut(l)));
    const combined = matrix.combine(fits.map((fit, f) => fit.renew(l, products[f])));
    fits.forEach((fit, f) => fit.putBack(l, combined[f]));
  }
  return all.map((fit) => fit.outcome());
}

/** The reciprocal of each feature's length after adjusting for the nuisance terms, or 0 where nothing is left of it. */
function inverseLengths(matrix: FeatureMatrix, counts: number[], weightedBasis: Float64Array[]): Float64Array {
  const before = matrix.squares(Float64Array.from(counts));
  const left = before.slice();
  for (const along of matrix.times(weightedBasis)) for (let j = 0; j < left.length; j++) left[j] -= along[j] * along[j];
  const least = SHORTEST ** 2 * extent(left)[1];
  return left.map((squares, j) => (squares > Math.max(least, 1e-10 * before[j]) ? 1 / Math.sqrt(squares) : 0));
}

/**
 * The posterior of one effect with a half-normal prior, from each feature's product with the residuals of the other
 * effects.
 */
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
