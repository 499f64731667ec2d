import * as z from 'zod';
import { numberOrNull } from '../../schemas.ts';

export const layersFields = z.object({
  voxels: z.int(),
  voxelsWithoutData: z.int(),
  df: numberOrNull,
  layers: z.object({ inactive: z.int(), uncertain: z.int(), small: z.int(), active: z.int() }),
  ruledOut: z.object({ survivingFdr: z.int(), deactivated: z.int() }).optional(),
  ica: z.looseObject({}).optional(),
  linearModel: z.looseObject({}).optional(),
});
