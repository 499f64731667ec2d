import * as z from 'zod';
import { inferenceOptions } from '../../inference/options.ts';
import { displayOptions, fdrQ, imageFile, imageFiles, tableFile } from '../../job/options.ts';
import { cohortOptions, column, type WithSettled } from '../../study/options.ts';

const { tails, permutations, seed, alpha, savePermutations } = inferenceOptions.shape;

export const regionsOptions = cohortOptions.extend({
  atlas: imageFile('An image of region numbers, on any grid').optional(),
  atlasLabels: displayOptions.atlasLabels,
  tracts: imageFiles('Or maps of probability, on any grid: files, a folder or a 4D image').optional(),
  features: tableFile('Or a table of ready-made measures, with a row for each subject. It needs no lesions').optional(),
  volumeColumn: column
    .optional()
    .describe('The column, in either table, that holds lesion volume (default: from the lesions)'),
  volumeControl: z
    .enum(['covariate', 'score', 'none'])
    .optional()
    .describe('How to allow for lesion volume (default: covariate)'),
  minLesions: cohortOptions.shape.minLesions.describe(
    'Test regions damaged in at least this many subjects, such as 14 or 10% (default: 10%)',
  ),
  tails,
  permutations,
  seed,
  alpha,
  fdrQ,
  savePermutations,
  underlay: displayOptions.underlay,
});

export type RegionsOptions = z.output<typeof regionsOptions>;
export type ResolvedRegionsOptions = WithSettled<RegionsOptions> & Required<Pick<RegionsOptions, 'volumeControl'>>;
