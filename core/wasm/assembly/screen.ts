// The coarse pass: one walk with 32 permutations in 16-bit lanes. For every block it gives an upper bound on the sum of
// some values over the lesioned subjects of its patches, times a factor of the block.
import { BLOCK, blocks, steps, stepsTo, subjects } from './walk';

const LANES: usize = 32;
const ROW: usize = 2 * LANES;
const LARGEST: f64 = 32767;
/** A sum of centred values this many times their length is at least eight standard deviations out. */
const USUAL_REACH: f64 = 4;

/** The bytes of one lane's bounds: an i16 a block, padded to 16 blocks. */
export let rowBytes: usize = 0;

/** For each kind of step, a row of what it adds in each lane. */
let table: usize = 0;
/** Rows of i16, one entry a lane: the most that rounding can take from a sum, the sum at which it may wrap, the largest sum. */
let slack: usize = 0;
let limits: usize = 0;
let peaks: usize = 0;
/** The bounds of eight blocks, on their way from a row a block to a row a lane. */
let tile: usize = 0;

export function attachScreen(tableAt: usize, scratchAt: usize): void {
  table = tableAt;
  rowBytes = 2 * ((blocks + 15) & ~15);
  slack = scratchAt;
  limits = slack + ROW;
  peaks = limits + ROW;
  tile = peaks + ROW;
}

/**
 * `values` has a row of f64 for each lane, and `factors` a 15-bit fraction for each block. Each lane gets a row of
 * `bounds`, never below zero, and in `units` (f64) what 1 is in that row.
 *
 * `shares`, if given, tighten the bounds at the price of a slower walk. For each step they hold, as i16 from 0 to 64,
 * how much of its block's factor the patch that it reaches has; 0 for a step that reaches none.
 */
export function screen(
  values: usize,
  factors: usize,
  shares: usize,
  absolute: bool,
  bounds: usize,
  units: usize,
): void {
  // A scale for the sums that are likely is finer than one for all that are possible; a wrap is detected, not risked.
  // Shares would hide a wrap.
  for (let cautious = shares ? 1 : 0; cautious < 2; cautious++) {
    for (let lane: usize = 0; lane < LANES; lane++)
      store<f64>(units + (lane << 3), quantise(values + ((lane * subjects) << 3), lane, cautious == 1));
    if (shares) for (let at: usize = 0; at < ROW; at += 2) store<i16>(slack + at, load<i16>(slack + at) + 64);
    if (shares && absolute) walk<u16, i16>(factors, shares, bounds);
    else if (shares) walk<i16, i16>(factors, shares, bounds);
    else if (absolute) walk<u16, bool>(factors, 0, bounds);
    else walk<i16, bool>(factors, 0, bounds);
    let wrapped = false;
    for (let at: usize = 0; at < ROW; at += 2) wrapped = wrapped || load<i16>(peaks + at) > load<i16>(limits + at);
    if (!wrapped) return;
  }
}

/** Gives what 1 is in the lane's integers. */
function quantise(row: usize, lane: usize, cautious: bool): f64 {
  let total: f64 = 0;
  let absolute: f64 = 0;
  let squares: f64 = 0;
  for (let s: usize = 0; s < subjects; s++) {
    const value = load<f64>(row + (s << 3));
    total += value;
    absolute += abs(value);
    squares += value * value;
  }
  const possible = (absolute + abs(total)) / 2;
  const reach = cautious ? possible : min(possible, USUAL_REACH * sqrt(squares));
  const unit = reach > 0 ? (LARGEST - <f64>subjects - 2) / reach : 1;
  let error: f64 = 0;
  let absoluteError: f64 = 0;
  let longest = 0;
  for (let s: usize = 0; s < subjects; s++) {
    const exact = load<f64>(row + (s << 3)) * unit;
    const rounded = nearest(exact);
    error += exact - rounded;
    absoluteError += abs(exact - rounded);
    const step = <i32>rounded;
    const size = abs(step);
    if (size > longest) longest = size;
    store<i16>(table + 2 * s * ROW + 2 * lane, step);
    store<i16>(table + 2 * s * ROW + 2 * lane, -step, ROW);
  }
  const lost = <i32>((absoluteError + abs(error)) / 2) + 1;
  store<i16>(slack + 2 * lane, lost);
  // A sum cannot wrap, up or down, without once standing within a step of the top.
  store<i16>(limits + 2 * lane, reach == possible ? 32767 : 32766 - longest - lost);
  return unit;
}

/** Compiled for each case, so that the loop holds no choice: an unsigned `Sum` is absolute, and a `Share` of bool means none. */
function walk<Sum, Share>(factors: usize, shares: usize, bounds: usize): void {
  const rows = table;
  const toShare = shares - steps;
  const zero = i16x8.splat(0);
  let a = zero;
  let b = zero;
  let c = zero;
  let d = zero;
  let at = steps;
  memory.fill(peaks, 0, ROW);
  for (let block: usize = 0; block < blocks; block++) {
    let topA = zero;
    let topB = zero;
    let topC = zero;
    let topD = zero;
    const stop = steps + (stepsTo(block * BLOCK + BLOCK - 1) << 1);
    do {
      const row = rows + ((<usize>load<u16>(at)) << 6);
      const share = isBoolean<Share>() ? zero : v128.load16_splat(at + toShare);
      a = i16x8.add(a, v128.load(row, 0));
      b = i16x8.add(b, v128.load(row, 16));
      c = i16x8.add(c, v128.load(row, 32));
      d = i16x8.add(d, v128.load(row, 48));
      topA = i16x8.max_s(topA, inline.always(weighed<Sum, Share>(a, share)));
      topB = i16x8.max_s(topB, inline.always(weighed<Sum, Share>(b, share)));
      topC = i16x8.max_s(topC, inline.always(weighed<Sum, Share>(c, share)));
      topD = i16x8.max_s(topD, inline.always(weighed<Sum, Share>(d, share)));
      at += 2;
    } while (at < stop);
    const factor = v128.load16_splat(factors + (block << 1));
    const slot = tile + (block & 7) * ROW;
    inline.always(bound(slot, 0, topA, factor));
    inline.always(bound(slot, 16, topB, factor));
    inline.always(bound(slot, 32, topC, factor));
    inline.always(bound(slot, 48, topD, factor));
    if ((block & 7) != 7 && block + 1 != blocks) continue;
    for (let part: usize = 0; part < 4; part++)
      inline.always(transpose(tile + 16 * part, bounds + 8 * part * rowBytes + 2 * (block & ~7)));
  }
}

function weighed<Sum, Share>(sums: v128, share: v128): v128 {
  const ranked = isSigned<Sum>() ? sums : i16x8.abs(sums);
  return isBoolean<Share>() ? ranked : i16x8.mul(i16x8.shr_s(ranked, 6), share);
}

function bound(slot: usize, part: usize, top: v128, factor: v128): void {
  const product = i16x8.q15mulr_sat_s(i16x8.add_sat_s(top, v128.load(slack + part)), factor);
  v128.store(slot + part, i16x8.add_sat_s(product, i16x8.splat(1)));
  v128.store(peaks + part, i16x8.max_s(v128.load(peaks + part), top));
}

/** Eight rows of eight i16, from the tile to the bounds. */
function transpose(from: usize, to: usize): void {
  const stride = rowBytes;
  const p0 = inline.always(zipLow(v128.load(from, 0), v128.load(from, 256)));
  const p1 = inline.always(zipHigh(v128.load(from, 0), v128.load(from, 256)));
  const p2 = inline.always(zipLow(v128.load(from, 64), v128.load(from, 320)));
  const p3 = inline.always(zipHigh(v128.load(from, 64), v128.load(from, 320)));
  const p4 = inline.always(zipLow(v128.load(from, 128), v128.load(from, 384)));
  const p5 = inline.always(zipHigh(v128.load(from, 128), v128.load(from, 384)));
  const p6 = inline.always(zipLow(v128.load(from, 192), v128.load(from, 448)));
  const p7 = inline.always(zipHigh(v128.load(from, 192), v128.load(from, 448)));
  inline.always(storeFour(to, stride, p0, p2, p4, p6));
  inline.always(storeFour(to + 4 * stride, stride, p1, p3, p5, p7));
}

function storeFour(to: usize, stride: usize, a: v128, b: v128, c: v128, d: v128): void {
  const evenLow = inline.always(zipLow(a, c));
  const evenHigh = inline.always(zipHigh(a, c));
  const oddLow = inline.always(zipLow(b, d));
  const oddHigh = inline.always(zipHigh(b, d));
  v128.store(to, inline.always(zipLow(evenLow, oddLow)));
  v128.store(to + stride, inline.always(zipHigh(evenLow, oddLow)));
  v128.store(to + 2 * stride, inline.always(zipLow(evenHigh, oddHigh)));
  v128.store(to + 3 * stride, inline.always(zipHigh(evenHigh, oddHigh)));
}

function zipLow(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}

function zipHigh(a: v128, b: v128): v128 {
  return v128.shuffle<i16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}
