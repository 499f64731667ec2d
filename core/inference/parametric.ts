import type { Threshold } from '../job/summary.ts';
import { ROUNDING, stepUp } from '../stats/fdr.ts';
import { surviving, type ThresholdedMap } from './maps.ts';

/** One test a voxel. */
export interface VoxelTests {
  /** What the maps hold. */
  statistic: ArrayLike<number>;
  /** Natural logarithms. */
  logP: Float64Array;
  tails: number;
  symbol: string;
  meaning: ThresholdedMap['meaning'];
  /** The statistic that has p-value p, where that is the same for every voxel. */
  critical?(p: number): number;
}

function sortedUpTo(logP: Float64Array, q: number): Float64Array {
  const bound = Math.log(q) + ROUNDING;
  const small = new Float64Array(logP.length);
  let size = 0;
  for (let i = 0; i < small.length; i++) if (logP[i] <= bound) small[size++] = logP[i];
  return small.subarray(0, size).sort();
}

/** The corrections that need only the p-values. They count voxels, not patches. */
export class Parametric {
  /** The logarithms of the p-values up to `largestQ`, ascending. */
  sorted: Float64Array;

  /** A q above `largestQ` costs a second sort. */
  constructor(
    readonly tests: VoxelTests,
    private largestQ: number,
  ) {
    this.sorted = sortedUpTo(tests.logP, largestQ);
  }

  /** The threshold is the statistic of the weakest voxel that survives. */
  fdrThreshold(q: number, method: 'bh' | 'by' = 'bh'): number | null {
    return this.weakest(this.fdrCutoff(q, method));
  }

  fdr(q: number, method: 'bh' | 'by'): ThresholdedMap {
    const cutoff = this.fdrCutoff(q, method);
    const label = `FDR q = ${q} (${method === 'bh' ? 'Benjamini–Hochberg' : 'Benjamini–Yekutieli'})`;
    return this.map(`fdr-${method}`, label, cutoff, this.weakest(cutoff));
  }

  bonferroni(alpha: number): ThresholdedMap {
    return this.atP('bonferroni', 'Bonferroni', alpha / this.tests.logP.length);
  }

  /** The voxels whose uncorrected p is at most `p`. */
  atP(name: string, label: string, p: number): ThresholdedMap {
    const cutoff = Math.log(p) + ROUNDING;
    return this.map(name, label, cutoff, p > 0 ? (this.tests.critical?.(p) ?? this.weakest(cutoff)) : null);
  }

  private fdrCutoff(q: number, method: 'bh' | 'by'): number {
    if (q > this.largestQ) this.sorted = sortedUpTo(this.tests.logP, (this.largestQ = 1));
    const { logCutoff, survivors } = stepUp(this.sorted, this.tests.logP.length, q, method);
    return survivors ? logCutoff : NaN;
  }

  private map(name: string, label: string, cutoff: number, threshold: number | null): ThresholdedMap {
    const { statistic, logP, symbol, meaning } = this.tests;
    return {
      name,
      label,
      symbol,
      meaning,
      threshold,
      ...surviving(statistic, (index) => logP[index] <= cutoff, symbol === 'p'),
    };
  }

  private weakest(cutoff: number): number | null {
    const { statistic, logP, tails, symbol } = this.tests;
    // A p map is the one whose small values are the strong ones.
    const sign = symbol === 'p' ? -1 : 1;
    let least = Infinity;
    for (let i = 0; i < logP.length; i++)
      if (logP[i] <= cutoff) least = Math.min(least, sign * (tails === 2 ? Math.abs(statistic[i]) : statistic[i]));
    return least === Infinity ? null : sign * least;
  }
}

export const thresholdOf = ({ threshold, voxels }: Threshold): Threshold => ({ threshold, voxels });
