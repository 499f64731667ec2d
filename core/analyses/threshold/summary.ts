import * as z from 'zod';
import { thresholdResult } from '../../job/summary.ts';
import { sampleSummary } from '../../sample/summary.ts';
import { numberOrNull, unbounded } from '../../schemas.ts';

const fieldClusters = z.object({
  p: z.number(),
  sizeThreshold: unbounded.describe('A cluster must have more voxels than this'),
  voxels: z.int(),
  expectedClusters: z.number(),
  expectedVoxels: z.number(),
});
export type FieldClusters = z.infer<typeof fieldClusters>;

export const thresholdFields = z.object({
  voxels: z.int(),
  voxelsLeftOut: z.int(),
  background: z.number().optional(),
  df: z
    .union([z.number(), z.array(z.number()).length(2)])
    .nullable()
    .describe('Two for an F'),
  longNames: sampleSummary.shape.longNames,
  fwhm: z.array(numberOrNull).nullable(),
  fdr: z.object({ bh: thresholdResult, by: thresholdResult }),
  bonferroni: thresholdResult,
  rft: thresholdResult.extend({ resels: z.array(z.number()).nullable() }).nullable(),
  dlm: thresholdResult.nullable(),
  best: thresholdResult.nullable(),
  clusters: z.array(fieldClusters).optional(),
});
