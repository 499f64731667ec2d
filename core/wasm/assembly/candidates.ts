// The patches that may hold one of a permutation's top v voxels, and the selection of the v-th values among them.

/** A candidate is 16 bytes: its value (f64; absolute with two tails), its patch (u32), and its voxels (u32). */
export const CANDIDATE: usize = 16;
/** Set in a candidate's patch when two tails have hidden its sign. */
export const NEGATIVE: u32 = 0x80000000;

export let twoTails = false;
/** The largest v. */
export let deepest: i32 = 0;
/** Nothing below this can matter any more. */
export let floor: f64 = -Infinity;
export let end: usize = 0;
/** Degrees of freedom by patch (f64), for the tests in which each has its own. */
export let freedom: usize = 0;

/** The bits of a statistic that it is ranked by: with two tails, all but the sign. */
let rankedBits: u64 = 0;
export let first: usize = 0;
let ranks: usize = 0;
export let rankCount: usize = 0;
export let results: usize = 0;

export function attachCandidates(
  tails: i32,
  ranksAt: usize,
  count: usize,
  resultsAt: usize,
  candidatesAt: usize,
  freedomAt: usize,
): void {
  twoTails = tails == 2;
  rankedBits = ~(<u64>0) >> (tails - 1);
  ranks = ranksAt;
  rankCount = count;
  deepest = load<i32>(ranksAt + ((count - 1) << 2));
  results = resultsAt;
  first = candidatesAt;
  freedom = freedomAt;
}

export function begin(): void {
  floor = -Infinity;
  end = first;
}

export function raiseFloor(value: f64): void {
  floor = max(floor, value);
}

/** Writes a patch as the next candidate, and keeps it if it reaches the floor. Its voxels are filled in later. */
export function offer(patch: usize, statistic: f64): void {
  const bits = reinterpret<u64>(statistic);
  const ranked = bits & rankedBits;
  const at = end;
  store<u64>(at, ranked);
  store<u32>(at, (<u32>patch) | (<u32>((bits ^ ranked) >> 32)), 8);
  end = at + ((<usize>(reinterpret<f64>(ranked) >= floor)) << 4);
}

function dropBelowFloor(): void {
  const least = floor;
  const stop = end;
  let kept = first;
  for (let at = first; at < stop; at += CANDIDATE) {
    const candidate = v128.load(at);
    v128.store(kept, candidate);
    kept += (<usize>(f64x2.extract_lane(candidate, 0) >= least)) << 4;
  }
  end = kept;
}

/** After a selection, the candidates at or above the selected value all lie before this. */
let selectedEnd: usize = 0;
let movedVoxels: i32 = 0;

/** Moves to the front the candidates above the pivot, without a branch on the data. */
function partition(from: usize, to: usize, pivot: f64): usize {
  let front = from;
  let voxels = 0;
  for (let at = from; at < to; at += CANDIDATE) {
    const value = load<f64>(at);
    const moves = <i32>(value > pivot);
    voxels += load<i32>(at, 12) & -moves;
    const candidate = v128.load(at);
    v128.store(at, v128.load(front));
    v128.store(front, candidate);
    front += (<usize>moves) << 4;
  }
  movedVoxels = voxels;
  return front;
}

function justBelow(value: f64): f64 {
  return value == 0 ? -f64.MIN_VALUE : reinterpret<f64>(reinterpret<i64>(value) + (value > 0 ? -1 : 1));
}

/** Quickselect in which a patch counts once for each of its voxels; −∞ when there are fewer than `rank`. */
function valueAtRank(stop: usize, rank: i32): f64 {
  let from = first;
  let to = stop;
  let wanted = rank;
  let draw: u32 = 1;
  while (from < to) {
    draw = draw * 1664525 + 1013904223;
    const pivot = load<f64>(from + ((<usize>((<u64>draw * <u64>((to - from) >> 4)) >> 32)) << 4));
    const above = partition(from, to, pivot);
    if (movedVoxels >= wanted) {
      to = above;
      continue;
    }
    wanted -= movedVoxels;
    from = partition(above, to, justBelow(pivot));
    selectedEnd = from;
    if (movedVoxels >= wanted || from == above) return pivot;
    wanted -= movedVoxels;
  }
  return -Infinity;
}

/** Writes each v-th value to the results, and gives the number of candidates. */
export function finish(): i32 {
  dropBelowFloor();
  selectedEnd = end;
  for (let k = <isize>rankCount - 1; k >= 0; k--) {
    store<f64>(results + ((<usize>k) << 3), valueAtRank(selectedEnd, load<i32>(ranks + ((<usize>k) << 2))));
  }
  return <i32>((end - first) >> 4);
}
