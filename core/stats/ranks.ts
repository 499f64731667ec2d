import { countBelow } from '../arrays.ts';

/** Ties share their mean rank. */
export function ranksOf(values: number[]): number[] {
  const ascending = Float64Array.from(values).sort();
  const descending = ascending.map((value) => -value).reverse();
  return values.map((value) => (countBelow(ascending, value) + 1 + values.length - countBelow(descending, -value)) / 2);
}
