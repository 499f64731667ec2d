import { significant } from '../text.ts';

export type Vector = [number, number, number];

/** The top three rows of the matrix that takes voxel indices to millimetres (right, anterior, superior). */
export type Affine = number[][];

export interface Grid {
  shape: Vector;
  affine: Affine;
  /** NIfTI's code for the space of the affine; 0 when the file gives no orientation. */
  space: number;
}

/** The grid whose indices are world millimetres, for looking up points in another. */
export const MILLIMETRES: Grid = {
  shape: [1, 1, 1],
  affine: [
    [1, 0, 0, 0],
    [0, 1, 0, 0],
    [0, 0, 1, 0],
  ],
  space: 0,
};

export const AXES = [0, 1, 2] as const;

export const vector = (component: (axis: number) => number): Vector => [component(0), component(1), component(2)];

export const voxelCount = ({ shape }: Pick<Grid, 'shape'>): number => shape[0] * shape[1] * shape[2];

export const voxelSize = ({ affine }: Pick<Grid, 'affine'>): Vector =>
  vector((axis) => Math.hypot(affine[0][axis], affine[1][axis], affine[2][axis]));

export const transform = (affine: Affine, [i, j, k]: Vector): Vector =>
  vector((row) => affine[row][0] * i + affine[row][1] * j + affine[row][2] * k + affine[row][3]);

export const indicesOf = ({ shape: [nx, ny] }: Pick<Grid, 'shape'>, voxel: number): Vector => [
  voxel % nx,
  Math.floor(voxel / nx) % ny,
  Math.floor(voxel / (nx * ny)),
];

export const positionOf = (grid: Grid, voxel: number): Vector => transform(grid.affine, indicesOf(grid, voxel));

/** The least and the greatest coordinates of the grid's outer faces, in mm. */
export function boxOf({ shape, affine }: Grid): { low: Vector; high: Vector } {
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((corner) =>
    transform(
      affine,
      vector((axis) => ((corner >> axis) & 1) * shape[axis] - 0.5),
    ),
  );
  const [low, high] = [Math.min, Math.max].map((pick) => vector((axis) => pick(...corners.map((at) => at[axis]))));
  return { low, high };
}

const cofactor = (m: Affine, r: number, c: number): number =>
  m[(r + 1) % 3][(c + 1) % 3] * m[(r + 2) % 3][(c + 2) % 3] - m[(r + 1) % 3][(c + 2) % 3] * m[(r + 2) % 3][(c + 1) % 3];

export const determinant = (m: Affine): number => AXES.reduce<number>((d, c) => d + m[0][c] * cofactor(m, 0, c), 0);

export const millilitres = (grid: Grid, voxels: number): number => (voxels * Math.abs(determinant(grid.affine))) / 1000;

export function invert(m: Affine): Affine {
  const d = determinant(m);
  return AXES.map((r) => {
    const row = vector((c) => cofactor(m, c, r) / d);
    return [...row, -(row[0] * m[0][3] + row[1] * m[1][3] + row[2] * m[2][3])];
  });
}

/** The affine that applies `second` after `first`. */
export const compose = (second: Affine, first: Affine): Affine =>
  second.map((row) =>
    [0, 1, 2, 3].map(
      (c) => row[0] * first[0][c] + row[1] * first[1][c] + row[2] * first[2][c] + (c === 3 ? row[3] : 0),
    ),
  );

/** Headers hold single precision and are often rounded: grids that agree to this share of a voxel are one grid. */
export const SAME_WITHIN = 0.05;

/** Whether two affines map every corner of the box to the same position. */
export function sameAffine(
  shape: Vector,
  a: Affine,
  b: Affine,
  within = SAME_WITHIN * Math.min(...voxelSize({ affine: a })),
): boolean {
  return [0, 1, 2, 3, 4, 5, 6, 7].every((corner) => {
    const at = vector((axis) => ((corner >> axis) & 1) * Math.max(1, shape[axis] - 1));
    const [p, q] = [transform(a, at), transform(b, at)];
    return Math.hypot(p[0] - q[0], p[1] - q[1], p[2] - q[2]) <= within;
  });
}

export function describeGrid(grid: Grid): string {
  const directions = AXES.map((axis) => {
    const column = grid.affine.map((row) => row[axis]);
    const sizes = column.map(Math.abs);
    const main = sizes.indexOf(Math.max(...sizes));
    return (column[main] > 0 ? 'RAS' : 'LPI')[main];
  });
  const size = voxelSize(grid).map((mm) => significant(mm, 4));
  const origin = grid.affine.map((row) => significant(row[3], 5));
  const tilted = grid.affine.some((row) => row.slice(0, 3).filter((x) => Math.abs(x) > 1e-4).length > 1);
  return `${grid.shape.join('×')} voxels of ${size.join('×')} mm, ${tilted ? 'oblique ' : ''}${directions.join('')}, first voxel at (${origin.join(', ')})`;
}

export const otherGridMessage = (grid: Grid, reference: Grid, whose: string): string =>
  `its grid is ${describeGrid(grid)}, but ${whose} is ${describeGrid(reference)}. Resample it to that grid.`;
