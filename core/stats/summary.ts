import * as z from 'zod';
import { interval } from '../schemas.ts';

const binaryAccuracy = z.object({
  auc: z.number().describe('The area under the ROC curve'),
  aucInterval: interval,
  baselineAuc: z.number(),
  baselineAucInterval: interval,
  aucGainInterval: interval.describe('Of auc − baselineAuc'),
  brier: z.number().describe('The mean squared error of the probabilities'),
  brierInterval: interval,
  baselineBrier: z.number(),
  baselineBrierInterval: interval,
  calibrationSlope: z.number().describe('Below 1, the probabilities are too extreme'),
  calibrationSlopeInterval: interval,
});
export type BinaryAccuracy = z.infer<typeof binaryAccuracy>;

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
  withSide: z.literal(true).optional().describe('Set where the model and the baseline know the side of the lesion'),
  // For a binary score.
  ...binaryAccuracy.partial().shape,
});
export type Accuracy = z.infer<typeof accuracySummary>;
