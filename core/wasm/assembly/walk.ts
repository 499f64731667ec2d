// The walk through the patches, as core/cohort/walk.ts describes it, and exact sums over one block of it.

export const BLOCK: usize = 16;

export let subjects: usize = 0;
export let blocks: usize = 0;
export let steps: usize = 0;
export let reached: usize = 0;
export let weights: usize = 0;
let starts: usize = 0;
/** Room for an f64 for each step of the longest block. */
let trail: usize = 0;

export function attachWalk(
  subjectCount: usize,
  blockCount: usize,
  stepsAt: usize,
  reachedAt: usize,
  startsAt: usize,
  weightsAt: usize,
  trailAt: usize,
): void {
  subjects = subjectCount;
  blocks = blockCount;
  steps = stepsAt;
  reached = reachedAt;
  starts = startsAt;
  weights = weightsAt;
  trail = trailAt;
}

export function stepsTo(patch: usize): usize {
  return load<u32>(reached + (patch << 2));
}

/** The pattern of a block's first patch. */
export function startOf(block: usize): usize {
  return starts + ((block * ((subjects + 31) >> 5)) << 2);
}

/**
 * Readies one value a subject (f64) for `sumBlock`. The table holds what each kind of step adds, and then, for every
 * four subjects, the sums of their 16 subsets: 48 bytes a subject, and 256 more.
 */
export function tabulate(values: usize, table: usize): void {
  const count = subjects;
  for (let s: usize = 0; s < count; s++) {
    const value = load<f64>(values + (s << 3));
    store<f64>(table + (s << 4), value);
    store<f64>(table + (s << 4), -value, 8);
    const sums = table + (count << 4) + ((s >> 2) << 7);
    const known = (<usize>8) << (s & 3);
    for (let at = sums; at < sums + known; at += 8) store<f64>(at + known, load<f64>(at) + value);
  }
}

/**
 * Walks one block from its own start, so that rounding cannot build up, and writes down the sum after every step:
 * then no loop branches on the data. Gives what `sumAt` needs, until the next call.
 */
export function sumBlock(block: usize, table: usize): usize {
  let even: f64 = 0;
  let odd: f64 = 0;
  for (
    let at = inline.always(startOf(block)), sums = table + (subjects << 4), stop = at + ((subjects + 7) >> 3);
    at < stop;
    at++, sums += 256
  ) {
    const bits = <usize>load<u8>(at);
    even += load<f64>(sums + ((bits & 15) << 3));
    odd += load<f64>(sums + ((bits >> 4) << 3), 128);
  }
  const from = stepsTo(block * BLOCK);
  let sum = even + odd;
  let mark = trail;
  store<f64>(mark, sum);
  // Four steps at a time. Those past the block's end are written down, but never read.
  for (
    let at = steps + (from << 1), stop = steps + (stepsTo(block * BLOCK + BLOCK - 1) << 1);
    at < stop;
    at += 8, mark += 32
  ) {
    store<f64>(mark, (sum += load<f64>(table + ((<usize>load<u16>(at, 0)) << 3))), 8);
    store<f64>(mark, (sum += load<f64>(table + ((<usize>load<u16>(at, 2)) << 3))), 16);
    store<f64>(mark, (sum += load<f64>(table + ((<usize>load<u16>(at, 4)) << 3))), 24);
    store<f64>(mark, (sum += load<f64>(table + ((<usize>load<u16>(at, 6)) << 3))), 32);
  }
  return trail - (from << 3);
}

export function sumAt(walked: usize, patch: usize): f64 {
  return load<f64>(walked + (stepsTo(patch) << 3));
}
