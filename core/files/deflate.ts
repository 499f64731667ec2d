// A map is some 28 MB, nearly all zeros, and a job writes twenty. To pack every byte would take longer than the
// permutations, so only what is filled is packed, and ready-made blocks of zeros are put between.
import { crcOfBoth } from './crc.ts';
import { concatBytes } from './files.ts';
import { crc32, deflateBlocks } from './platform.ts';

/** Blocks that end on a byte and refer to nothing before them, so that they can be packed apart and joined. */
export interface Segment {
  bytes: Uint8Array;
  /** The checksum and length of the unpacked content. */
  crc: number;
  length: number;
}

/** The header names the fastest compression, and an unknown operating system. */
export const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 4, 255);
export const EMPTY_LAST_BLOCK = Uint8Array.of(1, 0, 0, 255, 255);
export const gzipTrailer = (crc: number, length: number): Uint8Array =>
  new Uint8Array(Uint32Array.of(crc, length % 2 ** 32).buffer);

export const deflate = (content: Uint8Array): Segment => ({
  bytes: deflateBlocks(content),
  crc: crc32(content),
  length: content.length,
});

/** Entry k holds 2^k zeros. */
const ZEROS: Segment[] = [];

export function* deflateZeros(length: number): Generator<Segment> {
  for (let k = 18, left = length; left > 0; k--)
    for (; left >= 2 ** k; left -= 2 ** k) yield (ZEROS[k] ??= deflate(new Uint8Array(2 ** k)));
}

/** A gzip file of one member. */
export function gzip(segments: Segment[]): Uint8Array {
  const crc = segments.reduce((before, segment) => crcOfBoth(before, segment.crc, segment.length), 0);
  const length = segments.reduce((before, segment) => before + segment.length, 0);
  return concatBytes([GZIP_HEADER, ...segments.map(({ bytes }) => bytes), EMPTY_LAST_BLOCK, gzipTrailer(crc, length)]);
}
