import * as z from 'zod';
import { inferenceOptions } from '../../inference/options.ts';
import { displayOptions, probability } from '../../job/options.ts';
import { curveOrLine, methods, scoreType } from '../../sample/model-options.ts';
import { cohortOptions, type WithSettled } from '../../sample/options.ts';

const { permutations, seed } = inferenceOptions.shape;

export const fociOptions = cohortOptions.extend({
  volumeControl: curveOrLine,
  methods,
  scoreType,
  permutations,
  seed,
  alpha: probability(0.05, 'The chance of finding foci when location does not matter'),
  fwhm: z.number().min(4).max(60).default(16).describe('The width of one focus, in mm'),
  bootstraps: z.int().min(0).max(2000).default(100).describe('Refits on resampled patients, for the stability map'),
  intervals: z
    .enum(['bounded', 'symmetric'])
    .default('bounded')
    .describe("The model's intervals: lopsided as the errors are and inside the range of the scores, or symmetric"),
  ...displayOptions,
});

export type FociOptions = z.output<typeof fociOptions>;
export type ResolvedFociOptions = WithSettled<FociOptions> & Required<Pick<FociOptions, 'volumeControl' | 'methods'>>;
