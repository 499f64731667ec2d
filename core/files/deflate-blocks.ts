// Writes tokens as the blocks of deflate (RFC 1951), each in the shortest of the three forms.
import { codeLengths } from './code-lengths.ts';
import { concatBytes, viewOf } from './files.ts';
import {
  codesOf,
  END_OF_BLOCK,
  FIXED_DISTANCE_BITS,
  FIXED_LENGTHS,
  HEADER_ORDER,
  LENGTHS,
  LONGEST_CODE,
  LONGEST_MATCH,
} from './huffman.ts';

/** A token is a byte; or this plus a length, for that many more of the byte before. */
export const MATCH = 256;
export const BLOCK_TOKENS = 16_383;

const TOKENS = MATCH + LONGEST_MATCH + 1;
const SYMBOL_OF = new Uint16Array(TOKENS).map((_, token) =>
  token < MATCH ? token : END_OF_BLOCK + 1 + LENGTHS.base.findLastIndex((base) => base <= token - MATCH),
);
/** Only the distance 1 is used, but a code needs two. */
const DISTANCE_LENGTHS = Uint8Array.of(1, 1);
/** In a header, 16 repeats the last length, and 17 and 18 repeat zero: the least count of each, and its extra bits. */
const REPEATS: Record<number, [number, number]> = { 16: [3, 2], 17: [3, 3], 18: [11, 7] };

/** Appends the header's symbols for these lengths, each with the value of its extra bits from bit 5 on. */
function spellLengths(lengths: Uint8Array, spelt: number[]): void {
  for (let at = 0, before = -1; at < lengths.length;) {
    const length = lengths[at];
    const fresh = Number(length !== 0 && length !== before);
    let count = 1;
    while (count < (length ? 6 + fresh : 138) && lengths[at + count] === length) count++;
    if (count < 3 + fresh) for (let i = 0; i < count; i++) spelt.push(length);
    else {
      if (fresh) spelt.push(length);
      const symbol = length ? 16 : count <= 10 ? 17 : 18;
      spelt.push(symbol | ((count - fresh - REPEATS[symbol][0]) << 5));
    }
    at += count;
    before = length;
  }
}

/** The values and bit counts, in turn, that tell a block's own code lengths. */
function headerOf(lengths: Uint8Array): number[] {
  const used = lengths.findLastIndex(Boolean) + 1;
  const spelt: number[] = [];
  spellLengths(lengths.subarray(0, used), spelt);
  spellLengths(DISTANCE_LENGTHS, spelt);
  const counts = new Int32Array(HEADER_ORDER.length);
  for (const entry of spelt) counts[entry & 31]++;
  const own = codeLengths(counts, 7);
  const codes = codesOf(own) as Uint16Array;
  const given = Math.max(4, HEADER_ORDER.findLastIndex((symbol) => own[symbol]) + 1);
  const header = [used - 257, 5, DISTANCE_LENGTHS.length - 1, 5, given - 4, 4];
  for (let i = 0; i < given; i++) header.push(own[HEADER_ORDER[i]], 3);
  for (const entry of spelt) {
    const symbol = entry & 31;
    header.push(codes[symbol] | ((entry >> 5) << own[symbol]), own[symbol] + (symbol < 16 ? 0 : REPEATS[symbol][1]));
  }
  return header;
}

/** For each token, all its bits, and in the lowest five their number. The code of the distance is all zeros. */
function spellings(lengths: Uint8Array, distanceBits: number): Int32Array {
  const codes = codesOf(lengths) as Uint16Array;
  const spelt = new Int32Array(TOKENS);
  for (let token = 0; token <= END_OF_BLOCK; token++) spelt[token] = (codes[token] << 5) | lengths[token];
  for (let token = MATCH + 3; token < TOKENS; token++) {
    const symbol = SYMBOL_OF[token];
    const rest = token - MATCH - LENGTHS.base[symbol - 257];
    spelt[token] =
      ((codes[symbol] | (rest << lengths[symbol])) << 5) |
      (lengths[symbol] + LENGTHS.extra[symbol - 257] + distanceBits);
  }
  return spelt;
}

const FIXED_SPELLINGS = spellings(FIXED_LENGTHS, FIXED_DISTANCE_BITS);

function tally(tokens: Uint16Array): Int32Array {
  const counts = new Int32Array(TOKENS);
  for (let i = 0; i < tokens.length; i++) counts[tokens[i]]++;
  counts[END_OF_BLOCK] = 1;
  return counts;
}

/** The bytes of a block with these spellings, and a header of this many bits. */
function sizeOf(counts: Int32Array, spelt: Int32Array, headerBits: number): number {
  let bits = 3 + headerBits;
  for (let token = 0; token < TOKENS; token++) bits += counts[token] * (spelt[token] & 31);
  return (bits + 7) >> 3;
}

export class BlockWriter {
  private readonly written: Uint8Array[] = [];
  /** No block is longer than in the fixed code, where a token takes at most 18 bits. */
  private readonly output = new Uint8Array(3 * BLOCK_TOKENS);
  private readonly view = viewOf(this.output);
  private bit = 0;
  private lastByte = 0;

  add(tokens: Uint16Array, last: boolean): void {
    const counts = tally(tokens);
    const bySymbol = new Int32Array(END_OF_BLOCK + 1 + LENGTHS.base.length);
    let content = 0;
    for (let token = 0; token < TOKENS; token++) {
      bySymbol[token === END_OF_BLOCK ? token : SYMBOL_OF[token]] += counts[token];
      content += counts[token] * (token < MATCH ? 1 : token - MATCH);
    }
    const lengths = codeLengths(bySymbol, LONGEST_CODE);
    const [header, spelt] = [headerOf(lengths), spellings(lengths, 1)];
    let headerBits = 0;
    for (let i = 1; i < header.length; i += 2) headerBits += header[i];
    const [own, fixed] = [sizeOf(counts, spelt, headerBits), sizeOf(counts, FIXED_SPELLINGS, 0)];
    const kind = content + 4 <= Math.min(own, fixed) ? 0 : fixed <= own ? 1 : 2;
    this.write(Number(last) | (kind << 1), 3);
    if (kind === 2) for (let i = 0; i < header.length; i += 2) this.write(header[i], header[i + 1]);
    if (kind === 0) this.writeStored(tokens, content);
    else this.writeCoded(tokens, kind === 2 ? spelt : FIXED_SPELLINGS);
    this.lastByte = tokens.findLast((token) => token < MATCH) ?? this.lastByte;
    this.written.push(this.output.slice(0, this.bit >> 3));
    this.output[0] = this.output[this.bit >> 3];
    this.bit &= 7;
  }

  /** An empty stored block, which brings the bits to a whole byte. */
  align(): void {
    this.write(0, 3);
    this.writeStored(new Uint16Array(0), 0);
  }

  bytes(): Uint8Array {
    return concatBytes([...this.written, this.output.subarray(0, (this.bit + 7) >> 3)]);
  }

  private write(bits: number, count: number): void {
    const at = this.bit >> 3;
    const shift = this.bit & 7;
    this.view.setInt32(at, (this.output[at] & ((1 << shift) - 1)) | (bits << shift), true);
    this.bit += count;
  }

  private writeStored(tokens: Uint16Array, length: number): void {
    this.write(0, -this.bit & 7);
    this.write(length, 16);
    this.write(length ^ 0xffff, 16);
    let byte = this.lastByte;
    for (const token of tokens) {
      if (token < MATCH) byte = token;
      for (let left = token < MATCH ? 1 : token - MATCH; left; left--) this.write(byte, 8);
    }
  }

  private writeCoded(tokens: Uint16Array, spelt: Int32Array): void {
    const { view } = this;
    let at = this.bit >> 3;
    let count = this.bit & 7;
    let bits = this.output[at] & ((1 << count) - 1);
    for (let i = 0; i < tokens.length; i++) {
      const spelling = spelt[tokens[i]];
      bits |= (spelling >> 5) << count;
      count += spelling & 31;
      view.setInt32(at, bits, true);
      at += count >> 3;
      bits >>= count & 24;
      count &= 7;
    }
    this.bit = 8 * at + count;
    this.write(spelt[END_OF_BLOCK] >> 5, spelt[END_OF_BLOCK] & 31);
  }
}
