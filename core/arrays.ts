export const range = (length: number): number[] => Array.from({ length }, (_, i) => i);

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export const mean = (values: ArrayLike<number>): number => sum(values) / values.length;

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** The least and the greatest value; NaN is passed over. */
export function extent(values: ArrayLike<number>): [number, number] {
  let least = Infinity;
  let greatest = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < least) least = values[i];
    if (values[i] > greatest) greatest = values[i];
  }
  return [least, greatest];
}

/** How many values of an ascending array lie below x. */
export function countBelow(ascending: ArrayLike<number>, x: number): number {
  let low = 0;
  let high = ascending.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ascending[middle] < x) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The places of the values that are above `floor`, ascending; with `absolute`, whatever their sign. */
export function indicesAbove(values: ArrayLike<number>, floor: number, absolute = false): Uint32Array {
  const indices = new Uint32Array(values.length);
  const ceiling = absolute ? -floor : -Infinity;
  let size = 0;
  for (let index = 0; index < indices.length; index++)
    if (values[index] > floor || values[index] < ceiling) indices[size++] = index;
  return indices.subarray(0, size);
}

export const nonZeroIndices = (values: ArrayLike<number>): Uint32Array => indicesAbove(values, 0, true);

/** Writes the values at these places into `target`, one after another. */
export function gather<T extends Float32Array | Float64Array>(
  values: ArrayLike<number>,
  indices: Uint32Array,
  target: T,
): T {
  for (let i = 0; i < indices.length; i++) target[i] = values[indices[i]];
  return target;
}

/** All the places of an array, or `most` of them. The golden ratio spreads them evenly, whatever the length of a row. */
export const spreadIndices = (length: number, most: number): number[] =>
  length <= most ? range(length) : range(most).map((i) => Math.floor(((i * 0.6180339887498949) % 1) * length));

export const batchesOf = <T>(items: T[], size: number): T[][] =>
  range(Math.ceil(items.length / size)).map((chunk) => items.slice(chunk * size, (chunk + 1) * size));

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** The members of the largest group; the earliest group wins a tie. */
export const commonest = <T>(items: Iterable<T>, keyOf: (item: T) => unknown): T[] =>
  [...groupBy(items, keyOf).values()].reduce((best, group) => (group.length > best.length ? group : best), []);

/** Fills `whole` with the parts, one after another. */
export function joinInto<T extends { set(part: ArrayLike<number>, at: number): void }>(
  whole: T,
  parts: ArrayLike<number>[],
): T {
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** A typed array with twice the room and the same content. */
export function grown<T extends Uint16Array | Uint32Array | Float32Array>(array: T): T {
  const larger = new (array.constructor as new (length: number) => T)(2 * array.length);
  larger.set(array);
  return larger;
}

/** Maps with at most `width` calls under way, and keeps the order. */
export async function mapConcurrently<T, R>(
  items: readonly T[],
  width: number,
  step: (item: T, index: number) => Promise<R>,
): Promise<R[]> {
  const results = new Array<R>(items.length);
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < items.length) {
      const index = next++;
      try {
        results[index] = await step(items[index], index);
      } catch (error) {
        next = items.length;
        throw error;
      }
    }
  };
  // Every lane ends before the first failure is passed on, so that nothing is still writing afterwards.
  const lanes = await Promise.allSettled(range(Math.min(width, items.length)).map(lane));
  for (const outcome of lanes) if (outcome.status === 'rejected') throw outcome.reason;
  return results;
}
