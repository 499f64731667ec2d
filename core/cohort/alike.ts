import type { Patches } from './patches.ts';

/** Each order gives every patch two candidates for its neighbours. */
const MOST_ORDERS = 12;
const DIGITS = 1 << 16;

/** A stable counting sort by the bits of sixteen subjects. */
function sortedBy({ patterns, words }: Patches, order: Uint32Array, half: number): Uint32Array {
  const digits = order.map((patch) => (patterns[patch * words + (half >> 1)] >>> (16 * (half & 1))) & (DIGITS - 1));
  const [next, sorted] = [new Uint32Array(DIGITS + 1), new Uint32Array(order.length)];
  for (let i = 0; i < digits.length; i++) next[digits[i] + 1]++;
  for (let digit = 1; digit < DIGITS; digit++) next[digit] += next[digit - 1];
  for (let i = 0; i < digits.length; i++) sorted[next[digits[i]]++] = order[i];
  return sorted;
}

/**
 * Pairs of patches that are likely to be similar, as a flat list, for data in which position says nothing about
 * similarity. The patterns are sorted several times, each time starting at different subjects, and neighbours are
 * paired. `order` is the last sorting.
 */
export function alikePairs(patches: Patches): { pairs: Int32Array; order: Uint32Array } {
  const halves = Math.ceil(patches.subjects / 16);
  const stride = Math.ceil(halves / MOST_ORDERS);
  const pairs = new Int32Array(2 * (patches.count - 1) * Math.ceil(halves / stride));
  let order: Uint32Array = new Uint32Array(patches.count).map((_, patch) => patch);
  for (let half = 0; half < halves; half++) order = sortedBy(patches, order, half);
  for (let half = 0, size = 0; half < halves; half++) {
    order = sortedBy(patches, order, half);
    for (let i = 1; i < order.length && half % stride === 0; i++) {
      pairs[size++] = order[i - 1];
      pairs[size++] = order[i];
    }
  }
  return { pairs, order };
}
