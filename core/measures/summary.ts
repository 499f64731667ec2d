import * as z from 'zod';
import { addedLater, interval, numberOrNull, odds, texts } from '../schemas.ts';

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
  ...odds.partial().shape,
});
export type MeasureRow = z.infer<typeof measureRow>;

/** The statistics are those of the first member, adjusted for the other sets. */
const explanationSet = z.object({
  members: texts.describe('The best comes first. Any of the others could take its place'),
  t: z.number(),
  p: z.number(),
  effect: z.number(),
  interval: addedLater(interval).describe('The uncorrected 95% interval of the effect'),
  ...odds.partial().shape,
  stability: addedLater(z.number()).describe(
    'The share of bootstrap samples in which the search chose one of its members',
  ),
  named: addedLater(z.boolean()).describe('Whether it is small and stable enough to be named in the answer'),
  decisive: addedLater(texts).describe('The patients without any one of whom none of its members would pass'),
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

const moderationRow = z.object({
  region: z.string(),
  effect: numberOrNull.describe('The change in its effect with the moderator. Null where too few patients have damage'),
  interval: interval.nullable(),
  t: numberOrNull,
  p: numberOrNull.describe('Two-tailed'),
  pHolm: numberOrNull.describe('Corrected over these rows'),
  groups: z
    .array(z.object({ label: z.string(), effect: z.number(), interval }))
    .describe('Its effect in each group; for a numeric moderator, at the two quartiles'),
});
export type ModerationRow = z.infer<typeof moderationRow>;

/** The answers to `hypothesis` and `moderator`. */
export const questions = z.object({
  hypotheses: z.array(measureRow).optional().describe('Corrected over these alone'),
  moderator: z
    .object({
      name: z.string(),
      contrast: z.string().describe('What a change in the effect means, such as "F minus M"'),
      subjects: z.int().describe('The patients who have a value for it'),
      ofRisk: z.boolean().describe('Whether the effects are differences of risk'),
    })
    .optional(),
  moderation: z.array(moderationRow).optional().describe('For each hypothesis and each named finding'),
});
export type Questions = z.infer<typeof questions>;
