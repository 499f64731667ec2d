import { InputError } from '../errors.ts';
import type { Region } from '../image/write.ts';
import { LIMITS } from '../limits.ts';
import { distance, type Patches } from './patches.ts';
import { tourOf } from './tour.ts';

/** Patches in a block. The kernel in core/wasm/assembly has the same constant. */
export const BLOCK = 16;

/**
 * The lesion matrix as a walk from patch to patch, adding and removing one subject at a time. A sum over the lesioned
 * subjects of every patch is then one running sum. From here on, patches are numbered in the order of the walk.
 */
export interface Walk {
  subjects: number;
  patches: number;
  /** 2s adds subject s; 2s + 1 removes it. */
  steps: Uint16Array;
  /** How many steps have been taken on reaching each patch. The last block is padded with copies of the last patch that have no voxels. */
  reached: Uint32Array;
  /** The pattern of each block's first patch, so that a block can be walked alone. */
  starts: Uint32Array;
  /** Voxels in each patch. */
  weights: Uint32Array;
}

export function walkOf(region: Region, patches: Patches): { walk: Walk; patchOf: Uint32Array } {
  const { patterns, words, count, subjects } = patches;
  const tour = tourOf(region, patches);
  const blocks = Math.ceil(count / BLOCK);
  let most = subjects;
  for (let p = 1; p < count; p++) most += distance(patches, tour[p - 1], tour[p]);
  if (most > LIMITS.walkSteps)
    throw new InputError(
      'Neighbouring voxels differ in too many subjects, as they do in noise and not in lesions. Check the masks, or narrow the search with --mask.',
    );

  const steps = new Uint16Array(most);
  const reached = new Uint32Array(blocks * BLOCK);
  const starts = new Uint32Array(blocks * words);
  const placeOf = new Uint32Array(count);
  let size = 0;
  for (let p = 0; p < count; p++) {
    // Removals come first. The screen also bounds the sums between two patches, and those are smaller with fewer
    // subjects.
    for (let removing = 1; removing >= 0; removing--) {
      for (let w = 0; w < words; w++) {
        const word = patterns[tour[p] * words + w];
        const before = p ? patterns[tour[p - 1] * words + w] : 0;
        for (let changed = removing ? before & ~word : word & ~before; changed; changed &= changed - 1) {
          steps[size++] = 2 * (32 * w + 31 - Math.clz32(changed & -changed)) + removing;
        }
      }
    }
    if (p % BLOCK === 0) starts.set(patterns.subarray(tour[p] * words, (tour[p] + 1) * words), (p / BLOCK) * words);
    reached[p] = size;
    placeOf[tour[p]] = p;
  }
  reached.fill(size, count);
  const { patchOf, weights } = renumbered(patches.patchOf, placeOf, blocks * BLOCK);
  return { walk: { subjects, patches: count, steps: steps.subarray(0, size), reached, starts, weights }, patchOf };
}

function renumbered(
  before: Uint32Array,
  placeOf: Uint32Array,
  room: number,
): Record<'patchOf' | 'weights', Uint32Array> {
  const [patchOf, weights] = [new Uint32Array(before.length), new Uint32Array(room)];
  for (let i = 0; i < before.length; i++) weights[(patchOf[i] = placeOf[before[i]])]++;
  return { patchOf, weights };
}

/** For every patch, the sum of `values` over its lesioned subjects. Each block starts afresh, so rounding cannot build up. */
export function sumOverPatches({ subjects, steps, reached, starts }: Walk, values: ArrayLike<number>): Float64Array {
  const words = Math.ceil(subjects / 32);
  const signed = new Float64Array(2 * subjects).map((_, step) => (step & 1 ? -values[step >> 1] : values[step >> 1]));
  const sums = new Float64Array(reached.length);
  for (let p = 0, total = 0; p < sums.length; p++) {
    if (p % BLOCK) for (let step = reached[p - 1]; step < reached[p]; step++) total += signed[steps[step]];
    else {
      total = 0;
      for (let w = 0; w < words; w++) {
        for (let word = starts[(p / BLOCK) * words + w] | 0; word; word &= word - 1)
          total += signed[2 * (32 * w + 31 - Math.clz32(word & -word))];
      }
    }
    sums[p] = total;
  }
  return sums;
}

/** Lesioned subjects in every patch. */
export const lesionedCounts = (walk: Walk): Float64Array =>
  sumOverPatches(walk, new Float64Array(walk.subjects).fill(1));

/** 1 for each subject who is lesioned in a patch. */
export function lesionedIn({ subjects, steps, reached, starts }: Walk, patch: number): Float64Array {
  const [block, words] = [Math.floor(patch / BLOCK), Math.ceil(subjects / 32)];
  const lesioned = new Float64Array(subjects).map((_, s) => (starts[block * words + (s >> 5)] >>> s) & 1);
  for (const step of steps.subarray(reached[block * BLOCK], reached[patch])) lesioned[step >> 1] = 1 - (step & 1);
  return lesioned;
}
