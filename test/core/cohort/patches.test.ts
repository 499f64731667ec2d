import fc from 'fast-check';
import { expect, it } from 'vitest';
import { findPatches, overlapOf, testedVoxels } from '../../../core/cohort/patches.ts';
import { generator, times } from '../../support/cohort.ts';
import { AFFINE } from '../../support/nifti.ts';

// The grid is taken in windows of 32,768 voxels, so these runs start and end on their edges, and span and skip whole ones.
const grid = { shape: [64, 64, 50], affine: AFFINE, space: 1 };
const VOXELS = 64 * 64 * 50;

function cohortOf(seed, subjects) {
  const random = generator(seed);
  const first = random.below(3000);
  const bound = () =>
    [random.below(VOXELS), first + 32_768 * random.below(6) + random.below(3), VOXELS, first][random.below(4)];
  return times(subjects, () => {
    const bounds = [...new Set(times(random.below(9), bound))].sort((a, b) => a - b);
    return Uint32Array.from(bounds.slice(bounds.length % 2));
  });
}

it('finds the overlap and the patches that a look at every voxel finds', () => {
  const property = fc.property(fc.nat(), fc.constantFrom(1, 2, 5, 33, 70), (seed, subjects) => {
    const lesions = cohortOf(seed, subjects);
    const bounds = new Set(lesions.flatMap((runs) => [...runs]));
    let who = [];
    const damaged = times(VOXELS, (voxel) => {
      if (bounds.has(voxel))
        who = [...lesions.keys()].filter((s) => lesions[s].filter((bound) => bound <= voxel).length % 2);
      return who;
    });
    const covered = [...damaged.keys()].filter((voxel) => damaged[voxel].length);
    const overlap = overlapOf(grid, lesions);
    expect([overlap.voxels.join(), overlap.counts.join()]).toEqual([
      covered.join(),
      covered.map((voxel) => damaged[voxel].length).join(),
    ]);

    const { voxels } = testedVoxels(overlap, subjects, subjects >> 2);
    const { patchOf, patterns, words, count } = findPatches(voxels, lesions);
    const members = times(count, (patch) =>
      [...lesions.keys()].filter((s) => (patterns[patch * words + (s >> 5)] >>> (s % 32)) & 1).join(),
    );
    expect(new Set(members).size).toBe(count);
    expect(voxels.findIndex((voxel, place) => members[patchOf[place]] !== damaged[voxel].join())).toBe(-1);
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});

it('lists an overlap of over a million voxels', () => {
  const { voxels, counts } = overlapOf({ ...grid, shape: [200, 200, 100] }, [
    Uint32Array.of(5, 2_500_005),
    Uint32Array.of(2_500_000, 4e6),
  ]);
  expect([voxels.length, voxels.every((voxel, i) => voxel === i + 5), counts.filter((n) => n === 2).length]).toEqual([
    4e6 - 5,
    true,
    5,
  ]);
});
