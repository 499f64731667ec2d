import { compose, invert, transform, type Grid, type Vector } from './grid.ts';

/**
 * The function from voxel indices of `grid`, which may be fractions, to the nearest voxel of `source`. It returns −1
 * outside.
 */
export function nearestVoxel(source: Grid, grid: Grid): (i: number, j: number, k: number) => number {
  const [a, b, c] = compose(invert(source.affine), grid.affine);
  const [nx, ny, nz] = source.shape;
  return (i, j, k) => {
    const x = Math.round(a[0] * i + a[1] * j + a[2] * k + a[3]);
    const y = Math.round(b[0] * i + b[1] * j + b[2] * k + b[3]);
    const z = Math.round(c[0] * i + c[1] * j + c[2] * k + c[3]);
    return x >= 0 && x < nx && y >= 0 && y < ny && z >= 0 && z < nz ? x + nx * (y + ny * z) : -1;
  };
}

/** The voxel at a position in mm, or −1 outside. */
export function voxelAt({ affine, shape }: Grid, position: Vector): number {
  const at = transform(invert(affine), position).map(Math.round);
  return at.every((index, axis) => index >= 0 && index < shape[axis])
    ? at[0] + shape[0] * (at[1] + shape[1] * at[2])
    : -1;
}
