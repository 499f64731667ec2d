import { countBelow } from '../arrays.ts';
import type { Grid, Vector } from './grid.ts';
import { voxelAt } from './sample.ts';

export const ATLAS_FILE = 'atlas.json';

/** An atlas as a result carries it, so that a viewer can name any place. */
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
