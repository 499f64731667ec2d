// Writes tokens as the blocks of deflate (RFC 1951), each in the shortest of the three forms.
import { findCodes, findLengths, LONGEST_CODE } from './code-lengths';

/** A token is a byte; or this plus a length, for that many more of the byte before. Alone, it ends a block. */
export const MATCH = 256;
export const LONGEST_MATCH = 258;

const TOKENS = MATCH + LONGEST_MATCH + 1;
const FIRST_LENGTH_SYMBOL = 257;
const SYMBOLS = 286;
const FIXED_SYMBOLS = 288;
const FIXED_DISTANCE_BITS = 5;
const HEADER_SYMBOLS = 19;
/** Only the distance 1 is used, but a code needs two, of one bit each. */
const DISTANCES = 2;

const counts = changetype<StaticArray<i32>>(memory.data(4 * TOKENS));
const bySymbol = changetype<StaticArray<i32>>(memory.data(4 * SYMBOLS));
const lengths = changetype<StaticArray<u8>>(memory.data(SYMBOLS));
const codes = changetype<StaticArray<i32>>(memory.data(4 * FIXED_SYMBOLS));
const symbolOf = changetype<StaticArray<u16>>(memory.data(2 * TOKENS));
/** For each token, all its bits, and in the lowest five their number: in the block's own code, and in the fixed one. */
const ownSpellings = changetype<StaticArray<i32>>(memory.data(4 * TOKENS));
const fixedSpellings = changetype<StaticArray<i32>>(memory.data(4 * TOKENS));
/** The header's symbols, each with the value of its extra bits from bit 5 on, and the lengths of their own code. */
const header = changetype<StaticArray<u16>>(memory.data(2 * (SYMBOLS + DISTANCES)));
const headerLengths = changetype<StaticArray<u8>>(memory.data(HEADER_SYMBOLS));
let headerSize = 0;
/** How many symbols, and how many of the header's own, have their lengths given. */
let used = 0;
let given = 0;

/** The tables of core/files/huffman.ts. */
let lengthBase = changetype<StaticArray<u16>>(0);
let lengthExtra = changetype<StaticArray<u8>>(0);
let headerOrder = changetype<StaticArray<u8>>(0);

let output: usize = 0;
let bit = 0;
let lastByte = 0;

export function attachBlocks(outputAt: usize, baseAt: usize, extraAt: usize, orderAt: usize, fixedAt: usize): void {
  output = outputAt;
  lengthBase = changetype<StaticArray<u16>>(baseAt);
  lengthExtra = changetype<StaticArray<u8>>(extraAt);
  headerOrder = changetype<StaticArray<u8>>(orderAt);
  for (let token = 0, symbol = 0; token < TOKENS; token++) {
    if (FIRST_LENGTH_SYMBOL + symbol + 1 < SYMBOLS && token - MATCH >= <i32>lengthBase[symbol + 1]) symbol++;
    symbolOf[token] = <u16>(token <= MATCH ? token : FIRST_LENGTH_SYMBOL + symbol);
  }
  spell(changetype<StaticArray<u8>>(fixedAt), FIXED_SYMBOLS, FIXED_DISTANCE_BITS, fixedSpellings);
}

export function beginBlocks(): void {
  bit = 0;
}

export function bitsWritten(): i32 {
  return bit;
}

/** Goes on at the start of the output, once its whole bytes have been taken. */
export function rewind(): void {
  store<u8>(output, load<u8>(output + (bit >> 3)));
  bit &= 7;
}

function write(bits: i32, count: i32): void {
  const at = output + (bit >> 3);
  store<i32>(at, ((<i32>load<u8>(at)) & ((1 << (bit & 7)) - 1)) | (bits << (bit & 7)));
  bit += count;
}

/** The code of the distance is all zeros. */
function spell(codeLengths: StaticArray<u8>, symbols: i32, distanceBits: i32, spellings: StaticArray<i32>): void {
  findCodes(codeLengths, symbols, codes);
  for (let token = 0; token <= MATCH; token++) spellings[token] = codes[token];
  for (let token = MATCH + 3; token < TOKENS; token++) {
    const code = codes[symbolOf[token]];
    const which = <i32>symbolOf[token] - FIRST_LENGTH_SYMBOL;
    const rest = token - MATCH - <i32>lengthBase[which];
    spellings[token] = code + (rest << (5 + (code & 31))) + <i32>lengthExtra[which] + distanceBits;
  }
}

/** In a header, 16 repeats the last length, and 17 and 18 repeat zero. */
function extraBitsOf(symbol: i32): i32 {
  return symbol < 16 ? 0 : symbol == 18 ? 7 : symbol - 14;
}

/** Lists the code lengths as a header gives them, finds the code for that, and gives the header's bits. */
function planHeader(): i32 {
  for (used = SYMBOLS; lengths[used - 1] == 0;) used--;
  headerSize = 0;
  for (let at = 0, before = -1; at < used;) {
    const length = <i32>lengths[at];
    const fresh = <i32>(length != 0 && length != before);
    let count = 1;
    for (const most = min(used - at, length ? 6 + fresh : 138); count < most && <i32>lengths[at + count] == length;)
      count++;
    if (count < 3 + fresh) for (let i = 0; i < count; i++) header[headerSize++] = <u16>length;
    else {
      if (fresh) header[headerSize++] = <u16>length;
      const symbol = length ? 16 : count <= 10 ? 17 : 18;
      header[headerSize++] = <u16>(symbol | ((count - fresh - (symbol == 18 ? 11 : 3)) << 5));
    }
    at += count;
    before = length;
  }
  for (let i = 0; i < DISTANCES; i++) header[headerSize++] = 1;
  memory.fill(changetype<usize>(bySymbol), 0, 4 * HEADER_SYMBOLS);
  for (let i = 0; i < headerSize; i++) bySymbol[header[i] & 31] += 1;
  findLengths(bySymbol, HEADER_SYMBOLS, 7, headerLengths);
  for (given = HEADER_SYMBOLS; given > 4 && headerLengths[headerOrder[given - 1]] == 0;) given--;
  let bits = 14 + 3 * given;
  for (let symbol = 0; symbol < HEADER_SYMBOLS; symbol++)
    bits += bySymbol[symbol] * (<i32>headerLengths[symbol] + extraBitsOf(symbol));
  return bits;
}

function writeHeader(): void {
  write((used - FIRST_LENGTH_SYMBOL) | ((DISTANCES - 1) << 5) | ((given - 4) << 10), 14);
  for (let i = 0; i < given; i++) write(headerLengths[headerOrder[i]], 3);
  findCodes(headerLengths, HEADER_SYMBOLS, codes);
  for (let i = 0; i < headerSize; i++) {
    const symbol = (<i32>header[i]) & 31;
    write(codes[symbol] >> 5, codes[symbol] & 31);
    write((<i32>header[i]) >> 5, extraBitsOf(symbol));
  }
}

/** The bytes of a block with these spellings, and a header of this many bits. */
function sizeOf(spellings: StaticArray<i32>, headerBits: i32): i32 {
  let bits = 3 + headerBits;
  for (let token = 0; token < TOKENS; token++) bits += counts[token] * (spellings[token] & 31);
  return (bits + 7) >> 3;
}

export function writeBlock(tokens: StaticArray<u16>, size: i32, last: bool): void {
  memory.fill(changetype<usize>(counts), 0, 4 * TOKENS);
  for (let i = 0; i < size; i++) counts[tokens[i]] += 1;
  counts[MATCH] = 1;
  memory.fill(changetype<usize>(bySymbol), 0, 4 * SYMBOLS);
  let content = 0;
  for (let token = 0; token < TOKENS; token++) {
    bySymbol[symbolOf[token]] += counts[token];
    content += counts[token] * (token < MATCH ? 1 : token - MATCH);
  }
  findLengths(bySymbol, SYMBOLS, LONGEST_CODE, lengths);
  spell(lengths, SYMBOLS, 1, ownSpellings);
  const own = sizeOf(ownSpellings, planHeader());
  const fixed = sizeOf(fixedSpellings, 0);
  const kind = content + 4 <= min(own, fixed) ? 0 : fixed <= own ? 1 : 2;
  write((<i32>last) | (kind << 1), 3);
  if (kind == 2) writeHeader();
  if (kind == 0) writeStored(tokens, size, content);
  else writeCoded(tokens, size, kind == 2 ? ownSpellings : fixedSpellings);
  let literal = size - 1;
  while (literal >= 0 && <i32>tokens[literal] >= MATCH) literal--;
  if (literal >= 0) lastByte = tokens[literal];
}

/** An empty stored block, which brings the bits to a whole byte. */
export function alignBlocks(): void {
  write(0, 3);
  writeStored(header, 0, 0);
}

function writeStored(tokens: StaticArray<u16>, size: i32, length: i32): void {
  write(0, -bit & 7);
  write(length, 16);
  write(length ^ 0xffff, 16);
  for (let i = 0, byte = lastByte; i < size; i++) {
    const token = <i32>tokens[i];
    if (token < MATCH) byte = token;
    for (let left = token < MATCH ? 1 : token - MATCH; left; left--) write(byte, 8);
  }
}

/** Two tokens at a time, which take at most 42 bits. */
function writeCoded(tokens: StaticArray<u16>, size: i32, spellings: StaticArray<i32>): void {
  let at = output + (bit >> 3);
  let count = bit & 7;
  let bits = (<u64>load<u8>(at)) & (<u64>((1 << count) - 1));
  for (let i = 0; i + 1 < size; i += 2) {
    const first: u64 = spellings[tokens[i]];
    const second: u64 = spellings[tokens[i + 1]];
    bits |= ((first >> 5) | ((second >> 5) << (first & 31))) << count;
    count += i32((first & 31) + (second & 31));
    store<u64>(at, bits);
    at += count >> 3;
    bits >>= count & 56;
    count &= 7;
  }
  bit = 8 * <i32>(at - output) + count;
  if (size & 1) write(spellings[tokens[size - 1]] >> 5, spellings[tokens[size - 1]] & 31);
  write(spellings[MATCH] >> 5, spellings[MATCH] & 31);
}
