import fc from 'fast-check';
import { expect, it } from 'vitest';
import { divideIntoSlabs } from '../../../core/analyses/group/slabs.ts';
import { generator, times } from '../../support/cohort.ts';
import { imageFiles } from '../../support/group.ts';
import { analyse } from '../../support/memory.ts';

it('puts every voxel in one slab, and none too many or too much data in any', () => {
  const sizes = [fc.integer({ min: 1, max: 300_000 }), fc.integer({ min: 3, max: 5000 }), fc.nat(100), fc.nat(100)];
  const property = fc.property(...sizes, (voxels, images, a, b) => {
    const filled = Uint32Array.from(times(voxels, (i) => i).slice((a * voxels) / 100, (b * voxels) / 100));
    for (const known of [filled, undefined]) {
      const slabs = divideIntoSlabs(voxels, images, known);
      expect([0, ...slabs.map(({ to }) => to)]).toEqual([...slabs.map(({ from }) => from), voxels]);
      expect(Math.max(...slabs.map(({ from, to }) => (to - from - 1) * images))).toBeLessThan(12e6);
      if (!known?.length) continue;
      const held = slabs.map(({ from, to }) => Math.min(to, known.at(-1) + 1) - Math.max(from, known[0]));
      expect(Math.max(...held) - 1).toBeLessThan(Math.max(2e6 / images, known.length / 12));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

it('gives each voxel its own t across slabs and batches, where images lack different voxels', async () => {
  const [shape, voxels, random] = [[60, 60, 60], 216_000, generator(1)];
  const images = times(23, (s) =>
    times(voxels, (voxel) => (voxel < 9000 || voxel % 97 === s ? 0 : Math.fround(0.5 + random.uniform()))),
  );
  const result = await analyse('group', imageFiles(images, shape), {
    images: ['images'],
    permutations: 19,
    workers: 4,
  });
  const wrong = result.map('stat').findIndex((t, voxel) => {
    const values = images.map((image) => image[voxel]);
    const mean = values.reduce((a, b) => a + b) / 23;
    const error = Math.sqrt(values.reduce((total, value) => total + (value - mean) ** 2, 0) / 22 / 23);
    return !(Math.abs(t - (values.includes(0) ? 0 : mean / error)) < 1e-4);
  });
  expect(wrong).toBe(-1);
});
