const RADIX_BITS = 11;
/** Below this the engine's own sort is as quick. */
const FEW = 20_000;

/** Sorts in place, ascending, in a time that follows the length. There must be no NaN. */
export function sortFloats(values: Float32Array): Float32Array {
  if (values.length < FEW) return values.sort();
  const bits = new Int32Array(values.buffer, values.byteOffset, values.length);
  const spare = new Int32Array(values.length);
  const indices = new Int32Array(3 << RADIX_BITS);
  for (let i = 0; i < bits.length; i++) for (let pass = 0; pass < 3; pass++) indices[slotOf(bits[i], pass)]++;
  sortByDigit(bits, spare, indices, 0);
  sortByDigit(spare, bits, indices, 1);
  sortByDigit(bits, spare, indices, 2);
  bits.set(spare);
  return values;
}

/** With its sign turned, and all else too if it is negative, a float's bits are in its order. Each pass has slots of its own. */
const slotOf = (bits: number, pass: number): number =>
  (pass << RADIX_BITS) + (((bits ^ ((bits >> 31) | (1 << 31))) >>> (pass * RADIX_BITS)) & ((1 << RADIX_BITS) - 1));

/** `places` comes with how many values each slot has. */
function sortByDigit(from: Int32Array, to: Int32Array, indices: Int32Array, pass: number): void {
  for (let slot = pass << RADIX_BITS, before = 0; slot < (pass + 1) << RADIX_BITS; slot++)
    [indices[slot], before] = [before, before + indices[slot]];
  for (let i = 0; i < from.length; i++) to[indices[slotOf(from[i], pass)]++] = from[i];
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
