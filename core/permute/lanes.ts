/** Permutations that are screened at once. */
export const LANES = 32;
