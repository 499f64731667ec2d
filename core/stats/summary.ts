import * as z from 'zod';
import { interval } from '../schemas.ts';

/** How well scores were predicted, with 95% intervals from resampling the patients. */
export const accuracySummary = z.object({
  r: z.number(),
  r2: z
    .number()
    .describe("1 − squared error / variance of the scores. Below 0 is worse than predicting the scores' mean"),
  baselineR2: z.number(),
  rInterval: interval,
  r2Interval: interval,
  baselineR2Interval: interval,
  gainInterval: interval.describe('Of r2 − baselineR2'),
});
export type Accuracy = z.infer<typeof accuracySummary>;
