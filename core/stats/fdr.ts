/** A p-value that differs from its cut-off by rounding alone is at the cut-off, and survives. */
export const ROUNDING = 1e-12;

/** c(V) of Genovese et al. (2002): 1 for independent or positively dependent tests, Σ 1/i for any dependence. */
export function dependenceConstant(method: 'bh' | 'by', tests: number): number {
  if (method === 'bh') return 1;
  let total = 0;
  for (let i = tests; i >= 1; i--) total += 1 / i;
  return total;
}

/**
 * The step-up rule: the largest p₍ᵢ₎ at or below (i/V)·q/c(V). It takes and gives logarithms, and gives −∞ with a count
 * of 0 when nothing survives. `ascendingLogP` may hold only the smallest of the V p-values, down from q.
 */
export function stepUp(
  ascendingLogP: Float64Array,
  tests: number,
  q: number,
  method: 'bh' | 'by',
): { logCutoff: number; survivors: number } {
  const slope = q / (tests * dependenceConstant(method, tests));
  for (let i = ascendingLogP.length; i >= 1; i--) {
    if (ascendingLogP[i - 1] <= Math.log(i * slope) + ROUNDING)
      return { logCutoff: ascendingLogP[i - 1], survivors: i };
  }
  return { logCutoff: -Infinity, survivors: 0 };
}

/** For each p-value, the least q at which Benjamini and Hochberg's rule keeps it. */
export function adjustedP(p: number[]): number[] {
  const q = new Array<number>(p.length);
  let least = 1;
  [...p.keys()]
    .sort((a, b) => p[b] - p[a])
    .forEach((i, above) => (q[i] = least = Math.min(least, (p[i] * p.length) / (p.length - above))));
  return q;
}

/** Holm's (1979) step-down adjustment, which holds the family-wise error rate. */
export function holmAdjusted(p: number[]): number[] {
  const adjusted = [...p];
  let highest = 0;
  [...p.keys()]
    .sort((a, b) => p[a] - p[b])
    .forEach((test, rank) => (adjusted[test] = highest = Math.max(highest, Math.min(1, (p.length - rank) * p[test]))));
  return adjusted;
}
