import { ellipsoid } from '../core/example/brain.ts';
import type { Grid, Vector } from '../core/image/grid.ts';

export const MNI_2MM: Grid = {
  shape: [91, 109, 91],
  affine: [
    [-2, 0, 0, 90],
    [0, 2, 0, -126],
    [0, 0, 2, -72],
  ],
  space: 4,
};

/** A brain of 230,585 voxels on that grid. */
export const isInBrain = (at: Vector): boolean => ellipsoid(at, [0, -18, 10], [72, 90, 68]) < 1;
