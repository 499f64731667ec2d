import * as z from 'zod';
import { interval, numberOrNull, unbounded } from '../../schemas.ts';

const estimate = z.object({
  mean: unbounded,
  interval: interval.nullable().describe('The 95% confidence interval of the mean; null for a single draw'),
});
export type Estimate = z.infer<typeof estimate>;

/** The two thresholds at one size and one v, over the draws in which both exist. */
const comparison = z.object({
  score: z.string(),
  size: z.int(),
  v: z.int(),
  draws: z.int(),
  compared: z.int(),
  voxelsPerPatch: z.number(),
  permutationThreshold: estimate.nullable(),
  fdrThreshold: estimate.nullable(),
  fdrLower: numberOrNull.describe("The share of the compared draws in which FDR's threshold is the lower"),
});
export type Comparison = z.infer<typeof comparison>;

export const subsampleFields = z.object({ comparisons: z.array(comparison) });
