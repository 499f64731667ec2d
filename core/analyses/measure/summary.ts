import * as z from 'zod';
import type { SummaryWith } from '../../job/summary.ts';
import { exclusion, texts } from '../../schemas.ts';
import type { MeasureKindOptions } from './options.ts';

export const measureFields = z.object({
  subjects: z.object({ used: texts, excluded: z.array(exclusion) }),
  patients: z
    .array(
      z.object({
        id: z.string(),
        millilitres: z.number(),
        side: z
          .enum(['left', 'right', 'both'])
          .nullable()
          .describe('Null where the sides are not known, or the lesion is empty'),
        outsideBrain: z.number().nullable().describe('The share of the lesion that lies outside a standard brain'),
      }),
    )
    .describe('The rows of patients.tsv'),
  pages: texts.describe('The patients who have a page in the report'),
});
export type MeasureSummary = SummaryWith<typeof measureFields, MeasureKindOptions>;
