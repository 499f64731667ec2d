import { countBelow } from '../arrays.ts';
import { positionOf, type Grid, type Vector } from './grid.ts';
import { voxelAt } from './sample.ts';
import { sideWarnings } from './sides.ts';

export const ATLAS_FILE = 'atlas.json';

/** An atlas as it is stored in a result, so that a viewer can name the region at any position. */
export interface AtlasRuns {
  format: 1;
  grid: Grid;
  names: Record<number, string>;
  /** Pairs of a label and the number of voxels in a row that have it. */
  runs: number[];
}

export function atlasRuns(grid: Grid, values: ArrayLike<number>, nameOf: (label: number) => string): AtlasRuns {
  const atlas: AtlasRuns = { format: 1, grid, names: {}, runs: [] };
  for (let start = 0, end = 1; start < values.length; start = end++) {
    const value = values[start] || 0;
    while (end < values.length && (values[end] || 0) === value) end++;
    const label = Math.round(value);
    atlas.runs.push(label, end - start);
    if (label) atlas.names[label] ??= nameOf(label);
  }
  return atlas;
}

/** The function from a position in mm to the name of its region. */
export function regionFinder({ grid, names, runs }: AtlasRuns): (position: Vector) => string | undefined {
  const ends = new Float64Array(runs.length / 2);
  for (let r = 0; r < ends.length; r++) ends[r] = (ends[r - 1] ?? 0) + runs[2 * r + 1];
  return (position) => {
    const voxel = voxelAt(grid, position);
    return voxel < 0 ? undefined : names[runs[2 * countBelow(ends, voxel + 0.5)]];
  };
}

/** A warning if the atlas's regions lie on the opposite sides from those in their names. */
export function atlasSideWarnings(source: string, { grid, names, runs }: AtlasRuns): string[] {
  const sums = new Map<number, { x: number; voxels: number }>();
  const [width] = grid.shape;
  for (let r = 0, start = 0; r < runs.length; start += runs[r + 1], r += 2) {
    if (!runs[r]) continue;
    const own = sums.get(runs[r]) ?? { x: 0, voxels: 0 };
    sums.set(runs[r], own);
    for (let voxel = start, end = start + runs[r + 1], length; voxel < end; voxel += length) {
      length = Math.min(end - voxel, width - (voxel % width));
      own.x += length * (positionOf(grid, voxel)[0] + (grid.affine[0][0] * (length - 1)) / 2);
      own.voxels += length;
    }
  }
  const centres = [...sums].map(([label, { x, voxels }]) => ({ name: names[label], x: x / voxels }));
  return sideWarnings(source, centres, grid);
}
