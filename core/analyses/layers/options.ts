import * as z from 'zod';
import { regressorHeight } from '../../fmri/options.ts';
import { degreesOfFreedom, displayOptions, imageFile, probability, tableFile } from '../../job/options.ts';

export const layersOptions = z.strictObject({
  effect: imageFile("The effect, such as FEAT's cope").optional(),
  se: imageFile('Its standard error').optional(),
  variance: imageFile("Or its variance, such as FEAT's varcope").optional(),
  df: degreesOfFreedom.optional().describe('Degrees of freedom (default: the normal distribution)'),
  mean: imageFile('The mean image, to turn the effect into percent BOLD change').optional(),
  scale: regressorHeight,
  bold: imageFile('For ICA: the 4D data').optional(),
  mixing: tableFile("For ICA: the mixing matrix, such as MELODIC's melodic_mix").optional(),
  design: tableFile("For ICA: the design regressor, such as FEAT's design.mat").optional(),
  designColumn: z.int().min(1).optional().describe('For ICA: which column of the design, from 1 (default: the first)'),
  component: z
    .int()
    .min(1)
    .optional()
    .describe('For ICA: which component, from 1 (default: the one closest to the design)'),
  icaRule: z
    .enum(['both', 'paper'])
    .optional()
    .describe(
      'For ICA: rule a voxel out only if both the component and a linear model on the design do, or on the component alone, as the paper does (default: both)',
    ),
  mu: z.number().positive().max(1e6).describe('The mean effect of an active voxel, in percent BOLD change'),
  tau: z.number().min(0).max(1e6).describe('The standard deviation of that effect among active voxels'),
  alpha: probability(0.001, 'The chance of calling an inactive voxel active'),
  beta: probability(0.2, 'The chance of ruling out an active voxel'),
  mask: imageFile('The region to classify (default: every voxel with data)').optional(),
  ...displayOptions,
});

export type LayersOptions = z.output<typeof layersOptions>;
