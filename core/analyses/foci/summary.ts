import * as z from 'zod';
import type { SummaryWith } from '../../job/summary.ts';
import { sampleSummary } from '../../sample/summary.ts';
import { numberOrNull, position } from '../../schemas.ts';
import { accuracySummary } from '../../stats/summary.ts';
import type { ResolvedFociOptions } from './options.ts';

const centre = z.object({
  ml: z.number(),
  voxels: z.int(),
  position: position.describe('Of the voxel that fits best, in mm'),
  touchesEdge: z.boolean().describe('Whether it reaches the edge of the tested voxels'),
  caution: z.string().optional(),
});
export type Centre = z.infer<typeof centre>;

export const fociFields = sampleSummary.extend({
  p: numberOrNull.describe('Of the overall test of whether location matters. Null with too few patients'),
  voxels: z.int().describe('In the foci'),
  testedVoxels: z.int(),
  effects: z.int(),
  centre: centre
    .nullable()
    .describe('The confidence region for the centre of the strongest site. Null unless the overall test passes'),
  prediction: accuracySummary.nullable(),
});
export type FociSummary = SummaryWith<typeof fociFields, ResolvedFociOptions>;
