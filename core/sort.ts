const RADIX_BITS = 11;
/** Below this the engine's own sort is as quick. */
const FEW = 20_000;

/** Sorts in place, ascending, in a time that follows the length. There must be no NaN. */
export function sortFloats(values: Float32Array): Float32Array {
  if (values.length < FEW) return values.sort();
  const bits = new Int32Array(values.buffer, values.byteOffset, values.length);
  const spare = new Int32Array(values.length);
  sortByDigit(bits, spare, 0);
  sortByDigit(spare, bits, RADIX_BITS);
  sortByDigit(bits, spare, 2 * RADIX_BITS);
  bits.set(spare);
  return values;
}

function sortByDigit(from: Int32Array, to: Int32Array, shift: number): void {
  // With its sign turned, and all else too if it is negative, a float's bits are in its order.
  const digitOf = (bits: number): number => ((bits ^ ((bits >> 31) | (1 << 31))) >>> shift) & ((1 << RADIX_BITS) - 1);
  const places = new Int32Array((1 << RADIX_BITS) + 1);
  for (let i = 0; i < from.length; i++) places[digitOf(from[i]) + 1]++;
  for (let digit = 1; digit < places.length; digit++) places[digit] += places[digit - 1];
  for (let i = 0; i < from.length; i++) to[places[digitOf(from[i])]++] = from[i];
}

/** The value that sorting would put at `index`, of values that are not negative. Their bits are in their order. */
export function nthSmallest(values: Float32Array, index: number): number {
  const bits = new Int32Array(values.buffer, values.byteOffset, values.length);
  const counts = new Int32Array(1 << 16);
  for (let i = 0; i < bits.length; i++) counts[bits[i] >>> 15]++;
  let [digit, left] = [0, index];
  while (left >= counts[digit]) left -= counts[digit++];
  const alike = new Float32Array(counts[digit]);
  for (let i = 0, size = 0; i < bits.length; i++) if (bits[i] >>> 15 === digit) alike[size++] = values[i];
  return sortFloats(alike)[left];
}
