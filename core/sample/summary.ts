import * as z from 'zod';
import { scoreDirection } from '../report/direction-words.ts';
import { exclusion, interval, texts } from '../schemas.ts';

/** How a covariate enters the model. */
export const covariateCoding = z.union([
  z.object({ name: z.string(), coding: z.literal('numeric'), range: interval, unit: z.string().optional() }),
  z.object({
    name: z.string(),
    coding: z.literal('categorical'),
    levels: z
      .array(z.object({ name: z.string(), subjects: z.int() }))
      .describe('The other levels are compared with the first'),
  }),
]);
export type Coding = z.infer<typeof covariateCoding>;

const compared = z.object({
  scores: (texts as unknown as z.ZodType<[string, string]>).describe(
    'The score that matters more, and the one that matters less',
  ),
  differs: z.boolean().describe('Whether the difference survives anywhere'),
  depends: z
    .boolean()
    .describe('Whether the first score alone passes the same threshold where the difference survives'),
  strongest: z
    .object({ region: z.string(), t: z.number() })
    .optional()
    .describe('The region or bundle with the largest t for the first score by itself'),
  withheld: z.string().optional().describe('Why nothing is claimed, where the direction of a score is in doubt'),
});
export type Compared = z.infer<typeof compared>;

export const subjectLists = z.object({ used: texts, excluded: z.array(exclusion), mirrored: texts.optional() });

/** What a summary says about the patients who were analysed, and about their scores. */
export const sampleSummary = z.object({
  subjects: subjectLists,
  directions: z
    .array(scoreDirection)
    .describe('Which end of the score was taken as the deficit; in a comparison, of each score'),
  unit: z.string().optional().describe('The unit that the score was read in, where its cells name one'),
  scoreType: z.enum(['continuous', 'binary', 'ordinal']),
  events: z.int().optional().describe('For a binary score: how many patients have the deficit'),
  sides: z
    .object({ left: z.int(), right: z.int(), both: z.int() })
    .optional()
    .describe('How many lesions lie on each side, before any mirroring. Absent where the sides are not known'),
  covariates: z.array(covariateCoding),
  strata: z.int().nullable().describe('How many strata the scores were permuted within'),
  compared: compared.optional().describe('In each direction of a comparison'),
  doubleDissociation: z.boolean().optional().describe('In the index of a comparison'),
  longNames: z
    .record(z.string(), z.string())
    .optional()
    .describe("The regions' long names, where the label file has them"),
  lowerMinLesions: z
    .int()
    .optional()
    .describe('Where most of the lesioned tissue was not tested: a minLesions that would test more'),
});
export type SampleFields = z.infer<typeof sampleSummary>;
