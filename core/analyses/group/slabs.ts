import { countBelow, nonZeroIndices } from '../../arrays.ts';
import { InputError } from '../../errors.ts';
import type { Files } from '../../files/files.ts';
import { readVolume } from '../../image/read.ts';
import type { Task } from '../../job/analysis.ts';

/**
 * The number of values in a slab. Small slabs spread a small study over the workers, but each batch stores one object
 * for every slab.
 */
const SLAB = { least: 2e6, most: 12e6, wanted: 12 };

/**
 * The voxels at which an image holds data. If it cannot be read, the next stage reports that together with any other
 * faults.
 */
export const filledIn = (files: Files, name: string): Promise<Uint32Array | undefined> =>
  readVolume(files, name).then(
    ({ values }) => nonZeroIndices(values),
    (error) => (error instanceof InputError ? undefined : Promise.reject(error)),
  );

/**
 * Divides the candidate voxels into slabs with about equal numbers of `filled` voxels, so that the tasks take equal
 * time. No slab is too large even if all its voxels hold data.
 */
export function divideIntoSlabs(candidates: number, images: number, filled?: Uint32Array): Task[] {
  const share = Math.ceil(Math.max(SLAB.least / images, (filled?.length ?? candidates) / SLAB.wanted));
  const slabs: Task[] = [];
  for (let from = 0, to; from < candidates; from = to) {
    const even = filled ? (filled.at(countBelow(filled, from) + share) ?? candidates) : from + share;
    to = Math.min(candidates, even, from + Math.ceil(SLAB.most / images));
    slabs.push({ scoreIndex: 0, from, to });
  }
  return slabs;
}
