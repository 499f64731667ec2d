import * as z from 'zod';
import { degreesOfFreedom, displayOptions, fdrQ, imageFile, probability, tails } from '../options.ts';

export const thresholdOptions = z.strictObject({
  map: z
    .string()
    .min(1)
    .meta({ description: 'A map of z, t or p, not yet thresholded', 'x-file': 'image', 'x-positional': true }),
  stat: z.enum(['z', 't', 'p']).optional().describe('What the map holds (default: from its header)'),
  df: degreesOfFreedom
    .optional()
    .describe('Degrees of freedom of a t map (default: from its header), or of the t that a z or p map was made from'),
  mask: imageFile('The search region (default: the finite, non-zero voxels)').optional(),
  tails: tails.describe("1 looks for positive values; 2 for either sign. A p map's values are used as they are"),
  alpha: probability(0.05, 'The family-wise error rate'),
  fdrQ,
  fwhm: z
    .array(z.number().min(0).max(1000))
    .refine((list) => list.length === 1 || list.length === 3, 'give one value in mm, or three, one for each axis.')
    .optional()
    .describe(
      'Smoothness of the noise in mm, as one value or x,y,z. It brings in random fields and discrete local maxima',
    ),
  residuals: imageFile("The model's 4D residuals, from which to estimate the smoothness").optional(),
  ...displayOptions,
});

export type ThresholdOptions = z.output<typeof thresholdOptions>;
