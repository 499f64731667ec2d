import * as z from 'zod';
import { correctionFields } from '../../inference/summary.ts';
import type { SummaryWith } from '../../job/summary.ts';
import { covariateCoding, sampleSummary, subjectLists } from '../../sample/summary.ts';
import type { GroupOptions } from './options.ts';

export const groupFields = correctionFields.extend({
  subjects: subjectLists.omit({ mirrored: true }),
  effect: covariateCoding.optional(),
  covariates: z.array(covariateCoding),
  tested: z.string().describe('What was tested, in words'),
  positive: z.string().describe('What a positive value means'),
  statistic: z.string(),
  voxels: z.int(),
  longNames: sampleSummary.shape.longNames,
  sparse: z.boolean().describe('Whether the images were taken as maps of damage'),
  strata: z.int().nullable().describe('How many strata of volume the subjects were permuted within'),
  df: z.number(),
  numeratorDf: z.number().optional().describe('For an F'),
  shuffles: z.object({
    method: z.enum(['permute', 'flip']),
    count: z.int().describe('The rows of the null distribution'),
    exhaustive: z.boolean().describe('If so, the first row is the unshuffled data'),
  }),
});
export type GroupSummary = SummaryWith<typeof groupFields, GroupOptions>;
