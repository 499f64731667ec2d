import { extent } from '../arrays.ts';
import { voxelCount, type Grid } from './grid.ts';
import type { Region } from './write.ts';

/** An image to draw on, as grey levels from 0 to 255. */
export interface Underlay {
  grid: Grid;
  greys: Uint8Array;
}

/** White is the 99.5th percentile of the positive values, so that a few bright voxels do not darken the rest. */
export function greysOf(values: ArrayLike<number>): Uint8Array {
  const sample: number[] = [];
  for (let i = 0; i < values.length; i += 1 + 2 * Math.floor(values.length / 2e5))
    if (values[i] > 0 && values[i] < Infinity) sample.push(values[i]);
  const scale = 255 / (Float64Array.from(sample).sort()[Math.floor(0.995 * sample.length)] ?? 1);
  const greys = new Uint8ClampedArray(values.length);
  for (let i = 0; i < values.length; i++) greys[i] = values[i] * scale;
  return new Uint8Array(greys.buffer);
}

/** Where there is no anatomy, the analysed region stands in for it, brighter where `counts` is higher. */
export function underlayOf({ grid, voxels }: Region, counts?: ArrayLike<number>): Underlay {
  const greys = new Uint8Array(voxelCount(grid));
  const most = counts ? extent(counts)[1] : 1;
  for (let i = 0; i < voxels.length; i++) greys[voxels[i]] = counts ? 70 + (185 * counts[i]) / most : 150;
  return { grid, greys };
}
