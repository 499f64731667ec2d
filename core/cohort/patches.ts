import { countBelow, grown } from '../arrays.ts';
import { InputError } from '../errors.ts';
import { voxelCount, type Grid } from '../image/grid.ts';
import type { Region } from '../image/write.ts';
import { checkAnalysedVoxels, LIMITS } from '../limits.ts';
import { count } from '../text.ts';
import { RunSweep, type Runs } from './runs.ts';

/** Voxels lesioned in exactly the same subjects form a patch, and share one statistic (Kimberg et al. 2007). */
export interface Patches {
  subjects: number;
  count: number;
  /** 32-bit words in one patch's pattern. */
  words: number;
  /** Bit s of a patch's pattern says that subject s is lesioned there. */
  patterns: Uint32Array;
  /** The patch of each voxel of the region. */
  patchOf: Uint32Array;
}

export interface Overlap extends Region {
  /** Subjects lesioned at each voxel. */
  counts: Uint16Array;
}

/** The grid is taken in windows of this many voxels, with every subject's runs in each, so that the work stays in the cache. */
const WINDOW = 1 << 15;
/** A little more than the voxels of one hemisphere at 1 mm. */
const USUAL_VOXELS = 1e6;

/** Every voxel that is lesioned in anyone. */
export function overlapOf(grid: Grid, lesions: Runs[]): Overlap {
  // Each run adds one at its start and takes it back at its end; the running sum is the overlap.
  const changes = new Int16Array(WINDOW);
  const sweep = new RunSweep(lesions);
  const room = Math.min(voxelCount(grid), USUAL_VOXELS) + WINDOW;
  const overlap = { grid, voxels: new Uint32Array(room), counts: new Uint16Array(room) };
  let size = 0;
  for (let first = sweep.nextBound(), depth = 0; first < Infinity; first = depth ? first + WINDOW : sweep.nextBound()) {
    changes.fill(0)[0] = depth;
    sweep.advance(first + WINDOW, (runs, from, to) => markChanges(changes, first, runs, from, to));
    // Beyond the limit, voxels are counted for the error message but not stored.
    const at = Math.min(size, LIMITS.analysedVoxels);
    if (at + WINDOW > overlap.voxels.length)
      [overlap.voxels, overlap.counts] = [grown(overlap.voxels), grown(overlap.counts)];
    size += listCovered(changes, first, overlap.voxels.subarray(at), overlap.counts.subarray(at));
    depth = changes[WINDOW - 1];
  }
  checkAnalysedVoxels(size, 'The lesions cover');
  return { grid, voxels: overlap.voxels.subarray(0, size), counts: overlap.counts.subarray(0, size) };
}

function markChanges(changes: Int16Array, first: number, runs: Runs, from: number, to: number): void {
  for (let r = from; r < to; r++) changes[runs[r] - first] += 1 - 2 * (r & 1);
}

/**
 * Lists and counts the voxels of a window that lie in some run. The last entry of `changes` is replaced by the overlap
 * at that voxel.
 */
function listCovered(changes: Int16Array, first: number, voxels: Uint32Array, counts: Uint16Array): number {
  let size = 0;
  let depth = 0;
  for (let i = 0; i < changes.length; i++) {
    if ((depth += changes[i]) === 0) continue;
    voxels[size] = first + i;
    counts[size++] = depth;
  }
  changes[changes.length - 1] = depth;
  return size;
}

/** The voxels lesioned in at least `least` subjects and spared in as many, within the user's mask if there is one. */
export function testedVoxels(overlap: Overlap, subjects: number, least: number, searched?: Runs): Overlap {
  const voxels = new Uint32Array(overlap.voxels.length);
  const counts = new Uint16Array(overlap.voxels.length);
  let size = 0;
  for (let i = 0, bound = 0; i < voxels.length; i++) {
    if (overlap.counts[i] < least || subjects - overlap.counts[i] < least) continue;
    if (searched) {
      while (bound < searched.length && searched[bound] <= overlap.voxels[i]) bound++;
      if (bound % 2 === 0) continue;
    }
    voxels[size] = overlap.voxels[i];
    counts[size++] = overlap.counts[i];
  }
  return { grid: overlap.grid, voxels: voxels.subarray(0, size), counts: counts.subarray(0, size) };
}

export function findPatches(voxels: Uint32Array, lesions: Runs[]): Patches {
  const subjects = lesions.length;
  if (voxels.length * subjects > LIMITS.lesionMatrixBits) {
    throw new InputError(
      `${count(voxels.length)} tested voxels × ${count(subjects)} subjects is past the limit of ${count(LIMITS.lesionMatrixBits)}. ` +
        'Narrow the search with --mask or --min-lesions, or resample the lesions to 2 mm.',
    );
  }
  const words = Math.ceil(subjects / 32);
  const patterns = new Patterns(words, voxels.length);
  const patchOf = new Uint32Array(voxels.length);
  // For each tested voxel of a window, the subjects that differ from the one before it.
  const changes = new Int32Array(Math.min(WINDOW, voxels.length) * words);
  const rowOf = new Int32Array(WINDOW);
  const sweep = new RunSweep(lesions);
  for (let first = 0, end; first < voxels.length; first = end) {
    end = countBelow(voxels, voxels[first] + WINDOW);
    findRows(rowOf, voxels.subarray(first, end), words);
    sweep.advance(voxels[end - 1] + 1, (runs, from, to, subject) =>
      markBounds(changes, rowOf, voxels[first], subject, runs, from, to),
    );
    for (let index = first; index < end; index++) patchOf[index] = patterns.next(changes, (index - first) * words);
    changes.fill(0, 0, (end - first) * words);
  }
  return { subjects, count: patterns.count, words, patterns: patterns.found(), patchOf };
}

/** For each voxel from the first of `voxels` to the last, finds where the row of the next tested voxel begins. */
function findRows(rowOf: Int32Array, voxels: Uint32Array, words: number): void {
  for (let index = 0, at = 0; index < voxels.length; index++)
    for (const last = voxels[index] - voxels[0]; at <= last; at++) rowOf[at] = index * words;
}

function markBounds(
  changes: Int32Array,
  rowOf: Int32Array,
  first: number,
  subject: number,
  runs: Runs,
  from: number,
  to: number,
): void {
  for (let r = from; r < to; r++) changes[rowOf[Math.max(0, runs[r] - first)] + (subject >> 5)] ^= 1 << (subject & 31);
}

/** Numbers the distinct patterns of a series, each of which is given by how it differs from the one before. */
class Patterns {
  count = 0;
  /** The distinct patterns, followed by the latest pattern. */
  private readonly all: Int32Array;
  /** A hash table of the patterns' numbers, counted from 1. */
  private readonly slots: Int32Array;
  private latest = -1;

  constructor(
    private readonly words: number,
    most: number,
  ) {
    this.all = new Int32Array((most + 1) * words);
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(1.5 * most + 2)));
  }

  next(changes: Int32Array, row: number): number {
    const { all, slots, words } = this;
    const own = this.count * words;
    let hash = 0;
    let changed = 0;
    for (let w = 0; w < words; w++) {
      changed |= changes[row + w];
      hash = Math.imul(hash ^ (all[own + w] ^= changes[row + w]), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    if (changed === 0 && this.latest >= 0) return this.latest;
    let slot = (Math.imul(hash, 0x85ebca6b) >>> 4) & (slots.length - 1);
    for (; slots[slot] > 0; slot = (slot + 1) & (slots.length - 1)) {
      let w = 0;
      for (const other = (slots[slot] - 1) * words; w < words && all[other + w] === all[own + w];) w++;
      if (w === words) return (this.latest = slots[slot] - 1);
    }
    for (let w = 0; w < words; w++) all[own + words + w] = all[own + w];
    slots[slot] = ++this.count;
    return (this.latest = this.count - 1);
  }

  found(): Uint32Array {
    return new Uint32Array(this.all.buffer, 0, this.count * this.words);
  }
}

function bitCount(word: number): number {
  let x = word - ((word >>> 1) & 0x55555555);
  x = (x & 0x33333333) + ((x >>> 2) & 0x33333333);
  return Math.imul((x + (x >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** The number of subjects in which two patches differ. Counting may stop once it reaches `enough`. */
export function distance({ patterns, words }: Patches, a: number, b: number, enough = 1 << 20): number {
  let differing = 0;
  for (let w = 0; w < words && differing < enough; w++) {
    const word = patterns[a * words + w] ^ patterns[b * words + w];
    // In a long pattern nearly every word is equal, so those are skipped. In a short pattern the branch would cost more
    // than the count.
    if (words <= 8 || word) differing += bitCount(word);
  }
  return differing;
}
