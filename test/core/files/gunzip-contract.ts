import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { generator } from '../../support/cohort.ts';

/** What unpacking must do on any platform. `read` unpacks a file called a, which arrives in pieces of a given size. */
export function gunzipContract(read) {
  it('gives back any members, with any padding, however the stream is cut', async () => {
    const sizes = fc.array(fc.constantFrom(0, 5, 2 ** 18, 2 ** 19, 300_001), { minLength: 1, maxLength: 3 });
    const property = fc.asyncProperty(
      sizes,
      fc.constantFrom(0, 1, 700),
      fc.constantFrom(1, 20, 25, 4093),
      async (lengths, padding, pieceBytes) => {
        const random = generator(padding);
        const members = lengths.map((length) =>
          Buffer.alloc(length).map((zero, i) => (i % 9973 ? zero : random.below(256))),
        );
        expect(
          (
            await read(Buffer.concat([...members.map((member) => gzipSync(member)), Buffer.alloc(padding)]), pieceBytes)
          ).equals(Buffer.concat(members)),
        ).toBe(true);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it('refuses a stream that is cut short anywhere, or has a wrong checksum', async () => {
    const whole = gzipSync('some text, some text');
    for (let length = 2; length < whole.length; length++)
      await expect(read(whole.subarray(0, length), 7)).rejects.toThrow(/^a: the gzip data are damaged or cut short/);
    const flipped = whole.map((byte, i) => (i === whole.length - 6 ? byte ^ 1 : byte));
    await expect(read(flipped, 7)).rejects.toThrow(/^a: .*incorrect data check/);
  });
}
