import type { Volume } from '../../../core/image/read.ts';
import { nearestVoxel } from '../../../core/image/sample.ts';
import type { Underlay } from '../../../core/image/underlay.ts';
import type { Rgb } from '../../../core/report/colours.ts';

/** The brightest grey, and the entry for the edge. They lie apart because NiiVue blends neighbouring entries. */
export const [WHITE, EDGE] = [235, 252];
export const EDGE_COLOUR: Rgb = [40, 150, 150];
const DIMMED = 0.62;

/** The anatomy's shades. With a mask, what was not tested is darker, and the mask's edge is marked. */
export function shadesOf({ grid, greys }: Underlay, mask?: Volume): Uint8Array {
  const shades = new Uint8Array(greys.length);
  const scale = ((mask ? DIMMED : 1) * WHITE) / 255;
  for (let voxel = 0; voxel < greys.length; voxel++) shades[voxel] = greys[voxel] * scale;
  if (!mask) return shades;
  const [nx, ny, nz] = grid.shape;
  const at = nearestVoxel(mask.grid, grid);
  const inside = new Uint8Array(greys.length);
  for (let k = 0, voxel = 0; k < nz; k++)
    for (let j = 0; j < ny; j++)
      for (let i = 0; i < nx; i++, voxel++) {
        const own = at(i, j, k);
        if (own >= 0 && mask.values[own]) inside[voxel] = 1;
      }
  const steps = [1, nx, nx * ny].flatMap((step) => [step, -step]);
  for (let voxel = 0; voxel < greys.length; voxel++) {
    if (!inside[voxel]) continue;
    shades[voxel] = (greys[voxel] * WHITE) / 255;
    // The edge lies just outside, where no result can cover it.
    for (const step of steps) if (inside[voxel + step] === 0) shades[voxel + step] = EDGE;
  }
  return shades;
}

/** 255 at the voxels of a mask that share a face with one outside it. */
export function shellOf({ grid: { shape }, values }: Volume): Uint8Array {
  const steps = [1, shape[0], shape[0] * shape[1]].flatMap((step) => [step, -step]);
  return new Uint8Array(values.length).map((_, voxel) =>
    values[voxel] && steps.some((step) => !values[voxel + step]) ? 255 : 0,
  );
}
