import {
  AXES,
  compose,
  determinant,
  indicesOf,
  invert,
  sameAffine,
  SAME_WITHIN,
  transform,
  vector,
  voxelCount,
  type Affine,
  type Grid,
  type Vector,
} from './grid.ts';

/**
 * How the voxels of one grid map onto another grid with the same voxel centres. The storage order and the box may
 * differ.
 */
export interface Alignment {
  /** From indices to indices, in whole numbers. */
  indices: Affine;
  /** The indices, on the other grid, of the first and last voxel of this box along each axis. */
  low: Vector;
  high: Vector;
  sameBox: boolean;
  /** The same box in the same storage order. */
  unchanged: boolean;
}

/** Boxes that share less than this much of the smaller one have lost their origin, or are in different spaces. */
const LEAST_OVERLAP = 0.5;

/** Undefined unless the voxel centres coincide. */
export function alignmentOf(from: Grid, to: Grid): Alignment | undefined {
  const alignment = latticeAlignment(from, to);
  if (!alignment || alignment.sameBox) return alignment;
  // If a header has no orientation, the position of its box is only assumed.
  if (from.space === 0 || to.space === 0) return undefined;
  const { low, high } = alignment;
  const shared = vector((axis) => Math.max(0, Math.min(high[axis] + 1, to.shape[axis]) - Math.max(0, low[axis])));
  return voxelCount({ shape: shared }) >= LEAST_OVERLAP * Math.min(voxelCount(from), voxelCount(to))
    ? alignment
    : undefined;
}

/** Like `alignmentOf`, but the boxes need not overlap. */
export function latticeAlignment(from: Grid, to: Grid): Alignment | undefined {
  const exact = compose(invert(to.affine), from.affine);
  const indices = exact.map((row) => row.map(Math.round));
  if (Math.abs(determinant(indices)) !== 1 || !sameAffine(from.shape, indices, exact, SAME_WITHIN)) return undefined;
  if (indices.some((row) => row.slice(0, 3).filter(Boolean).length !== 1)) return undefined;
  const [first, last] = [
    transform(indices, [0, 0, 0]),
    transform(
      indices,
      vector((axis) => from.shape[axis] - 1),
    ),
  ];
  const [low, high] = [Math.min, Math.max].map((pick) => vector((axis) => pick(first[axis], last[axis])));
  const sameBox = AXES.every((axis) => low[axis] === 0 && high[axis] === to.shape[axis] - 1);
  return { indices, low, high, sameBox, unchanged: sameBox && AXES.every((axis) => indices[axis][axis] === 1) };
}

/** The function from a voxel of `from` to the same voxel of `to`; −1 where that lies outside its box. */
export function voxelMap(from: Grid, to: Grid, { indices }: Alignment): (voxel: number) => number {
  const [nx, ny, nz] = to.shape;
  return (voxel) => {
    const [i, j, k] = transform(indices, indicesOf(from, voxel));
    return i >= 0 && i < nx && j >= 0 && j < ny && k >= 0 && k < nz ? i + nx * (j + ny * k) : -1;
  };
}

/** The grid, enlarged to hold these boxes too. */
export function enlarged(grid: Grid, boxes: Alignment[]): Grid {
  const low = vector((axis) => Math.min(0, ...boxes.map((box) => box.low[axis])));
  const shape = vector((axis) => Math.max(grid.shape[axis] - 1, ...boxes.map((box) => box.high[axis])) - low[axis] + 1);
  const origin = transform(grid.affine, low);
  return { ...grid, shape, affine: grid.affine.map((row, axis) => [...row.slice(0, 3), origin[axis]]) };
}

/**
 * The grid mirrored at x = 0. It is shifted by less than half a voxel if its centres then fall on the original ones.
 */
export function mirrored(grid: Grid): { grid: Grid; exact: boolean } {
  const affine = grid.affine.map((row, axis) => row.map((entry) => (axis ? entry : -entry)));
  const exact = compose(invert(grid.affine), affine);
  const snapped = exact.map((row) => [...row.slice(0, 3), Math.round(row[3])]);
  return {
    grid: { ...grid, affine: compose(grid.affine, snapped) },
    exact: sameAffine(grid.shape, snapped, exact, SAME_WITHIN),
  };
}
