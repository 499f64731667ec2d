// The side of a lesion. docs/methods.md defines it.
import type { Grid } from '../image/grid.ts';
import { leftShare, type Runs } from './runs.ts';

export type LesionSide = 'left' | 'right' | 'both';

/** A lesion has one side if at least this share of it lies there. */
const ONE_SIDED = 0.9;
/** A cohort has both hemispheres if at least this share of its patients has each side. */
const EACH_SIDE = 0.1;

/** The share of a lesion at x < 0. An empty lesion has a half, and so lies on neither side. */
export const shareOnLeft = (runs: Runs, grid: Grid): number => (runs.length ? leftShare(runs, grid, 0) : 0.5);

/** For a model's term. A voxel on the midline counts as half, so that a finer grid gives the same share. */
export const leftShareOnAnyGrid = (runs: Runs, grid: Grid): number => (runs.length ? leftShare(runs, grid) : 0.5);

export const sideOfShare = (left: number): LesionSide =>
  left >= ONE_SIDED - 1e-12 ? 'left' : left <= 1 - ONE_SIDED + 1e-12 ? 'right' : 'both';

export function countSides(leftShares: number[]): Record<LesionSide, number> {
  const counts = { left: 0, right: 0, both: 0 };
  for (const share of leftShares) counts[sideOfShare(share)]++;
  return counts;
}

export function hasBothHemispheres(leftShares: number[]): boolean {
  const { left, right } = countSides(leftShares);
  return Math.min(left, right) >= EACH_SIDE * leftShares.length - 1e-9;
}
