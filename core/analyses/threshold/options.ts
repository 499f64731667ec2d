import * as z from 'zod';
import {
  connectivity,
  CONNECTIVITY_HELP,
  degreesOfFreedom,
  displayOptions,
  fdrQ,
  formingPs,
  imageFile,
  probability,
  tails,
} from '../../job/options.ts';

export const thresholdOptions = z.strictObject({
  map: z
    .string()
    .min(1)
    .meta({ description: 'A map of z, t, F, χ² or p, not yet thresholded', 'x-file': 'image', 'x-positional': true }),
  stat: z
    .enum(['z', 't', 'p', '1-p', 'f', 'chi2'])
    .optional()
    .describe("What the map holds; FSL's randomise writes 1-p (default: from its header)"),
  volume: z
    .int()
    .min(1)
    .optional()
    .describe("Which volume of a series, from 1 (default: the one that AFNI's header marks as a statistic)"),
  df: z
    .union([degreesOfFreedom, z.array(degreesOfFreedom).length(2)], 'give a number from 1 up, or two for an F')
    .optional()
    .describe(
      'Degrees of freedom, two for an F (default: from the header). For a z or p map, those of the t that it was made from',
    ),
  mask: imageFile('The search region (default: every voxel but the background)').optional(),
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
  residuals: z
    .union([z.string().min(1), z.array(z.string().min(1)).min(1)])
    .meta({
      description: "The model's residuals, from which to estimate the smoothness: a 4D image, files or a folder",
      'x-file': 'image',
    })
    .optional(),
  clusterP: formingPs
    .optional()
    .describe('Cluster-forming p-values for cluster-size correction by random fields, such as 0.001'),
  connectivity: connectivity.optional().describe(`${CONNECTIVITY_HELP} (default: 26)`),
  minVoxels: z.int().min(1).optional().describe('Drop smaller clusters from every thresholded map'),
  ...displayOptions,
});

export type ThresholdOptions = z.output<typeof thresholdOptions>;
