import { constants, crc32, gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { crcOfBoth, crcWithZeros } from '../../../core/files/crc.ts';
import { deflate, gzip } from '../../../core/files/deflate.ts';
import { gunzipSparse } from '../../../core/files/gunzip-sparse.ts';
import { generator, times } from '../../support/cohort.ts';
import { filesOf } from '../../support/memory.ts';

// zlib is the reference in both directions.

const lengths = fc.oneof(fc.nat(12), fc.integer({ min: 254, max: 270 }), fc.nat(3000), fc.nat(400_000));

/** Zeros by their number, noise of any richness, or a pattern that repeats. */
const stretch = fc
  .record({
    kind: fc.nat(3),
    length: lengths,
    period: fc.constantFrom(1, 2, 3, 4, 8, 258, 724, 32_000),
    seed: fc.nat(),
  })
  .map(({ kind, length, period, seed }) => {
    if (kind === 0) return length * (seed % 7 ? 1 : 15);
    const random = generator(seed);
    const draw = kind === 1 ? () => random.below(256) : () => Math.floor(-Math.log2(random.uniform()));
    const bytes = Buffer.alloc(kind === 3 ? period : Math.min(length, 150_000)).map(draw);
    return kind === 3 ? Buffer.alloc(length, bytes) : bytes;
  });
const stretches = fc.array(stretch, { maxLength: 6 });
const spelt = (list) => Buffer.concat(list.map((one) => (typeof one === 'number' ? Buffer.alloc(one) : one)));

async function unpack(packed, pieceBytes = 4093) {
  const copies = [];
  for await (const piece of gunzipSparse(filesOf({ a: packed }, pieceBytes).open('a'), crc32))
    copies.push(Buffer.from(piece));
  return Buffer.concat(copies);
}

it('works out the checksum of zeros, and of two stretches together', () => {
  fc.assert(
    fc.property(fc.uint8Array(), fc.uint8Array({ minLength: 1 }), lengths, (a, b, zeros) => {
      expect([crcWithZeros(crc32(a), zeros), crcOfBoth(crc32(a), crc32(b), b.length)]).toEqual([
        crc32(spelt([a, zeros])),
        crc32(spelt([a, b])),
      ]);
    }),
    { seed: 1 },
  );
});

describe('packing', () => {
  const isZlibs = (list) => {
    const expected = gzipSync(spelt(list), { strategy: constants.Z_RLE }).fill(255, 9, 10);
    return expected.equals(gzip(list));
  };

  it("gives zlib's own bytes for any content", () => {
    fc.assert(
      fc.property(stretches, (list) => void expect(isZlibs(list)).toBe(true)),
      { seed: 1, numRuns: 300 },
    );
  });

  it('gives them for maps of any density', () => {
    const random = generator(1);
    const value = (density) =>
      random.uniform() < density ? Math.round(2 ** random.below(20) * random.normal()) / 7 : 0;
    const mapOf = (density) => new Uint8Array(new Float32Array(30_000).map(() => value(density)).buffer);
    expect(times(30, (i) => isZlibs([random.below(9999), mapOf(0.8 ** i), 3, mapOf(1)]))).toEqual(
      times(30, () => true),
    );
  });

  it('gives them where a block fills, or a run ends', () => {
    const noise = Buffer.alloc(16_386).map((_, i) => i % 251);
    const cases = [
      ...times(120, (i) => [Buffer.concat([noise.subarray(i % 12), Buffer.alloc(Math.floor(i / 12))]), i % 3]),
      ...times(540, (zeros) => [zeros, Buffer.alloc(zeros, 7)]),
    ];
    expect(cases.findIndex((list) => !isZlibs(list))).toBe(-1);
  });

  it('gives them when the counts would make codes of over 15 bits', () => {
    const counts = [1, 2];
    while (counts.length < 18) counts.push(counts.at(-1) + counts.at(-2));
    const sorted = counts.flatMap((count, byte) => times(count, () => byte));
    // Dealt from both halves in turn, so that there is no run.
    const dealt = sorted.map((_, i) => sorted[(i >> 1) + (i % 2 ? 0 : sorted.length >> 1)]);
    expect(isZlibs([Uint8Array.from(dealt)])).toBe(true);
  });

  it('joins segments into one member', () => {
    fc.assert(
      fc.property(fc.array(stretches, { maxLength: 3 }), stretches, (segments, last) => {
        expect(gunzipSync(gzip(last, segments.map(deflate))).equals(spelt([...segments.flat(), ...last]))).toBe(true);
      }),
      { seed: 1, numRuns: 50 },
    );
  });
});

describe('unpacking', () => {
  const { Z_DEFAULT_STRATEGY, Z_FIXED, Z_HUFFMAN_ONLY, Z_RLE } = constants;
  const settings = fc.record({
    level: fc.constantFrom(0, 1, 6, 9),
    memLevel: fc.constantFrom(1, 8, 9),
    strategy: fc.constantFrom(Z_DEFAULT_STRATEGY, Z_DEFAULT_STRATEGY, Z_FIXED, Z_HUFFMAN_ONLY, Z_RLE),
  });

  it('reads whatever zlib packs, however it is set', async () => {
    await fc.assert(
      fc.asyncProperty(stretches, settings, fc.constantFrom(999, 65_536, 1e6), async (list, options, pieceBytes) => {
        expect((await unpack(gzipSync(spelt(list), options), pieceBytes)).equals(spelt(list))).toBe(true);
      }),
      { seed: 1, numRuns: 120 },
    );
  });

  it('passes over the extra field, name, comment and check of a header', async () => {
    const plain = gzipSync('content');
    const head = Buffer.concat([
      plain.subarray(0, 10),
      Buffer.of(0, 255),
      Buffer.alloc(65_280),
      Buffer.from('a.nii\0hi\0'),
    ]);
    head[3] = 2 | 4 | 8 | 16;
    const packed = Buffer.concat([head, Buffer.of(crc32(head), crc32(head) >> 8), plain.subarray(10)]);
    expect([String(gunzipSync(packed)), String(await unpack(packed))]).toEqual(['content', 'content']);
  });

  it('refuses a damaged file, unless its content is whole', async () => {
    const random = generator(2);
    const content = spelt([Buffer.alloc(600).map(() => random.below(9)), 200_000, Buffer.from('the end, the end')]);
    const outcomes = new Set();
    for (const options of [{}, { strategy: Z_FIXED }]) {
      const packed = gzipSync(content, options);
      for (let trial = 0; trial < 700; trial++) {
        const damaged = Buffer.from(packed);
        damaged[2 + random.below(packed.length - 2)] ^= 1 << random.below(8);
        outcomes.add(
          await unpack(damaged).then(
            (read) => read.equals(content),
            ({ code }) => code,
          ),
        );
      }
    }
    expect([...outcomes].sort()).toEqual(['Z_DATA_ERROR', true]);
  });
});
