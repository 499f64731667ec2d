// Run-length deflate, with the very bytes that zlib's Z_RLE gives, so that a map keeps its checksum in Node, in any
// browser, and from release to release. A map is some 28 MB, nearly all zeros, and a job writes twenty: zlib reads every
// byte of them, which takes longer than the permutations, and this is told where the zeros are.
import { crcOfBoth, crcWithZeros } from './crc.ts';
import { BLOCK_TOKENS, BlockWriter, MATCH } from './deflate-blocks.ts';
import { concatBytes, viewOf } from './files.ts';
import { LONGEST_MATCH } from './huffman.ts';
import { crc32 } from './platform.ts';

/** Bytes, or a number of zeros. Each is finished with before the next is asked for, so its memory can be used again. */
export type Stretch = Uint8Array | number;

/** Blocks that end on a byte and refer to nothing before them, so that they can be packed apart and joined. */
export interface Segment {
  bytes: Uint8Array;
  /** Of the content. */
  crc: number;
  length: number;
}

const SHORTEST_MATCH = 3;
/** It names the fastest method, and no operating system. */
const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 4, 255);

/** A run of one byte is that byte, and then matches for as long as three are left. */
class Tokens {
  readonly blocks = new BlockWriter();
  private readonly tokens = new Uint16Array(BLOCK_TOKENS);
  private held = 0;
  /** The run that is open: its byte, and how many follow the first. */
  private byte = -1;
  private repeats = 0;

  addZeros(zeros: number): void {
    if (zeros === 0) return;
    if (this.byte === 0) this.repeats++;
    else this.open(0);
    this.repeats += zeros - 1;
  }

  addBytes(bytes: Uint8Array): void {
    const view = viewOf(bytes);
    for (let at = 0; at < bytes.length;) {
      const end = endOfRun(bytes, view, at, this.byte);
      this.repeats += end - at;
      if (end === bytes.length) return;
      this.open(bytes[end]);
      at = this.addLiterals(bytes, end + 1);
    }
  }

  finish(last: boolean): void {
    this.close();
    if (last || this.held) this.blocks.add(this.tokens.subarray(0, this.held), last);
  }

  /** Takes bytes until a match may begin, and gives where that is. It leaves the filling of the block to `add`. */
  private addLiterals(bytes: Uint8Array, from: number): number {
    const { tokens } = this;
    let { held, byte } = this;
    let at = from;
    for (const stop = Math.min(bytes.length - SHORTEST_MATCH, from + BLOCK_TOKENS - 1 - held); at < stop; at++) {
      if (bytes[at] === byte && bytes[at + 1] === byte && bytes[at + 2] === byte) break;
      tokens[held++] = byte = bytes[at];
    }
    this.held = held;
    this.byte = byte;
    return at;
  }

  private open(byte: number): void {
    this.close();
    this.add((this.byte = byte));
  }

  private close(): void {
    let left = this.repeats;
    for (; left >= SHORTEST_MATCH; left -= Math.min(left, LONGEST_MATCH))
      this.add(MATCH + Math.min(left, LONGEST_MATCH));
    for (; left; left--) this.add(this.byte);
    this.repeats = 0;
  }

  private add(token: number): void {
    this.tokens[this.held++] = token;
    if (this.held < BLOCK_TOKENS) return;
    this.blocks.add(this.tokens, false);
    this.held = 0;
  }
}

function endOfRun(bytes: Uint8Array, view: DataView, from: number, byte: number): number {
  let at = from;
  if (byte >= 0)
    for (const word = Math.imul(byte, 0x01010101); at + 4 <= bytes.length && view.getInt32(at) === word;) at += 4;
  while (at < bytes.length && bytes[at] === byte) at++;
  return at;
}

function pack(stretches: Iterable<Stretch>, last: boolean): Segment {
  const tokens = new Tokens();
  let [crc, length] = [0, 0];
  for (const stretch of stretches) {
    if (typeof stretch === 'number') {
      tokens.addZeros(stretch);
      [crc, length] = [crcWithZeros(crc, stretch), length + stretch];
    } else if (stretch.length) {
      tokens.addBytes(stretch);
      [crc, length] = [crc32(stretch, crc), length + stretch.length];
    }
  }
  tokens.finish(last);
  if (!last) tokens.blocks.align();
  return { bytes: tokens.blocks.bytes(), crc, length };
}

export const deflate = (stretches: Iterable<Stretch>): Segment => pack(stretches, false);

/** A gzip file of one member, which holds the content of the segments `before`, and then the stretches. */
export function gzip(stretches: Iterable<Stretch>, before: Segment[] = []): Uint8Array {
  const segments = [...before, pack(stretches, true)];
  let [crc, length] = [0, 0];
  for (const segment of segments)
    [crc, length] = [crcOfBoth(crc, segment.crc, segment.length), length + segment.length];
  const trailer = new Uint8Array(Uint32Array.of(crc, length % 2 ** 32).buffer);
  return concatBytes([HEADER, ...segments.map(({ bytes }) => bytes), trailer]);
}
