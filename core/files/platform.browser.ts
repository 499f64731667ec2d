// The browser's version of platform.ts.
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import checksum from 'crc-32';
import { Deflate } from 'fflate';
import { concatBytes } from './files.ts';
import type * as Node from './platform.ts';

export const crc32 = ({ buffer, byteOffset, byteLength }: ArrayBufferView, before = 0): number =>
  checksum.buf(new Uint8Array(buffer, byteOffset, byteLength), before) >>> 0;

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

export const deflateBlocks: typeof Node.deflateBlocks = (content) => {
  const parts: Uint8Array[] = [];
  const packer = new Deflate({ level: 1, mem: 0 }, (part) => parts.push(part));
  packer.push(content);
  packer.flush(true);
  return concatBytes(parts);
};

/** The browser's DecompressionStream is no faster than ours, and refuses a second member, as bgzip writes, and padding. */
export const nativeGunzip: typeof Node.nativeGunzip = undefined;
