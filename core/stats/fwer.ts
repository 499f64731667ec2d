import { countBelow } from '../arrays.ts';
import { sortFloats } from '../sort.ts';

/** Values this close, relative to their size, are ties. Small samples give many: rounding must not decide them. */
const TIE = 1e-6;
/** Near zero nothing is close in relative terms, yet sums that cancel leave a trace of rounding. */
const TIE_NEAR_ZERO = 1e-10;

/** The least null value that counts as reaching the statistic. */
export const reach = (statistic: number): number => statistic - Math.max(TIE * Math.abs(statistic), TIE_NEAR_ZERO);

/** The threshold is the null value of this rank, counted from the top; 0 when there are too few permutations. */
export const thresholdRank = (alpha: number, permutations: number): number =>
  Math.floor(alpha * (permutations + 1) + 1e-9);

/** Null values are kept in single precision, and nine digits identify one. */
export const nullValue = (stored: number): number => Number(stored.toPrecision(9));

/**
 * A corrected one-tailed p. Where the null is not centred on zero, the permutations can give a small p to an effect in the
 * wrong direction. That is no finding, so its p is at least a half, as it is in the t distribution.
 */
export const oneTailed = (p: number, statistic: number): number => (statistic > 0 ? p : Math.max(0.5, p));

/** A permutation distribution of one family-wise statistic: a v-th largest value, or a largest cluster (Mirman et al. 2018). */
export class NullDistribution {
  /** Ascending. */
  readonly values: Float32Array;
  readonly reachable: boolean;
  private readonly critical: number;

  /** Sorts `values` in place. */
  constructor(
    values: Float32Array,
    private readonly alpha: number,
    private readonly exhaustive = false,
  ) {
    this.values = sortFloats(values);
    // Where all the shuffles that there are cannot reach α, nothing survives.
    this.reachable = thresholdRank(alpha, values.length) > 0;
    this.critical = values[values.length - Math.max(1, thresholdRank(alpha, values.length))];
  }

  get threshold(): number {
    return nullValue(this.critical);
  }

  /** Strictly above the threshold, which is the same as p ≤ α. A statistic that is not positive never survives. */
  survives(statistic: number): boolean {
    return this.reachable && statistic > 0 && reach(statistic) > this.critical;
  }

  p(statistic: number): number {
    const { length } = this.values;
    return oneTailed((1 + length - countBelow(this.values, reach(statistic))) / (length + 1), statistic);
  }

  minusLog10P(statistics: Float64Array): Float32Array {
    const logs = new Float32Array(statistics.length);
    const least = this.values[0];
    // Much of a map lies below the whole null, where p is 1.
    for (let i = 0; i < logs.length; i++)
      if (statistics[i] > least) logs[i] = 0 - Math.log(this.p(statistics[i])) / Math.LN10;
    return logs;
  }

  /**
   * The 95% Monte Carlo interval of the threshold. The number of null values below the true quantile is binomial, which
   * says between which two of them it lies. An end that the permutations do not reach is null.
   */
  get interval(): [number | null, number | null] {
    if (this.exhaustive) return [this.threshold, this.threshold];
    const [low, high] = binomialQuantiles(this.values.length, 1 - this.alpha, [0.025, 0.975]);
    const at = (index: number): number | null =>
      index >= 0 && index < this.values.length ? nullValue(this.values[index]) : null;
    return [at(low - 1), at(high)];
  }
}

function binomialQuantiles(n: number, p: number, levels: number[]): number[] {
  const reachOut = 10 * Math.sqrt(n * p * (1 - p)) + 10;
  const first = Math.max(0, Math.floor(n * p - reachOut));
  const last = Math.min(n, Math.ceil(n * p + reachOut));
  const logMass = [0];
  for (let k = first; k < last; k++) logMass.push(logMass[k - first] + Math.log(((n - k) * p) / ((k + 1) * (1 - p))));
  const peak = logMass.reduce((a, b) => Math.max(a, b));
  let total = 0;
  const cumulative = logMass.map((value) => (total += Math.exp(value - peak)));
  return levels.map((level) => first + countBelow(cumulative, level * total));
}
