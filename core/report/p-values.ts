import { significant } from '../text.ts';

/** Whether no permutation reached the observed value, so that more permutations might give a smaller p. */
export const isAtFloor = (p: number, permutations: number): boolean => p * (permutations + 1) < 1.5;

/** A permutation p-value for a table, such as "0.03" or "≤ 0.0001". */
export const pCell = (p: number, permutations: number): string =>
  `${isAtFloor(p, permutations) ? '≤ ' : ''}${significant(p, 2)}`;

/** The same for a sentence, such as "p = 0.03" or "p ≤ 0.0001". */
export const pInWords = (p: number, permutations: number): string =>
  `p ${isAtFloor(p, permutations) ? '≤' : '='} ${significant(p, 2)}`;
