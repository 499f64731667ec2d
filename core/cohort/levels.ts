import { extent, grown } from '../arrays.ts';
import { isBlank } from '../files/platform.ts';
import type { Spans } from '../files/spans.ts';
import { fileError } from '../errors.ts';
import { millilitres, voxelCount } from '../image/grid.ts';
import type { Header } from '../image/header.ts';
import type { Piece } from '../image/read.ts';
import { significant } from '../text.ts';
import { appendRun, type Runs } from './runs.ts';

export type Role = 'lesion' | 'mask';

/** The user's choice of what counts as lesion. Without one, each image's values decide. */
export interface LesionRule {
  labels?: number[];
  lesionThreshold?: number;
}

/**
 * A map whose scale must be judged from the whole cohort. It holds its own full value, and its lesion when cut at half
 * of each of FULL_VALUES.
 */
export interface Graded {
  full: number;
  halves: Runs[];
}

/** The result of turning one volume into a binary lesion. */
interface Binarised {
  runs: Runs;
  warning?: string;
  labels?: number[];
  graded?: Graded;
}

export const SEVERAL_LABELS = 'The image holds several labels, and every positive one is counted.';

export const NOT_LABELS = 'The image holds fractions, which are no labels.';

const CUT_AT = 'The mask is not binary, and is cut at';
export const cutWarning = (cut: number): string => `${CUT_AT} ${significant(cut, 4)}.`;
export const isCutWarning = (warning: string): boolean => warning.startsWith(CUT_AT);

/** A whole hemisphere is about 700 ml. */
export const LARGEST_MILLILITRES = 1000;

const BLOCK_BYTES = 4096;
/** No lesion has this many runs. The limit refuses a scan before it fills the memory. */
const MOST_RUNS = 1 << 23;
/** Integers that were stored with a scale factor can be off by this much. */
const WHOLE_WITHIN = 2e-3;
/** The values other than 1 that programs store inside a mask. */
export const FULL_VALUES = [100, 255];
const SOME_VALUES = 7;
const MANY_VALUES = 32;
/** In a scan, nearly every voxel differs from the next. In a segmentation, a smaller share of the runs is of one voxel. */
const SINGLES_IN_SCAN = 0.7;

/**
 * The runs of equal, non-zero value in one volume. They are all kept, because what counts as lesion depends on the
 * maximum.
 */
export class Levels {
  private bounds = new Uint32Array(2048);
  private values = new Float32Array(1024);
  private length = 0;

  constructor(
    private readonly name: string,
    private readonly header: Header,
  ) {}

  add({ start, bytes, spans: known, values }: Piece): void {
    // Most of a lesion image is zeros.
    const spans = this.header.intercept === 0 ? (known ?? filledBlocks(bytes)) : [0, bytes.length];
    const width = bytes.length / values.length;
    for (let s = 0, done = 0; s < spans.length; s += 2) {
      const from = Math.max(done, Math.floor(spans[s] / width));
      this.addVoxels(start, values, from, (done = Math.ceil(spans[s + 1] / width)));
    }
  }

  private addVoxels(start: number, values: ArrayLike<number>, from: number, to: number): void {
    const { slope, intercept } = this.header;
    for (let i = from; i < to;) {
      const stored = values[i];
      const first = i++;
      while (i < to && values[i] === stored) i++;
      const value = stored * slope + intercept;
      if (value > 0 || value < 0) this.push(start + first, start + i, value);
    }
  }

  private push(start: number, end: number, value: number): void {
    if (this.length === this.values.length) {
      if (this.length >= MOST_RUNS) throw this.scanError();
      this.bounds = grown(this.bounds);
      this.values = grown(this.values);
    }
    this.bounds[2 * this.length] = start;
    this.bounds[2 * this.length + 1] = end;
    this.values[this.length++] = value;
  }

  private voxelsFrom(least: number): number {
    let voxels = 0;
    for (let r = 0; r < this.length; r++)
      if (this.values[r] >= least) voxels += this.bounds[2 * r + 1] - this.bounds[2 * r];
    return voxels;
  }

  private scanError(): Error {
    return fileError(
      this.name,
      'this looks like an anatomical scan, not a mask: it has many intensities over much of the image. Remove it, or give the drawn lesion.',
    );
  }

  /** A scan has many intensities over a wide area; a resampled mask is narrow, or mostly at its full value. */
  refuseScan({ labels, lesionThreshold }: LesionRule): void {
    const [least, greatest] = extent(this.values.subarray(0, this.length));
    if (!(least < greatest)) return;
    const full = fullValue(least, greatest);
    if (labels ? this.isSegmentation() : this.isWholeBrain()) return;
    const covered = this.voxelsFrom(lesionThreshold ?? 0.02 * full);
    const widest = full <= 1 ? 0.5 : 0.15;
    const wide =
      covered > widest * voxelCount(this.header.grid) || millilitres(this.header.grid, covered) > LARGEST_MILLILITRES;
    if (wide && this.distinct() >= MANY_VALUES && this.voxelsFrom(0.95 * full) < 0.1 * covered) throw this.scanError();
  }

  private isSegmentation(): boolean {
    const { bounds, values, length } = this;
    let singles = 0;
    for (let r = 0; r < length; r++) if (bounds[2 * r + 1] - bounds[2 * r] === 1) singles++;
    return singles < SINGLES_IN_SCAN * length && values.subarray(0, length).every(isWhole);
  }

  /**
   * Whether this is a segmentation of the whole brain. It is refused later, so that one message can list the labels of
   * the whole cohort.
   */
  private isWholeBrain(): boolean {
    const ml = millilitres(this.header.grid, this.voxelsFrom(0.5));
    return ml > LARGEST_MILLILITRES && this.distinct() >= MANY_VALUES && this.isSegmentation();
  }

  /** How many different values there are, up to MANY_VALUES. */
  private distinct(): number {
    const seen = new Set<number>();
    for (let r = 0; r < this.length && seen.size < MANY_VALUES; r++) seen.add(this.values[r]);
    return seen.size;
  }

  /** Whole numbers are labels, unless they are the many greys of a resampled 0/255 mask, which fade towards its edge. */
  private areLabels(greatest: number): boolean {
    const { bounds, values, length } = this;
    let [edge, edges, total] = [0, 0, 0];
    for (let r = 0; r < length; r++) {
      if (!isWhole(values[r])) return false;
      total += values[r] * (bounds[2 * r + 1] - bounds[2 * r]);
      if (r > 0 && bounds[2 * r] === bounds[2 * r - 1]) continue;
      edge += values[r];
      edges++;
    }
    const many = this.distinct() >= (FULL_VALUES.includes(greatest) ? SOME_VALUES : MANY_VALUES);
    return greatest > 0.5 && !(many && edge / edges < (0.6 * total) / this.voxelsFrom(-Infinity));
  }

  /** Gives the lesion, and starts afresh for the next volume. */
  binarise(role: Role, { labels, lesionThreshold }: LesionRule): Binarised {
    const made = labels
      ? this.byLabels(labels)
      : lesionThreshold === undefined
        ? this.byValues(role)
        : { runs: this.runsFrom(Math.fround(lesionThreshold)) };
    this.length = 0;
    return made;
  }

  private byLabels(chosen: number[]): Binarised {
    if (!this.values.subarray(0, this.length).every(isWhole)) return { runs: new Uint32Array(), warning: NOT_LABELS };
    const wanted = new Set(chosen);
    return { runs: this.runsWhere((value) => wanted.has(Math.round(value))), labels: this.labels() };
  }

  private byValues(role: Role): Binarised {
    const values = this.values.subarray(0, this.length);
    const [least, greatest] = extent(values);
    if (values.length && !(greatest > 0 && greatest < Infinity)) {
      throw fileError(
        this.name,
        `its largest non-zero value is ${greatest}. Store the mask as 1 on a background of 0.`,
      );
    }
    if (!(least < greatest * (1 - 1e-6))) return { runs: this.runsFrom(greatest / 2) };
    if (role === 'lesion' && this.isWholeBrain())
      return { runs: this.runsFrom(0.5), warning: SEVERAL_LABELS, labels: this.labels() };
    if (!this.areLabels(greatest)) {
      // A lesion map whose probabilities are all low is still on the scale from 0 to 1.
      const full = role === 'lesion' && greatest < 1 ? 1 : fullValue(least, greatest);
      const isOpen = role === 'lesion' && full > 1;
      return {
        runs: this.runsFrom(full / 2),
        warning: cutWarning(full / 2),
        graded: isOpen ? { full, halves: FULL_VALUES.map((value) => this.runsFrom(value / 2)) } : undefined,
      };
    }
    if (role === 'lesion' && this.voxelsFrom(0.5) === voxelCount(this.header.grid))
      return {
        runs: this.runsFrom(least + 0.5),
        warning: `No voxel is 0, so ${significant(least)} is taken as the background, and every other label is counted.`,
      };
    const several = values.some((value) => value > 0.5 && value < greatest - 0.5);
    return { runs: this.runsFrom(0.5), ...(several && { warning: SEVERAL_LABELS, labels: this.labels() }) };
  }

  private labels(): number[] {
    return [...new Set(this.values.subarray(0, this.length).map(Math.round))].filter((label) => label > 0);
  }

  private runsFrom(cut: number): Runs {
    return this.runsWhere((value) => value >= cut);
  }

  private runsWhere(isLesion: (value: number) => boolean): Runs {
    const { bounds, values, length } = this;
    const runs: number[] = [];
    for (let r = 0; r < length; r++) if (isLesion(values[r])) appendRun(runs, bounds[2 * r], bounds[2 * r + 1]);
    return new Uint32Array(runs);
  }
}

const isWhole = (value: number): boolean => Math.abs(value - Math.round(value)) <= WHOLE_WITHIN;

function filledBlocks(bytes: Uint8Array): Spans {
  const spans: Spans = [];
  for (let from = 0; from < bytes.length; from += BLOCK_BYTES) {
    const to = Math.min(bytes.length, from + BLOCK_BYTES);
    if (!isBlank(bytes, from, to)) spans.push(from, to);
  }
  return spans;
}

/**
 * The value that a mask had inside before it was resampled. Spline interpolation overshoots in both directions, and a
 * small lesion never reaches the full value.
 */
function fullValue(least: number, greatest: number): number {
  if (greatest > 0.5 && greatest < 4) return 1;
  return FULL_VALUES.find((full) => least < 0 && greatest >= full && greatest < 1.6 * full) ?? greatest;
}
