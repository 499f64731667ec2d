import * as z from 'zod';
import { addedLater, interval, numberOrNull, texts } from '../schemas.ts';

/** The result for one region, bundle or other measure. One that was not tested has nulls. */
export const measureRow = z.object({
  region: z.string(),
  subjects: z.int().describe('The number of patients in whom it is damaged at all'),
  t: numberOrNull,
  p: numberOrNull.describe('From its own permutations, as q is'),
  pFwer: numberOrNull,
  q: numberOrNull,
  effect: numberOrNull.describe(
    'The deficit that goes with losing all of it, or with one unit of a ready-made measure',
  ),
  interval: interval.nullable().describe('The uncorrected 95% interval of the effect'),
  pParametric: addedLater(numberOrNull).describe(
    'From the t distribution. It is too small where the spread of the score grows with lesion volume',
  ),
});
export type MeasureRow = z.infer<typeof measureRow>;

/** The statistics are those of the first member, adjusted for the other sets. */
const explanationSet = z.object({
  members: texts.describe('The best comes first. Any of the others could take its place'),
  t: z.number(),
  p: z.number(),
  effect: z.number(),
  kind: z.enum(['place', 'connection', 'cannot tell']).optional().describe('Set where regions and bundles compete'),
  open: z.literal(true).optional().describe('It may have more members, since not every candidate was tried'),
  alternatives: z
    .array(z.object({ member: z.string(), t: z.number(), effect: z.number(), onlyFirst: z.int(), onlyThis: z.int() }))
    .describe(
      'For each further member: its statistics, and how many patients have damage only to the first, or only to it',
    ),
});
export type ExplanationSet = z.infer<typeof explanationSet>;

export const explanationSummary = z.object({ sets: z.array(explanationSet), complete: z.boolean() });
export type Explanation = z.infer<typeof explanationSummary>;
