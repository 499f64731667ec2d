// What platform.ts is to Node.
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import checksum from 'crc-32';
import { crcWithZeros } from './crc.ts';
import { gunzipSparse } from './gunzip-sparse.ts';
import type * as Node from './platform.ts';

const BLOCK_BYTES = 4096;

/** A script sums slowly, so it passes over what is blank. */
export function crc32({ buffer, byteOffset, byteLength }: ArrayBufferView, before = 0): number {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  let crc = before;
  for (let from = 0; from < byteLength; from += BLOCK_BYTES) {
    const to = Math.min(byteLength, from + BLOCK_BYTES);
    crc = isBlank(bytes, from, to) ? crcWithZeros(crc, to - from) : checksum.buf(bytes.subarray(from, to), crc) >>> 0;
  }
  return crc;
}

export const startSha256: typeof Node.startSha256 = () => {
  const hash = sha256.create();
  return { update: (bytes) => hash.update(bytes), hex: () => bytesToHex(hash.digest()) };
};

export const toBase64: typeof Node.toBase64 = (bytes) =>
  btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));

export const isBlank: typeof Node.isBlank = (bytes, from, to) => {
  const first = Math.min(to, from + (-(bytes.byteOffset + from) & 3));
  const last = to - ((to - first) & 15);
  let bits = 0;
  for (let i = from; i < first; i++) bits |= bytes[i];
  for (let i = last; i < to; i++) bits |= bytes[i];
  if (last === first) return bits === 0;
  const words = new Int32Array(bytes.buffer, bytes.byteOffset + first, (last - first) / 4);
  for (let i = 0; i < words.length && bits === 0; i += 4) bits |= words[i] | words[i + 1] | words[i + 2] | words[i + 3];
  return bits === 0;
};

export const swapped: typeof Node.swapped = (bytes, width) => bytes.map((_, i) => bytes[i ^ (width - 1)]);

/** The browser's DecompressionStream is no faster, and refuses a second member, as bgzip writes, and any padding. */
export const gunzip: typeof Node.gunzip = async function* (stream, fleeting) {
  for await (const piece of gunzipSparse(stream, crc32)) yield fleeting ? piece : piece.slice();
};
