import { countBelow } from '../arrays.ts';
import { voxelMap, type Alignment } from '../image/align.ts';
import { indicesOf, type Grid, type Vector } from '../image/grid.ts';

/** A binary image as pairs of voxel indices: where each run of lesioned voxels starts, and the first voxel after it. */
export type Runs = Uint32Array;

export function appendRun(runs: number[], start: number, end: number): void {
  if (runs.at(-1) === start) runs[runs.length - 1] = end;
  else runs.push(start, end);
}

export function volumeOf(runs: Runs): number {
  let voxels = 0;
  for (let r = 0; r < runs.length; r += 2) voxels += runs[r + 1] - runs[r];
  return voxels;
}

export function voxelsOf(runs: Runs): Uint32Array {
  const voxels = new Uint32Array(volumeOf(runs));
  for (let r = 0, next = 0; r < runs.length; r += 2)
    for (let voxel = runs[r]; voxel < runs[r + 1]; voxel++) voxels[next++] = voxel;
  return voxels;
}

export function runsOf(ascendingVoxels: Iterable<number>): Runs {
  const runs: number[] = [];
  for (const voxel of ascendingVoxels) appendRun(runs, voxel, voxel + 1);
  return Uint32Array.from(runs);
}

/** Goes through the bounds of many images' runs together, from the first voxel to the last. */
export class RunSweep {
  private readonly passed: Int32Array;

  constructor(private readonly images: Runs[]) {
    this.passed = new Int32Array(images.length);
  }

  /** The lowest bound that has not been visited, or Infinity if there is none. */
  nextBound(): number {
    return this.images.reduce((least, runs, image) => Math.min(least, runs.at(this.passed[image]) ?? least), Infinity);
  }

  /** Visits, image by image, the bounds that are left below `end`. */
  advance(end: number, visit: (runs: Runs, from: number, to: number, image: number) => void): void {
    this.images.forEach((runs, image) =>
      visit(runs, this.passed[image], (this.passed[image] = countBelow(runs, end)), image),
    );
  }
}

/** The runs on another grid, less what lies outside its box. */
export function alignRuns(runs: Runs, from: Grid, to: Grid, alignment: Alignment): Runs {
  if (alignment.unchanged) return runs;
  const moved = voxelsOf(runs)
    .map(voxelMap(from, to, alignment))
    .sort();
  // A voxel outside the box has the index −1, which is stored as the largest unsigned number and sorts last.
  const outside = moved.indexOf(2 ** 32 - 1);
  return runsOf(outside < 0 ? moved : moved.subarray(0, outside));
}

export function intersection(a: Runs, b: Runs): Runs {
  const runs: number[] = [];
  for (let i = 0, j = 0; i < a.length && j < b.length;) {
    const [start, end] = [Math.max(a[i], b[j]), Math.min(a[i + 1], b[j + 1])];
    if (start < end) runs.push(start, end);
    if (a[i + 1] < b[j + 1]) i += 2;
    else j += 2;
  }
  return Uint32Array.from(runs);
}

/** Visits the runs in pieces that each lie in one row of the grid. */
export function forEachRow(runs: Runs, grid: Grid, visit: (first: Vector, length: number) => void): void {
  for (let r = 0; r < runs.length; r += 2) {
    for (let voxel = runs[r]; voxel < runs[r + 1];) {
      const first = indicesOf(grid, voxel);
      const length = Math.min(runs[r + 1] - voxel, grid.shape[0] - first[0]);
      visit(first, length);
      voxel += length;
    }
  }
}

/** The share of a lesion that lies left of the midline. A voxel on the midline counts with the weight `midline`. */
export function leftShare(runs: Runs, grid: Grid, midline = 0.5): number {
  const [step, perRow, perSlice, origin] = grid.affine[0];
  const [nx, ny] = grid.shape;
  const tilted = perRow !== 0 || perSlice !== 0;
  let left = 0;
  for (let r = 0; r < runs.length; r += 2) {
    for (let voxel = runs[r], length; voxel < runs[r + 1]; voxel += length) {
      const row = (voxel / nx) | 0;
      const column = voxel - row * nx;
      length = Math.min(runs[r + 1] - voxel, nx - column);
      const first = step * column + (tilted ? perRow * (row % ny) + perSlice * Math.floor(row / ny) : 0) + origin;
      const last = first + (length - 1) * step;
      if (Math.max(first, last) < -1e-3) left += length;
      else if (Math.min(first, last) <= 1e-3)
        for (let i = 0; i < length; i++)
          left += Math.abs(first + i * step) <= 1e-3 ? midline : Number(first + i * step < 0);
    }
  }
  return left / volumeOf(runs);
}

/** Sets `entries[i]` to `value` wherever `voxels[i]` lies in the runs. `voxels` is ascending. */
export function fillRuns(entries: Float32Array | Uint32Array, voxels: Uint32Array, runs: Runs, value: number): void {
  for (let r = 0; r < runs.length; r += 2)
    entries.fill(value, countBelow(voxels, runs[r]), countBelow(voxels, runs[r + 1]));
}
