import * as z from 'zod';
import { sampleSummary } from '../../sample/summary.ts';
import { numberOrNull } from '../../schemas.ts';

export const layersFields = z.object({
  voxels: z.int(),
  voxelsWithoutData: z.int(),
  df: numberOrNull,
  layers: z.object({ inactive: z.int(), uncertain: z.int(), small: z.int(), active: z.int() }),
  ruledOut: z.object({ survivingFdr: z.int(), deactivated: z.int() }).optional(),
  longNames: sampleSummary.shape.longNames,
  ica: z.looseObject({}).optional(),
  linearModel: z.looseObject({}).optional(),
});
