import * as z from 'zod';
import { numberOrNull } from '../../schemas.ts';

export const priorFields = z.object({
  mu: z.number(),
  tau: z.number(),
  mixture: z.object({ mu: z.number(), tau: z.number() }).optional(),
  patients: z.array(z.object({ effect: z.string(), voxels: z.int(), mean: numberOrNull, variance: numberOrNull })),
});
