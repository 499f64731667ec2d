// Turns bytes into the tokens of run-length deflate; core/files/deflate.ts says what that is for.
// A run of one byte is that byte, and then matches for as long as three are left.
import { alignBlocks, beginBlocks, LONGEST_MATCH, MATCH, writeBlock } from './deflate-blocks';

const BLOCK_TOKENS = 16383;
const SHORTEST_MATCH = 3;

/** Literals are written sixteen at a time, whether or not all are kept. */
const tokens = changetype<StaticArray<u16>>(memory.data(2 * (BLOCK_TOKENS + 16)));
let held = 0;
/** The run that is open: its byte, and how many follow the first and have no token yet. */
let byte = -1;
let repeats = 0;

export function beginDeflate(): void {
  beginBlocks();
  held = repeats = 0;
  byte = -1;
}

export function deflateZeros(zeros: i32): void {
  if (byte == 0) repeat(1);
  else open(0);
  repeat(zeros - 1);
}

/** It reads up to 18 bytes past the end, and makes no use of them. */
export function deflateBytes(from: usize, length: usize): void {
  const to = from + length;
  for (let at = from; at < to;) {
    const end = byte < 0 ? at : endOfRun(at, to);
    repeat(<i32>(end - at));
    if (end == to) return;
    open(load<u8>(end));
    at = addLiterals(end + 1, to);
  }
}

export function finishDeflate(last: bool): void {
  close();
  if (last || held) writeBlock(tokens, held, last);
  if (!last) alignBlocks();
}

function endOfRun(from: usize, to: usize): usize {
  const run = i8x16.splat(<i8>byte);
  for (let at = from; at < to; at += 16) {
    const others = i8x16.bitmask(i8x16.ne(v128.load(at), run));
    if (others) return min<usize>(to, at + ctz(others));
  }
  return to;
}

/** Takes the bytes after a literal until a match may begin, and gives where that is. It leaves the filling of the block to `add`. */
function addLiterals(from: usize, to: usize): usize {
  let at = from;
  for (let left = min(<i32>(to - from) - SHORTEST_MATCH, BLOCK_TOKENS - 1 - held); left > 0;) {
    const bytes = v128.load(at);
    const alike = v128.and(i8x16.eq(bytes, v128.load(at, 1)), i8x16.eq(bytes, v128.load(at, 2)));
    const taken = min(left, ctz(i8x16.bitmask(v128.and(alike, i8x16.eq(bytes, v128.load(at - 1)))) | (1 << 16)));
    v128.store(changetype<usize>(tokens) + 2 * held, i16x8.extend_low_i8x16_u(bytes));
    v128.store(changetype<usize>(tokens) + 2 * held, i16x8.extend_high_i8x16_u(bytes), 16);
    held += taken;
    at += taken;
    left = taken < 16 ? 0 : left - 16;
  }
  byte = load<u8>(at - 1);
  return at;
}

function repeat(more: i32): void {
  for (repeats += more; repeats >= LONGEST_MATCH; repeats -= LONGEST_MATCH) add(MATCH + LONGEST_MATCH);
}

function open(first: i32): void {
  close();
  add((byte = first));
}

function close(): void {
  if (repeats >= SHORTEST_MATCH) add(MATCH + repeats);
  else for (; repeats; repeats--) add(byte);
  repeats = 0;
}

function add(token: i32): void {
  tokens[held++] = <u16>token;
  if (held < BLOCK_TOKENS) return;
  writeBlock(tokens, held, false);
  held = 0;
}
