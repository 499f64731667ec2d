import { range } from '../arrays.ts';
import { inner } from '../stats/regression.ts';
import { Wasm } from '../wasm/wasm.ts';
import { LANES } from './lanes.ts';
import { attachCandidates, type Candidates, type Source } from './source.ts';
import type { Statistic } from './statistic.ts';

// The engine's source for continuous data. Each voxel is a vector e of unit length, with the nuisance taken out. Each
// shuffle gives orthonormal rows: with a the products of e with the effect's rows, and b those with the nuisance's, the
// partial correlation is ρ = a/√(1 − ‖b‖²), or ‖a‖/√(1 − ‖b‖²) for several. Then t = ρ√(df/(1 − ρ²)), and F likewise.

const UNIT = 32767;
const STAGED_VALUES = 1 << 16;
/**
 * The JavaScript engine never optimises a call that is already running, so the screening is divided into short calls.
 */
const TILES_A_CALL = 64;
/** A perfect fit gives a large, finite statistic, and all perfect fits the same. */
const LEAST_UNEXPLAINED = 1e-7;
/** If less than this share of a vector's sum of squares is left, the remainder is only rounding error. */
const EXPLAINED = 1e-20;

/** Writes residuals into `target` at unit length, in the kernel's fixed point; zeros if nothing is left of `before`. */
export function quantise(residuals: Float64Array, before: number, target: Int32Array, at: number): number {
  const squares = inner(residuals, residuals);
  if (!(squares > EXPLAINED * before)) return 0;
  const scale = (UNIT * 65536) / Math.sqrt(squares);
  for (let s = 0; s < residuals.length; s++) target[at + s] = Math.floor(residuals[s] * scale + 0.5);
  return Math.sqrt(squares);
}

export interface DenseShape {
  voxels: number;
  subjects: number;
  /** The number of rows that a shuffle has for the effect, and for the nuisance terms. */
  effects: number;
  nuisance: number;
  df: number;
  /** For an F, its first degrees of freedom. It has at least two rows, of which one may be zeros. */
  numerator?: number;
}

/** Fills the rows of a shuffle; without an index, of the unshuffled data. */
export type RowMaker = (index: number | undefined, rows: Float64Array[]) => void;

/** Seconds per shuffle on one core, from the benchmark. Chunks are sized from it, and no result depends on it. */
export const denseCost = ({ voxels, subjects, effects, nuisance }: DenseShape): number =>
  1e-5 + voxels * (1e-9 + 3e-11 * subjects * (effects + nuisance));

export function statisticOfCorrelation({ df, numerator }: Pick<DenseShape, 'df' | 'numerator'>, r: number): number {
  const explained = Math.min(r * r, 1 - LEAST_UNEXPLAINED);
  const squared = (df * explained) / (1 - explained);
  return numerator ? squared / numerator : Math.sign(r) * Math.sqrt(squared);
}

export class DenseSource implements Source {
  readonly patches: number;
  readonly weights: Uint32Array;
  readonly candidates: Candidates;
  private readonly wasm: Wasm;
  private readonly rows: Float64Array[][];
  private readonly coarse: Int16Array;
  private readonly leastLeft: Float32Array;
  private readonly staged: Int32Array;

  constructor(
    private readonly shape: DenseShape,
    readonly statistic: Statistic,
    ascendingV: number[],
    private readonly fill: RowMaker,
  ) {
    const { voxels, subjects, effects, nuisance } = shape;
    const [columns, padded, tiles] = [effects + nuisance, subjects + (subjects % 2), Math.ceil(voxels / 8)];
    const halfBytes = 16 * padded * tiles;
    // An odd number of cache lines, so that the lanes do not compete for the same sets.
    const laneBytes = 128 * Math.ceil(tiles / 8) + 64;
    const rowValues = LANES * columns * padded;
    const scratchBytes = 32 * (LANES * columns + padded + 1);
    const wasm = (this.wasm = new Wasm(
      2 * halfBytes + LANES * laneBytes + 28 * voxels + 10 * rowValues + scratchBytes + 8 * STAGED_VALUES,
    ));
    const exact = wasm.array(Float64Array, rowValues);
    this.rows = range(LANES).map((lane) =>
      range(columns)
        .map((column) => (lane * columns + column) * padded)
        .map((at) => exact.subarray(at, at + subjects)),
    );
    this.coarse = wasm.array(Int16Array, rowValues);
    this.leastLeft = wasm.array(Float32Array, 4 * LANES);
    this.staged = wasm.array(Int32Array, Math.floor(STAGED_VALUES / subjects) * subjects);
    wasm.run.attachDense(
      voxels,
      subjects,
      effects,
      columns,
      wasm.reserve(halfBytes),
      wasm.reserve(halfBytes),
      this.coarse.byteOffset,
      exact.byteOffset,
      wasm.reserve(LANES * laneBytes),
      laneBytes,
      this.leastLeft.byteOffset,
      wasm.reserve(scratchBytes),
    );
    this.candidates = attachCandidates(wasm, voxels, ascendingV, statistic.tails);
    this.patches = voxels;
    this.weights = new Uint32Array(voxels).fill(1);
  }

  /** Takes voxels from `quantise`, one after another, from voxel `first` on. */
  add(values: Int32Array, first = 0): this {
    const { staged, shape } = this;
    for (let at = 0; at < values.length; at += staged.length) {
      const piece = values.subarray(at, at + staged.length);
      staged.set(piece);
      this.wasm.run.addVoxels(staged.byteOffset, first + at / shape.subjects, piece.length / shape.subjects);
    }
    return this;
  }

  load(lanes: number, first?: number): void {
    const { coarse } = this;
    const groupValues = 8 * Math.ceil(this.shape.subjects / 2);
    for (let lane = 0, row = 0; lane < lanes; lane++) {
      this.fill(first === undefined ? undefined : first + lane, this.rows[lane]);
      for (const values of this.rows[lane]) {
        const at = (row >> 2) * groupValues + 2 * (row++ & 3);
        for (let s = 0; s < values.length; s++)
          coarse[at + 8 * (s >> 1) + (s & 1)] = Math.floor(UNIT * values[s] + 0.5);
      }
    }
    this.leastLeft.fill(1);
    for (let tile = 0, tiles = Math.ceil(this.patches / 8); tile < tiles; tile += TILES_A_CALL)
      this.wasm.run.screenDense(lanes, tile, Math.min(tiles, tile + TILES_A_CALL));
  }

  rank(lane: number, keep: number): number {
    return this.wasm.run.rankDense(lane, keep === -Infinity ? keep : this.correlationOf(keep), this.errorIn(lane));
  }

  /**
   * Returns a function that counts, over the loaded lanes, how often each voxel's statistic reaches its value in
   * `marks`.
   */
  counterOf(marks: Float64Array): (lanes: number) => Uint32Array {
    const marksAt = this.wasm.copy(marks.map((mark) => this.correlationOf(mark)));
    const counts = this.wasm.array(Uint32Array, marks.length);
    return (lanes) => {
      counts.fill(0);
      for (let lane = 0; lane < lanes; lane++)
        this.wasm.run.countReaching(lane, marksAt, counts.byteOffset, this.errorIn(lane));
      return counts;
    };
  }

  private correlationOf(statistic: number): number {
    const { df, numerator } = this.shape;
    const t = numerator ? Math.sqrt(Math.max(0, statistic) * numerator) : statistic;
    return Number.isFinite(t) ? t / Math.sqrt(df + t * t) : t;
  }

  statisticOf(r: number): number {
    return statisticOfCorrelation(this.shape, r);
  }

  /** How far any screened value of a lane can be from the truth. Rounding moves each of two unit vectors by at most √N/2 steps. */
  private errorIn(lane: number): number {
    const { subjects, effects, nuisance } = this.shape;
    const product = (1.01 * Math.sqrt(subjects)) / UNIT;
    const least = Math.min(...this.leastLeft.subarray(4 * lane, 4 * lane + 4));
    const moved = product * Math.sqrt(nuisance);
    const doubt = moved * (2 * Math.sqrt(Math.max(0, 1 - least)) + moved) + 1e-6 * nuisance;
    const left = least - doubt;
    return left < 1e-3 ? 4 : (product * Math.sqrt(effects)) / Math.sqrt(left) + doubt / (2 * left) + 2 / UNIT;
  }
}
