// Run-length deflate, with the very bytes that zlib's Z_RLE gives, so that a map keeps its checksum in Node, in any
// browser, and from release to release. A map is some 28 MB, nearly all zeros, and a job writes twenty: zlib reads every
// byte of them, which takes longer than the permutations, and this is told where the zeros are.
import { Wasm } from '../wasm/wasm.ts';
import { crcOfBoth, crcWithZeros } from './crc.ts';
import { concatBytes, viewOf } from './files.ts';
import { FIXED_LENGTHS, HEADER_ORDER, LENGTHS } from './huffman.ts';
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

/** It names the fastest method, and no operating system. */
const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 4, 255);

/** What one call takes. Either makes at most some 280,000 tokens of 18 bits, which the output's second half can hold. */
const MOST_BYTES = 1 << 18;
const MOST_ZEROS = 1 << 24;
const OUTPUT_BYTES = 1 << 21;

type Packed = Omit<Segment, 'bytes'> & { parts: Uint8Array[] };

class Packer extends Wasm {
  private readonly input = this.array(Uint8Array, MOST_BYTES + 32);
  private readonly output = this.array(Uint8Array, OUTPUT_BYTES);

  constructor() {
    super(MOST_BYTES + OUTPUT_BYTES);
    const tables = [LENGTHS.base, LENGTHS.extra, Uint8Array.from(HEADER_ORDER), FIXED_LENGTHS];
    this.run.attachBlocks(this.output.byteOffset, ...tables.map((table) => this.copy(table)));
  }

  /** The last of the parts is overwritten by the next call. */
  pack(stretches: Iterable<Stretch>, last: boolean): Packed {
    const { run, input, output } = this;
    const written: Uint8Array[] = [];
    let [crc, length] = [0, 0];
    run.beginDeflate();
    for (const stretch of stretches) {
      const blank = typeof stretch === 'number';
      const size = blank ? stretch : stretch.length;
      for (let at = 0, taken; at < size; at += taken) {
        taken = Math.min(size - at, blank ? MOST_ZEROS : MOST_BYTES);
        if (blank) run.deflateZeros(taken);
        else {
          input.set(stretch.subarray(at, at + taken));
          run.deflateBytes(input.byteOffset, taken);
        }
        if (run.bitsWritten() >> 3 < OUTPUT_BYTES / 2) continue;
        written.push(output.slice(0, run.bitsWritten() >> 3));
        run.rewind();
      }
      if (size) [crc, length] = [blank ? crcWithZeros(crc, size) : crc32(stretch, crc), length + size];
    }
    run.finishDeflate(Number(last));
    return { parts: [...written, output.subarray(0, (run.bitsWritten() + 7) >> 3)], crc, length };
  }
}

let packer: Packer | undefined;

const pack = (stretches: Iterable<Stretch>, last: boolean): Packed => (packer ??= new Packer()).pack(stretches, last);

export function deflate(stretches: Iterable<Stretch>): Segment {
  const { parts, crc, length } = pack(stretches, false);
  return { bytes: concatBytes(parts), crc, length };
}

/** A gzip file of one member, which holds the content of the segments `before`, and then the stretches. */
export function gzip(stretches: Iterable<Stretch>, before: Segment[] = []): Uint8Array {
  const last = pack(stretches, true);
  let [crc, length] = [0, 0];
  for (const segment of [...before, last])
    [crc, length] = [crcOfBoth(crc, segment.crc, segment.length), length + segment.length];
  const trailer = new Uint8Array(Uint32Array.of(crc, length % 2 ** 32).buffer);
  return concatBytes([HEADER, ...before.map(({ bytes }) => bytes), ...last.parts, trailer]);
}

const ZLIB_HEADER = Uint8Array.of(0x78, 1);
const EMPTY_LAST_BLOCK = Uint8Array.of(1, 0, 0, 255, 255);
const ADLER_PRIME = 65521;

function adler32(bytes: Uint8Array): number {
  let low = 1;
  let high = 0;
  for (let i = 0; i < bytes.length; i++) {
    if ((low += bytes[i]) >= ADLER_PRIME) low -= ADLER_PRIME;
    if ((high += low) >= ADLER_PRIME) high -= ADLER_PRIME;
  }
  return (high << 16) | low;
}

/** A zlib stream (RFC 1950). */
export function zlib(content: Uint8Array): Uint8Array {
  const check = new Uint8Array(4);
  viewOf(check).setUint32(0, adler32(content));
  return concatBytes([ZLIB_HEADER, deflate([content]).bytes, EMPTY_LAST_BLOCK, check]);
}
