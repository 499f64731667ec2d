import { countBelow } from '../arrays.ts';
import { AXES, indicesOf, transform, vector, voxelSize, type Grid, type Vector } from '../image/grid.ts';
import { nearestVoxel } from '../image/sample.ts';
import type { Underlay } from '../image/underlay.ts';
import type { Region } from '../image/write.ts';

const MOST_PIXELS = 256;
const ACROSS = 7;
/** Pixels left around the brain. */
const MARGIN = 3;
/** Past every voxel of any grid. */
const LAST_VOXEL = 2 ** 31 - 1;

/** One slice, drawn as neurologists do: the patient's left on the left, front and top uppermost, nose to the left. */
export interface Slice {
  width: number;
  height: number;
  label: string;
  /** What lies at the left and the right edge. */
  sides: [string, string];
  greys: Uint8Array;
  /** The voxel of the result's grid under each pixel. */
  voxels: Int32Array;
}

/** For right, front and up: the storage axis that runs most nearly that way, and whether it runs against it. */
export function anatomicalAxes(grid: Grid): { axis: number; reversed: boolean }[] {
  const size = voxelSize(grid);
  const fit = (order: number[]): number =>
    AXES.reduce<number>((total, world) => total + Math.abs(grid.affine[world][order[world]]) / size[order[world]], 0);
  const orders = [
    [0, 1, 2],
    [0, 2, 1],
    [1, 0, 2],
    [1, 2, 0],
    [2, 0, 1],
    [2, 1, 0],
  ];
  const best = orders.reduce((a, b) => (fit(b) > fit(a) ? b : a));
  return best.map((axis, world) => ({ axis, reversed: grid.affine[world][axis] < 0 }));
}

export function strongest({ voxels }: Region, strength: (index: number) => number): number {
  let peak = 0;
  for (let index = 1; index < voxels.length; index++) if (strength(index) > strength(peak)) peak = index;
  return peak;
}

/** Axial slices spread over the `shown` places of a region, one of them through `peak`, and a sagittal one through it. */
export function chooseSlices(
  { grid, voxels }: Region,
  underlay: Underlay,
  shown: (index: number) => boolean,
  peak: number,
  across = ACROSS,
): Slice[] {
  const axes = anatomicalAxes(grid);
  const flat = axes.findIndex(({ axis }) => grid.shape[axis] === 1);
  const through = indicesOf(grid, voxels[peak]);
  if (flat >= 0) return [cut(grid, underlay, flat, through)];
  const { axis, reversed } = axes[2];
  const cumulative = new Float64Array(grid.shape[axis]);
  const stride = grid.shape.slice(0, axis).reduce((a, b) => a * b, 1);
  for (let index = 0; index < voxels.length; index++)
    if (shown(index)) cumulative[Math.floor(voxels[index] / stride) % cumulative.length]++;
  for (let level = 1; level < cumulative.length; level++) cumulative[level] += cumulative[level - 1];
  const margin = across < ACROSS ? 0.15 : 0.02;
  const [low, high] = [margin, 1 - margin].map((share) =>
    countBelow(cumulative, share * cumulative[cumulative.length - 1]),
  );
  const first = Math.max(0, Math.min(low, cumulative.length - across));
  const last = Math.min(cumulative.length - 1, Math.max(high, first + across - 1));
  const levels = Array.from({ length: across }, (_, i) => Math.round(first + ((last - first) * i) / (across - 1)));
  const distances = levels.map((level) => Math.abs(level - through[axis]));
  levels[distances.indexOf(Math.min(...distances))] = through[axis];
  const upward = [...new Set(levels)].sort((a, b) => (reversed ? b - a : a - b));
  const axial = upward.map((level) =>
    cut(
      grid,
      underlay,
      2,
      vector((a) => (a === axis ? level : through[a])),
    ),
  );
  const sagittal = grid.shape[axis] > 12 ? [cut(grid, underlay, 0, through)] : [];
  return [...cropped(axial, voxels), ...cropped(sagittal, voxels)];
}

/** The place of each pixel's voxel among some that ascend, or −1. */
export function indicesIn(ascending: Uint32Array, voxels: Int32Array): Int32Array {
  const indices = new Int32Array(voxels.length).fill(-1);
  // The voxels from `low` up to `high` all have `place` as the first that is not below them, which saves most searches.
  for (let pixel = 0, index = 0, low = 0, high = -1; pixel < voxels.length; pixel++) {
    const voxel = voxels[pixel];
    if (voxel < low || voxel > high) {
      const next = voxel > high && index + 1 < ascending.length && ascending[index + 1] === voxel;
      index = next ? index + 1 : countBelow(ascending, voxel);
      low = index > 0 ? ascending[index - 1] + 1 : -1;
      high = index < ascending.length ? ascending[index] : LAST_VOXEL;
    }
    if (voxel === high) indices[pixel] = index;
  }
  return indices;
}

/** Marks the columns and the rows of a slice that hold anatomy or a place. */
function markFilled(greys: Uint8Array, indices: Int32Array, columns: Uint8Array, rows: Uint8Array): void {
  for (let row = 0, pixel = 0; row < rows.length; row++)
    for (let column = 0; column < columns.length; column++, pixel++)
      if (greys[pixel] !== 0 || indices[pixel] >= 0) columns[column] = rows[row] = 1;
}

/**
 * Slices of one direction, cut down to the one box that holds their anatomy and the voxels in `kept`, which ascend.
 * Between left and right the box stays centred, so that one hemisphere alone does not look like a whole brain.
 */
export function cropped(slices: Slice[], kept: Uint32Array): Slice[] {
  if (slices.length === 0) return slices;
  const [{ width, height, sides }] = slices;
  const [columns, rows] = [new Uint8Array(width), new Uint8Array(height)];
  for (const { greys, voxels } of slices) markFilled(greys, indicesIn(kept, voxels), columns, rows);
  let [left, right, top] = [columns.indexOf(1), columns.lastIndexOf(1), rows.indexOf(1)];
  const bottom = rows.lastIndexOf(1);
  if (right < 0) return slices;
  if (sides[0] !== 'A') [left, right] = [Math.min(left, width - 1 - right), Math.max(right, width - 1 - left)];
  [left, top] = [Math.max(0, left - MARGIN), Math.max(0, top - MARGIN)];
  const [across, down] = [Math.min(width, right + 1 + MARGIN) - left, Math.min(height, bottom + 1 + MARGIN) - top];
  return slices.map((slice) => {
    const [greys, voxels] = [new Uint8Array(across * down), new Int32Array(across * down)];
    for (let row = 0; row < down; row++) {
      const from = (top + row) * width + left;
      greys.set(slice.greys.subarray(from, from + across), row * across);
      voxels.set(slice.voxels.subarray(from, from + across), row * across);
    }
    return { ...slice, width: across, height: down, greys, voxels };
  });
}

/** The slice across anatomical direction `normal` that holds the voxel `through`. */
export function cut(grid: Grid, underlay: Underlay, normal: number, through: Vector, mostPixels = MOST_PIXELS): Slice {
  const axes = anatomicalAxes(grid);
  const size = voxelSize(grid);
  const across = normal === 0 ? { ...axes[1], reversed: !axes[1].reversed } : axes[0];
  const up = axes[normal === 2 ? 1 : 2];
  const lengths = vector((axis) => grid.shape[axis] * size[axis]);
  const pixel = Math.max(Math.min(...size, ...voxelSize(underlay.grid)), Math.max(...lengths) / mostPixels);
  const [width, height] = [across, up].map(({ axis }) => Math.max(1, Math.round(lengths[axis] / pixel)));
  const index = (axis: number, share: number, reversed: boolean): number =>
    (reversed ? 1 - share : share) * grid.shape[axis] - 0.5;
  const [ownVoxel, underlayVoxel] = [nearestVoxel(grid, grid), nearestVoxel(underlay.grid, grid)];
  const greys = new Uint8Array(width * height);
  const voxels = new Int32Array(width * height);
  const columns = new Float64Array(width).map((_, column) =>
    index(across.axis, (column + 0.5) / width, across.reversed),
  );
  const at = Float64Array.from(through);
  const fillRow = (first: number): void => {
    for (let column = 0; column < columns.length; column++) {
      at[across.axis] = columns[column];
      voxels[first + column] = ownVoxel(at[0], at[1], at[2]);
      const under = underlayVoxel(at[0], at[1], at[2]);
      if (under >= 0) greys[first + column] = underlay.greys[under];
    }
  };
  for (let row = 0; row < height; row++) {
    at[up.axis] = index(up.axis, (row + 0.5) / height, !up.reversed);
    fillRow(row * width);
  }
  const centre = vector((axis) => (axis === axes[normal].axis ? through[axis] : (grid.shape[axis] - 1) / 2));
  const label = `${'xyz'[normal]} = ${Math.round(transform(grid.affine, centre)[normal]) + 0}`;
  const sides: Slice['sides'] = normal === 0 ? ['A', 'P'] : grid.space ? ['L', 'R'] : ['L?', 'R?'];
  return { width, height, label, sides, greys, voxels };
}
