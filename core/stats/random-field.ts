import gammaln from '@stdlib/math-base-special-gammaln';
import { crossing } from './distributions.ts';
import type { Law } from './laws.ts';

const dimensionsOf = (resels: number[]): number => resels.findLastIndex((count) => count !== 0);

/** The function from a height to the logarithm of the expected Euler characteristic above it. */
const logExpectedOf =
  (resels: number[], law: Law, tails: number) =>
  (t: number): number => {
    const { logFactor, rest } = law.densities(t);
    const expected =
      resels[0] * Math.exp(law.logTail(t) - logFactor) +
      rest[0] * resels[1] +
      rest[1] * resels[2] +
      rest[2] * resels[3];
    return expected > 0 && expected < Infinity ? Math.log(tails * expected) + logFactor : -Infinity;
  };

/**
 * The logarithm of the corrected p of a peak of height t: 1 − exp(−expected Euler characteristic), as in SPM.
 * Undefined where the theory gives none: a t field needs more degrees of freedom than dimensions.
 */
export function randomFieldLogP(resels: number[], law: Law, tails: number): ((t: number) => number) | undefined {
  if (!resels.every(Number.isFinite) || law.errorDf <= dimensionsOf(resels)) return undefined;
  const { logTail } = law;
  const logExpected = logExpectedOf(resels, law, tails);
  // At low thresholds the Euler characteristic falls again, because it subtracts holes. A lower peak must never get a
  // smaller p, so its p is at least that of every local maximum of the curve above t.
  const grid = Array.from({ length: 2001 }, (_, i) => Math.sinh((i - 600) / 200));
  const values = grid.map(logExpected);
  const crests = [...grid.keys()]
    .filter((i) => values[i] > values[i - 1] && values[i] >= values[i + 1])
    .map((i) => crossing((t) => logExpected(t + 1e-7) - logExpected(t - 1e-7), 0, grid[i - 1], grid[i + 1]));
  return (t) => {
    const log = Math.max(...[Math.max(t, grid[0]), ...crests.filter((crest) => crest > t)].map(logExpected));
    const corrected = log < -30 ? log : Math.log(-Math.expm1(-Math.exp(log)));
    // The corrected p is also never smaller than the uncorrected p.
    return Math.min(0, Math.max(corrected, Math.log(tails) + logTail(t)));
  };
}

/** The distribution of clusters above one height under the null hypothesis (Friston et al. 1994). */
export interface ClusterLaw {
  /** E[m] and E[k]. */
  expectedClusters: number;
  expectedVoxels: number;
  /** The chance that one cluster has this many voxels or more, and that any in the region has. */
  p(voxels: number): number;
  familywiseP(voxels: number): number;
}

/** Undefined at a height so low that the clusters run together. */
export function clusterLaw(
  resels: number[],
  voxelsPerResel: number,
  law: Law,
  tails: number,
  height: number,
): ClusterLaw | undefined {
  const dimensions = dimensionsOf(resels);
  const { logFactor, rest } = law.densities(height);
  const expectedClusters = Math.exp(logExpectedOf(resels, law, tails)(height));
  // The volume above the height over the number of clusters, both of them far from the region's edge.
  const expectedVoxels = (voxelsPerResel * Math.exp(law.logTail(height) - logFactor)) / rest[dimensions - 1];
  if (!(expectedVoxels > 0 && expectedClusters > 0)) return undefined;
  const p = (voxels: number): number =>
    Math.exp(-(((Math.exp(gammaln(dimensions / 2 + 1)) * voxels) / expectedVoxels) ** (2 / dimensions)));
  return { expectedClusters, expectedVoxels, p, familywiseP: (voxels) => -Math.expm1(-expectedClusters * p(voxels)) };
}
