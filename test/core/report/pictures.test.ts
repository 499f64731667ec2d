import { inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { decode } from 'fast-png';
import { expect, it } from 'vitest';
import { pngUrl } from '../../../core/report/png.ts';
import { indicesIn } from '../../../core/report/slices.ts';
import { generator, times } from '../../support/cohort.ts';

it('writes pictures that another reader gives back, with every checksum right', () => {
  const side = fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 300 }));
  fc.assert(
    fc.property(side, side, fc.integer({ min: 1, max: 256 }), fc.nat(), (width, height, colours, seed) => {
      const random = generator(seed);
      const palette = times(colours, (i) => [i, 255 - i, (7 * i) % 256]);
      const data = Uint8Array.from(times(width * height, () => Math.floor(Math.abs(random.normal() * 90)) % colours));
      data.fill(colours - 1, 0, data.length >> 1);
      const bytes = Buffer.from(pngUrl(width, height, data, palette).split(',')[1], 'base64');
      const read = decode(bytes, { checkCrc: true });
      expect(read).toMatchObject({ width, height, palette });
      expect(Buffer.from(read.data).equals(data)).toBe(true);
      // Unlike that reader, zlib checks the Adler sum.
      expect(inflateSync(bytes.subarray(bytes.indexOf('IDAT') + 4, -16))).toHaveLength((width + 1) * height);
    }),
    { seed: 1, numRuns: 40 },
  );
});

it("finds each pixel's voxel in a region, in whatever order they come", () => {
  fc.assert(
    fc.property(
      fc.uniqueArray(fc.nat(20), { maxLength: 15 }),
      fc.array(fc.integer({ min: -1, max: 22 }), { maxLength: 40 }),
      fc.boolean(),
      (region, voxels, inOrder) => {
        for (const list of inOrder ? [region, voxels] : [region]) list.sort((a, b) => a - b);
        expect([...indicesIn(Uint32Array.from(region), Int32Array.from(voxels))]).toEqual(
          voxels.map((voxel) => region.indexOf(voxel)),
        );
      },
    ),
    { seed: 1, numRuns: 500 },
  );
});
