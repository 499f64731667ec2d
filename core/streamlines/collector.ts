import { fileError, type InputError } from '../errors.ts';
import type { Affine } from '../image/grid.ts';
import { LIMITS } from '../limits.ts';
import { count, significant } from '../text.ts';

export interface Bundle {
  name: string;
  /** The numbers of its streamlines, ascending. */
  members: Uint32Array;
}

export const damaged = (name: string, how: string): InputError =>
  fileError(name, `the tractogram is damaged: ${how}. Copy or export it again.`);

/** The distance to the point whose x is at `p` from the one before it. */
export function segmentLength(points: Float32Array, p: number): number {
  const dx = points[p] - points[p - 3];
  const dy = points[p + 1] - points[p - 2];
  const dz = points[p + 2] - points[p - 1];
  return Math.sqrt(dx * dx + dy * dy + dz * dz);
}

/** Takes points from the reader of any format, checks them, and hands on each whole streamline. */
export class Collector {
  readonly warnings: string[] = [];
  /** The file that is being read. */
  name = '';
  /** Streamlines so far, in all files. */
  ended = 0;
  /** The numbers of the streamlines that have no points, and are skipped. */
  readonly empty: number[] = [];
  private readonly points = new Float32Array(3 * LIMITS.streamlinePoints);
  private size = 0;
  private allPoints = 0;

  constructor(private readonly visit: (points: Float32Array) => void) {}

  get unfinished(): boolean {
    return this.size > 0;
  }

  /** Checks the limit, both for a count that a header declares and for the streamlines that have been read. */
  checkStreamlines(more: number): void {
    if (this.ended + more > LIMITS.streamlines) throw this.tooMany('streamlines', LIMITS.streamlines);
  }

  checkPoints(points: number): void {
    if (points > LIMITS.streamlinePoints)
      throw this.pastLimit(`has more than ${count(LIMITS.streamlinePoints)} points, which is the limit`);
  }

  /** A point in world millimetres. */
  add(x: number, y: number, z: number): void {
    const { points, size } = this;
    if (size === points.length) this.checkPoints(size / 3 + 1);
    points[size] = x;
    points[size + 1] = y;
    points[size + 2] = z;
    this.size = size + 3;
  }

  /** A point that `toWorld` takes to world millimetres. */
  addThrough(toWorld: Affine, i: number, j: number, k: number): void {
    const x = toWorld[0];
    const y = toWorld[1];
    const z = toWorld[2];
    this.add(
      x[0] * i + x[1] * j + x[2] * k + x[3],
      y[0] * i + y[1] * j + y[2] * k + y[3],
      z[0] * i + z[1] * j + z[2] * k + z[3],
    );
  }

  endStreamline(): void {
    this.checkStreamlines(1);
    if ((this.allPoints += this.size / 3) > LIMITS.tractogramPoints)
      throw this.tooMany('points', LIMITS.tractogramPoints);
    if (this.size === 0) this.empty.push(this.ended);
    else this.visit(this.checked(this.points.subarray(0, this.size)));
    this.size = 0;
    this.ended++;
  }

  private checked(points: Float32Array): Float32Array {
    // The length becomes NaN or infinite if any coordinate is not finite.
    let length = 0 * (points[0] + points[1] + points[2]);
    let longest = 0;
    for (let p = 3; p < points.length; p += 3) {
      const segment = segmentLength(points, p);
      length += segment;
      if (segment > longest) longest = segment;
    }
    if (!Number.isFinite(length)) throw damaged(this.name, 'a coordinate is not a finite number');
    if (longest > LIMITS.segmentMillimetres)
      throw this.pastLimit(`jumps ${significant(longest)} mm; the limit is ${LIMITS.segmentMillimetres} mm`);
    if (length > LIMITS.streamlineMillimetres)
      throw this.pastLimit(`is ${count(length)} mm long; the limit is ${count(LIMITS.streamlineMillimetres)} mm`);
    return points;
  }

  private pastLimit(what: string): InputError {
    return fileError(this.name, `a streamline ${what}. Check that the file is whole, and in millimetres.`);
  }

  private tooMany(things: string, limit: number): InputError {
    return fileError(
      this.name,
      `the tractogram has more than ${count(limit)} ${things}, which is the limit. Keep a sample of its streamlines.`,
    );
  }
}
