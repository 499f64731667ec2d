import { range } from '../arrays.ts';
import { forEachRow, runsOf } from '../cohort/runs.ts';
import { AXES, indicesOf, voxelCount, voxelSize } from '../image/grid.ts';
import type { Region } from '../image/write.ts';

/** Marks each voxel of the region that lies within `mm` of a voxel that is set in any of the `marks`. */
export function widened({ grid, voxels }: Region, marks: Uint8Array[], mm: number): Uint8Array {
  const [nx, ny, nz] = grid.shape;
  const size = voxelSize(grid);
  // The small addition allows for the single precision of headers.
  const radius = mm + 1e-4;
  const stepsAlong = (axis: number): number[] =>
    ((most) => range(2 * most + 1).map((step) => step - most))(Math.floor(radius / size[axis]));
  const ball = stepsAlong(2).flatMap((dk) =>
    stepsAlong(1).flatMap((dj) => {
      const left = radius ** 2 - (dj * size[1]) ** 2 - (dk * size[2]) ** 2;
      return left < 0 ? [] : [{ dj, dk, reach: Math.floor(Math.sqrt(left) / size[0]) }];
    }),
  );
  const image = new Uint8Array(voxelCount(grid));
  forEachRow(runsOf(voxels.filter((_, index) => marks.some((own) => own[index]))), grid, ([i, j, k], length) => {
    for (const { dj, dk, reach } of ball) {
      if (j + dj < 0 || j + dj >= ny || k + dk < 0 || k + dk >= nz) continue;
      const row = nx * (j + dj + ny * (k + dk));
      image.fill(1, row + Math.max(0, i - reach), row + Math.min(nx, i + length + reach));
    }
  });
  return new Uint8Array(voxels.length).map((_, index) => image[voxels[index]]);
}

/**
 * Whether a marked voxel shares a face with a voxel outside the region, or with the edge of the grid. An axis of length
 * 1 is ignored.
 */
export function touchesEdge({ grid, voxels }: Region, marked: Uint8Array): boolean {
  const { shape } = grid;
  const inside = new Uint8Array(voxelCount(grid));
  for (const voxel of voxels) inside[voxel] = 1;
  const strides = [1, shape[0], shape[0] * shape[1]];
  const axes = AXES.filter((axis) => shape[axis] > 1);
  return voxels.some((voxel, index) => {
    if (!marked[index]) return false;
    const at = indicesOf(grid, voxel);
    return axes.some(
      (axis) =>
        at[axis] === 0 ||
        at[axis] === shape[axis] - 1 ||
        !inside[voxel - strides[axis]] ||
        !inside[voxel + strides[axis]],
    );
  });
}
