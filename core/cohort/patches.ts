import { InputError } from '../errors.ts';
import { voxelCount, type Grid } from '../image/grid.ts';
import type { Region } from '../image/write.ts';
import { checkAnalysedVoxels, LIMITS } from '../limits.ts';
import { count } from '../text.ts';
import type { Runs } from './runs.ts';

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

/** Stretches of 2⁶ voxels in which no run starts or ends are passed over, unless they lie within one. */
const STRETCH_BITS = 6;

/** Every voxel that is lesioned in anyone. */
export function overlapOf(grid: Grid, lesions: Runs[]): Overlap {
  // Each run adds one at its start and takes it back at its end; the running sum is the overlap.
  const changing = new Uint8Array((voxelCount(grid) >>> STRETCH_BITS) + 1);
  const changes = new Int16Array(changing.length << STRETCH_BITS);
  for (const runs of lesions) markChanges(changes, changing, runs);
  const size = listCovered(changes, changing, new Uint32Array(0), new Uint16Array(0));
  checkAnalysedVoxels(size, 'The lesions cover');
  const overlap = { grid, voxels: new Uint32Array(size), counts: new Uint16Array(size) };
  listCovered(changes, changing, overlap.voxels, overlap.counts);
  return overlap;
}

function markChanges(changes: Int16Array, changing: Uint8Array, runs: Runs): void {
  for (let r = 0; r < runs.length; r++) {
    changes[runs[r]] += r & 1 ? -1 : 1;
    changing[runs[r] >>> STRETCH_BITS] = 1;
  }
}

/** Counts the voxels that lie in some run, and lists as many as there is room for. */
function listCovered(changes: Int16Array, changing: Uint8Array, voxels: Uint32Array, counts: Uint16Array): number {
  let size = 0;
  for (let stretch = 0, depth = 0; stretch < changing.length; stretch++) {
    if (depth === 0 && changing[stretch] === 0) continue;
    for (let voxel = stretch << STRETCH_BITS; voxel < (stretch + 1) << STRETCH_BITS; voxel++) {
      if ((depth += changes[voxel]) === 0 || size++ >= voxels.length) continue;
      voxels[size - 1] = voxel;
      counts[size - 1] = depth;
    }
  }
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
  return { grid: overlap.grid, voxels: voxels.slice(0, size), counts: counts.slice(0, size) };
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
  // A row first holds the subjects that differ from the voxel before it. Distinct patterns then overwrite spent rows.
  const rows = new Uint32Array((voxels.length + 1) * words);
  const index = coarseIndex(voxels);
  lesions.forEach((runs, subject) =>
    markBounds(rows.subarray(subject >>> 5), words, 1 << (subject & 31), runs, voxels, index),
  );
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * voxels.length + 2))).fill(-1);
  const pattern = new Uint32Array(words);
  const patchOf = new Uint32Array(voxels.length);
  const matches = (patch: number): boolean => {
    for (let w = 0; w < words; w++) if (rows[patch * words + w] !== pattern[w]) return false;
    return true;
  };
  let found = 0;
  for (let voxel = 0; voxel < voxels.length; voxel++) {
    let hash = 0;
    for (let w = 0; w < words; w++) {
      hash = Math.imul(hash ^ (pattern[w] ^= rows[voxel * words + w]), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    let slot = (Math.imul(hash, 0x85ebca6b) >>> 4) & (slots.length - 1);
    while (slots[slot] >= 0 && !matches(slots[slot])) slot = (slot + 1) & (slots.length - 1);
    if (slots[slot] < 0) rows.set(pattern, (slots[slot] = found++) * words);
    patchOf[voxel] = slots[slot];
  }
  return { subjects, count: found, words, patterns: rows.subarray(0, found * words), patchOf };
}

const INDEX_BITS = 4;

/** For every sixteenth voxel of the grid, up to the first that lies past all of `voxels`: how many of them lie below it. */
function coarseIndex(voxels: Uint32Array): Int32Array {
  const index = new Int32Array(((voxels.at(-1) ?? 0) >>> INDEX_BITS) + 2);
  for (let i = 0; i < voxels.length; i++) index[(voxels[i] >>> INDEX_BITS) + 1]++;
  for (let k = 1; k < index.length; k++) index[k] += index[k - 1];
  return index;
}

/** Turns a bit in the row of the first voxel from each bound on. */
function markBounds(
  rows: Uint32Array,
  words: number,
  bit: number,
  runs: Runs,
  voxels: Uint32Array,
  index: Int32Array,
): void {
  for (let r = 0; r < runs.length; r++) {
    const bound = runs[r];
    let place = index[Math.min(bound >>> INDEX_BITS, index.length - 1)];
    while (place < voxels.length && voxels[place] < bound) place++;
    rows[place * words] ^= bit;
  }
}

function bitCount(word: number): number {
  let x = word - ((word >>> 1) & 0x55555555);
  x = (x & 0x33333333) + ((x >>> 2) & 0x33333333);
  return Math.imul((x + (x >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** In how many subjects two patches differ. */
export function distance({ patterns, words }: Patches, a: number, b: number): number {
  let differing = 0;
  for (let w = 0; w < words; w++) {
    const word = patterns[a * words + w] ^ patterns[b * words + w];
    if (word) differing += bitCount(word);
  }
  return differing;
}
