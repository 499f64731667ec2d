import * as z from 'zod';
import { correctionFields } from '../../inference/summary.ts';
import type { SummaryWith } from '../../job/summary.ts';
import { sampleSummary } from '../../sample/summary.ts';
import { numberOrNull } from '../../schemas.ts';
import { accuracySummary } from '../../stats/summary.ts';
import type { ResolvedOptions } from '../../voxelwise/options.ts';

const detectable = z.object({
  power: z.number(),
  least: z.number(),
  median: z.number(),
  greatest: z.number(),
  inScoreUnits: z
    .number()
    .optional()
    .describe("The median, in the score's units; for a binary score, as a difference in risk"),
});
export type Detectable = z.infer<typeof detectable>;

export const lesionFields = sampleSummary.extend({
  voxels: z.int(),
  patches: z.int(),
  df: numberOrNull.describe('Null where each voxel has its own, and for a z'),
  ...correctionFields.shape,
  detectable: detectable
    .optional()
    .describe(
      'The effects that the t test could have found in the tested voxels, in residual standard deviations of the score',
    ),
  prediction: accuracySummary.nullable().optional().describe('For SVR'),
});
export type LesionSummary = SummaryWith<typeof lesionFields, ResolvedOptions>;
