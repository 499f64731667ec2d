import { AXES, vector, voxelCount, type Vector } from '../image/grid.ts';
import type { Region } from '../image/write.ts';

/** For each axis, the index in the region of each voxel's next neighbour along it, or −1 where there is none. */
export type Neighbours = [Int32Array, Int32Array, Int32Array];

export function neighboursOf({ grid, voxels }: Region): Neighbours {
  const [nx, ny] = grid.shape;
  const strides = [1, nx, nx * ny, voxelCount(grid)];
  return AXES.map((axis) => {
    const [stride, span] = [strides[axis], strides[axis + 1]];
    const next = new Int32Array(voxels.length).fill(-1);
    for (let i = 0, j = 0, edge = 0; i < voxels.length; i++) {
      const target = voxels[i] + stride;
      while (edge <= voxels[i]) edge += span;
      while (j < voxels.length && voxels[j] < target) j++;
      if (target < edge && j < voxels.length && voxels[j] === target) next[i] = j;
    }
    return next;
  }) as Neighbours;
}

/** The counts that describe a search region's shape, for random fields and discrete local maxima. */
export interface Lattice {
  /** Points, edges, faces and cubes, by the axes that they span: bit 0 is x, bit 1 y, bit 2 z. */
  cells: number[];
  /** Voxels by how many neighbours (0, 1 or 2) they have on each axis: index x + 3y + 9z. */
  boundaries: number[];
  /** The axes on which some voxel has a neighbour. */
  extended: [boolean, boolean, boolean];
}

export function latticeOf(neighbours: Neighbours): Lattice {
  const [x, y, z] = neighbours;
  const cells = new Array<number>(8).fill(0);
  const kinds = new Uint8Array(x.length);
  const face = (i: number, a: Int32Array, b: Int32Array): boolean => a[i] >= 0 && b[i] >= 0 && b[a[i]] >= 0;
  for (let i = 0; i < x.length; i++) {
    for (let axis = 0, weight = 1; axis < 3; axis++, weight *= 3) {
      const next = neighbours[axis][i];
      if (next < 0) continue;
      cells[1 << axis]++;
      kinds[i] += weight;
      kinds[next] += weight;
    }
    if (face(i, x, y)) {
      cells[3]++;
      if (z[i] >= 0 && face(z[i], x, y)) cells[7]++;
    }
    if (face(i, x, z)) cells[5]++;
    if (face(i, y, z)) cells[6]++;
  }
  cells[0] = x.length;
  const boundaries = new Array<number>(27).fill(0);
  for (let i = 0; i < kinds.length; i++) boundaries[kinds[i]]++;
  return { cells, boundaries, extended: [cells[1] > 0, cells[2] > 0, cells[4] > 0] };
}

/** The four resel counts (Worsley et al. 1996), for a FWHM in voxels. */
export function reselsOf(
  { cells: [points, ex, ey, xy, ez, xz, yz, cubes], extended }: Lattice,
  fwhm: Vector,
): number[] {
  const [rx, ry, rz] = vector((axis) => (extended[axis] ? 1 / fwhm[axis] : 0));
  return [
    points - (ex + ey + ez) + (xy + xz + yz) - cubes,
    (ex - xy - xz + cubes) * rx + (ey - xy - yz + cubes) * ry + (ez - xz - yz + cubes) * rz,
    (xy - cubes) * rx * ry + (xz - cubes) * rx * rz + (yz - cubes) * ry * rz,
    cubes * rx * ry * rz,
  ];
}

/** The voxels that none of their six neighbours exceeds. Of two equal neighbours, the first is kept. */
export function localMaxima(neighbours: Neighbours, height: ArrayLike<number>, least: number): number[] {
  const beaten = new Uint8Array(height.length);
  for (const next of neighbours)
    for (let i = 0; i < next.length; i++) if (next[i] >= 0) beaten[height[next[i]] > height[i] ? i : next[i]] = 1;
  const peaks: number[] = [];
  for (let i = 0; i < beaten.length; i++) if (!beaten[i] && height[i] >= least) peaks.push(i);
  return peaks;
}
