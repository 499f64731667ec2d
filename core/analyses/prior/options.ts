import * as z from 'zod';
import { regressorHeight } from '../../fmri/options.ts';
import { degreesOfFreedom, fdrQ, imageFiles } from '../../job/options.ts';

export const priorOptions = z.strictObject({
  effect: imageFiles("Each earlier patient's effect"),
  se: imageFiles('Their standard errors, in the same order').optional(),
  variance: imageFiles('Or their variances, in the same order').optional(),
  mean: imageFiles('Their mean images, to turn effects into percent BOLD change').optional(),
  mask: imageFiles('One mask for all, or one for each').optional(),
  df: z
    .array(degreesOfFreedom)
    .min(1)
    .optional()
    .describe('Degrees of freedom, for all or for each (default: the normal distribution)'),
  scale: regressorHeight,
  fdrQ,
});

export type PriorOptions = z.output<typeof priorOptions>;
