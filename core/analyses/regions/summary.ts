import * as z from 'zod';
import type { SummaryWith } from '../../job/summary.ts';
import { explanationSummary, measureRow, questions } from '../../measures/summary.ts';
import { sampleSummary } from '../../sample/summary.ts';
import type { ResolvedRegionsOptions } from './options.ts';

export const regionsFields = sampleSummary.extend({
  df: z.number(),
  threshold: z.number().describe('The family-wise threshold on t'),
  regions: z.array(measureRow),
  explanation: explanationSummary,
  ...questions.shape,
});
export type RegionsSummary = SummaryWith<typeof regionsFields, ResolvedRegionsOptions>;
