import * as z from 'zod';
import { exclusion, texts } from '../../schemas.ts';
import { accuracySummary } from '../../stats/summary.ts';

export const predictFields = z.object({
  subjects: z.object({ used: texts, excluded: z.array(exclusion), flagged: texts }),
  prediction: accuracySummary.extend({ coverage: z.number().nullable() }).nullable(),
});
