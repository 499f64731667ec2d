import { grown, sum } from '../arrays.ts';
import { InputError } from '../errors.ts';
import { AXES, invert, voxelCount, voxelSize, type Grid } from '../image/grid.ts';
import { LIMITS } from '../limits.ts';
import { count, significant } from '../text.ts';
import { segmentLength } from './collector.ts';

/**
 * Gives the voxels that a streamline passes through, each once, in the order in which it reaches them; valid until the
 * next call. They are the nearest to its points, once each segment is divided into equal parts no longer than half the
 * smallest side of a voxel. Half-way between two, it is the one to the right, front or top, however the grid is stored.
 */
export function voxelTracer(grid: Grid): (points: Float32Array) => Uint32Array {
  const tracer = new Tracer(grid);
  return (points) => tracer.trace(points);
}

class Tracer {
  /**
   * Converts millimetres to voxel coordinates, counted from the grid's left, back and lower faces. Truncating them gives
   * the nearest voxel.
   */
  private readonly toVoxels: Float64Array;
  private readonly shape: Int32Array;
  /** The index of the voxel in that corner, and what a step from there along each axis adds to it. */
  private readonly corner: number;
  private readonly strides: Int32Array;
  private readonly longestPart: number;
  /** A bit for each voxel, so that it stays in the cache. All are clear between calls. */
  private readonly seen: Int32Array;
  private path = new Uint32Array(4096);

  constructor(grid: Grid) {
    const { shape } = grid;
    const rows = invert(grid.affine);
    const flipped = rows.map(([x, y, z]) => Math.max(x, y, z) < -Math.min(x, y, z));
    const strides = [1, shape[0], shape[0] * shape[1]];
    this.toVoxels = Float64Array.from(
      rows.flatMap(([x, y, z, at], axis) =>
        flipped[axis] ? [-x, -y, -z, shape[axis] - 0.5 - at] : [x, y, z, at + 0.5],
      ),
    );
    this.shape = Int32Array.from(shape);
    this.corner = sum(AXES.map((axis) => (flipped[axis] ? (shape[axis] - 1) * strides[axis] : 0)));
    this.strides = Int32Array.from(AXES, (axis) => (flipped[axis] ? -strides[axis] : strides[axis]));
    this.longestPart = Math.min(...voxelSize(grid)) / 2;
    this.seen = new Int32Array(Math.ceil(voxelCount(grid) / 32));
  }

  trace(points: Float32Array): Uint32Array {
    const size = this.dropRepeats(this.walk(points));
    return this.path.subarray(0, size);
  }

  /**
   * Lists the voxels of all points, including interpolated ones, that are inside the grid, and returns their number.
   */
  private walk(points: Float32Array): number {
    const { toVoxels: m, longestPart, corner } = this;
    const [nx, ny, nz] = this.shape;
    const [strideI, strideJ, strideK] = this.strides;
    let { path } = this;
    let size = 0;
    let last = -1;
    let i0 = 0;
    let j0 = 0;
    let k0 = 0;
    for (let point = 0, p = 0; p < points.length; point++, p += 3) {
      const x = points[p];
      const y = points[p + 1];
      const z = points[p + 2];
      const i1 = m[0] * x + m[1] * y + m[2] * z + m[3];
      const j1 = m[4] * x + m[5] * y + m[6] * z + m[7];
      const k1 = m[8] * x + m[9] * y + m[10] * z + m[11];
      const parts = p === 0 ? 1 : Math.ceil(segmentLength(points, p) / longestPart);
      if (size + parts > path.length || parts > LIMITS.segmentParts) path = this.roomFor(size, parts);
      for (let part = 1; part <= parts; part++) {
        let i = i1;
        let j = j1;
        let k = k1;
        if (part < parts) {
          // The fraction is computed from the position along the whole streamline, as in NumPy's interp, so that ties
          // are rounded in the same way.
          const t = point - 1 + part / parts - (point - 1);
          i = i0 + t * (i1 - i0);
          j = j0 + t * (j1 - j0);
          k = k0 + t * (k1 - k0);
        }
        if (!(i >= 0 && i < nx && j >= 0 && j < ny && k >= 0 && k < nz)) continue;
        const voxel = corner + (i | 0) * strideI + (j | 0) * strideJ + (k | 0) * strideK;
        // The voxel is always written, and is kept only if it is new. A branch here would often be mispredicted.
        path[size] = voxel;
        size += Number(voxel !== last);
        last = voxel;
      }
      i0 = i1;
      j0 = j1;
      k0 = k1;
    }
    return size;
  }

  private roomFor(size: number, parts: number): Uint32Array<ArrayBuffer> {
    if (parts > LIMITS.segmentParts)
      throw new InputError(
        `The lesions' voxels have a side of ${significant(2 * this.longestPart)} mm, so a step of a streamline has more than ${count(LIMITS.segmentParts)} parts, which is the limit. Check that both are in millimetres.`,
      );
    while (size + parts > this.path.length) this.path = grown(this.path);
    return this.path;
  }

  private dropRepeats(length: number): number {
    const { path, seen } = this;
    let size = 0;
    for (let n = 0; n < length; n++) {
      const voxel = path[n];
      if (seen[voxel >> 5] & (1 << voxel)) continue;
      seen[voxel >> 5] |= 1 << voxel;
      path[size++] = voxel;
    }
    for (let n = 0; n < size; n++) seen[path[n] >> 5] = 0;
    return size;
  }
}
