// The exact pass. It visits blocks in bands from the highest bound down, until no bound reaches the deepest v-th value.
import { begin, CANDIDATE, deepest, end, finish, floor, NEGATIVE, raiseFloor } from './candidates';
import { rowBytes } from './screen';
import { BLOCK, blocks, startOf, steps, stepsTo, weights } from './walk';

/** The bounds of tests that work theirs out are in these units; the largest i16 stands for "any height". */
export const STATISTIC_UNIT: f32 = 1024;

const BUCKETS: i32 = 256;
const SORTED_BITS: i32 = 5;
/** Blocks whose memory is asked for at once. */
const BATCH: usize = 4 * 32;

/** Voxels among the candidates, by value (i32). Scratch space follows it. */
let histogram: usize = 0;
/** The highest bucket from which on there are enough voxels for the deepest v, and how many. */
let sureBucket = 0;
let voxelsFromSure = 0;
/** The blocks of the current band (u32), as found and in order. */
let queue: usize = 0;
let sorted: usize = 0;

export function attachSearch(histogramAt: usize, queueAt: usize): void {
  histogram = histogramAt;
  queue = queueAt;
  sorted = queueAt + 4 * blocks;
}

/**
 * `row` bounds each block's statistic times `unit`, and `visit` offers a block's patches; it reads `own`, 8 bytes a
 * patch, if it is given. Every patch that reaches `keep` stays a candidate. Gives the number of candidates.
 */
export function search(row: usize, unit: f64, keep: f64, own: usize, visit: (block: usize) => void): i32 {
  begin();
  sureBucket = voxelsFromSure = 0;
  memory.fill(histogram, 0, BUCKETS << 2);
  // The padding must never be taken for a block.
  memory.fill(row + 2 * blocks, 0xff, rowBytes - 2 * blocks);
  const top = highest(row);
  const perBucket = (unit * <f64>(BUCKETS - 1)) / <f64>top;
  let needed = 0;
  for (let high = top, low = top - top / 4 - 1; high >= needed; high = low - 1, low -= low / 6 + top / 100 + 1) {
    if (low < needed) low = needed;
    const queued = sortQueue(row, gather(row, low, high), low, high);
    for (let batch = sorted; batch < queued; batch += BATCH) {
      let stop = batch;
      for (let at = batch; at < batch + BATCH && at < queued; at += 4) {
        const block = load<u32>(at);
        store<u32>(stop, block);
        stop += (<usize>(<i32>load<i16>(row + (block << 1)) >= needed)) << 2;
      }
      const visited = end;
      touch(batch, stop, own);
      for (let at = batch; at < stop; at += 4) visit(load<u32>(at));
      raiseFloor(min(keep, lowestSureValue(visited, perBucket)));
      if (floor > 0) needed = <i32>min(floor * unit, 32767);
    }
  }
  return finish();
}

/** Puts the queue roughly in descending order of bound, so that the floor rises early. Gives the end of `sorted`. */
function sortQueue(row: usize, queued: usize, low: i32, high: i32): usize {
  const shift = max(0, 32 - clz(high - low) - SORTED_BITS);
  const places = histogram + (BUCKETS << 2);
  memory.fill(places, 0, 4 << SORTED_BITS);
  for (let at = queue; at < queued; at += 4) {
    const place = places + (((high - load<i16>(row + (load<u32>(at) << 1))) >> shift) << 2);
    store<u32>(place, load<u32>(place) + 4);
  }
  let next = sorted;
  for (let place = places; place < places + (4 << SORTED_BITS); place += 4) {
    const bytes = load<u32>(place);
    store<usize>(place, next);
    next += bytes;
  }
  for (let at = queue; at < queued; at += 4) {
    const block = load<u32>(at);
    const place = places + (((high - load<i16>(row + (block << 1))) >> shift) << 2);
    const to = load<usize>(place);
    store<u32>(to, block);
    store<usize>(place, to + 4);
  }
  return next;
}

function highest(row: usize): i32 {
  let tops = i16x8.splat(1);
  for (let at = row, stop = row + rowBytes; at < stop; at += 16) tops = i16x8.max_s(tops, v128.load(at));
  tops = i16x8.max_s(tops, v128.shuffle<i64>(tops, tops, 1, 0));
  tops = i16x8.max_s(tops, v128.shuffle<i32>(tops, tops, 1, 0, 0, 0));
  return max(<i32>i16x8.extract_lane_s(tops, 0), <i32>i16x8.extract_lane_s(tops, 1));
}

/** Queues the blocks whose bounds lie from `low` to `high`. */
function gather(row: usize, low: i32, high: i32): usize {
  const below = i16x8.splat(<i16>(low - 1));
  const ceiling = i16x8.splat(<i16>high);
  const length = rowBytes;
  let queued = queue;
  for (let at: usize = 0; at < length; at += 32) {
    const a = v128.load(row + at);
    const b = v128.load(row + at, 16);
    const inA = v128.andnot(i16x8.gt_s(a, below), i16x8.gt_s(a, ceiling));
    const inB = v128.andnot(i16x8.gt_s(b, below), i16x8.gt_s(b, ceiling));
    for (let hits = i8x16.bitmask(i8x16.narrow_i16x8_s(inA, inB)); hits; hits &= hits - 1) {
      store<u32>(queued, <u32>(at >> 1) + ctz(hits));
      queued += 4;
    }
  }
  return queued;
}

/** WebAssembly has no prefetch. These loads do not wait for one another, so their cache misses overlap, as a visit's cannot. */
function touch(from: usize, to: usize, own: usize): void {
  let seen: u32 = 0;
  for (let at = from; at < to; at += 4) {
    const patch = <usize>load<u32>(at) * BLOCK;
    const step = steps + (stepsTo(patch) << 1);
    const data = own ? own + (patch << 3) : 0;
    seen += load<u32>(startOf(load<u32>(at))) + load<u32>(data) + load<u32>(data, 64) + load<u16>(step);
  }
  // The store only keeps the loads from being optimised away.
  store<u32>(histogram + (BUCKETS << 2), seen);
}

/** Counts the voxels of the new candidates, and gives a value that the deepest v-th is sure to reach. */
function lowestSureValue(from: usize, perBucket: f64): f64 {
  const counts = histogram;
  const scale = f64x2.splat(perBucket);
  const last = f64x2.splat(BUCKETS - 1);
  let level = sureBucket;
  let above = voxelsFromSure;
  for (let at = from, stop = end; at < stop; at += CANDIDATE) {
    const voxels = load<i32>(weights + ((<usize>(load<u32>(at, 8) & ~NEGATIVE)) << 2));
    store<i32>(at, voxels, 12);
    const place = f64x2.pmin(f64x2.pmax(f64x2.splat(0), f64x2.mul(v128.load64_zero(at), scale)), last);
    const bucket = i32x4.extract_lane(i32x4.trunc_sat_f64x2_s_zero(place), 0);
    store<i32>(counts + (bucket << 2), load<i32>(counts + (bucket << 2)) + voxels);
    above += voxels & -(<i32>(bucket >= level));
  }
  while (above - load<i32>(counts + (level << 2)) >= deepest) above -= load<i32>(counts + (level++ << 2));
  sureBucket = level;
  voxelsFromSure = above;
  return level > 0 ? (<f64>level - 1e-9) / perBucket : -Infinity;
}

/** Four of a row's bounds as f32. */
export function loadBounds(at: usize, unit: f64): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(v128.load16x4_s(at)), f32x4.splat(<f32>(1 / unit)));
}

/** Stores four bounds of numerator/√variance in STATISTIC_UNIT, with a margin for single precision. */
export function storeRatios(at: usize, numerator: v128, variance: v128): void {
  const ratio = f32x4.div(numerator, f32x4.sqrt(f32x4.pmax(f32x4.splat(1e-30), variance)));
  const whole = i32x4.trunc_sat_f32x4_s(
    f32x4.add(f32x4.mul(ratio, f32x4.splat(1.002 * STATISTIC_UNIT)), f32x4.splat(2)),
  );
  v128.store64_lane(at, i16x8.narrow_i32x4_s(whole, whole), 0);
}
