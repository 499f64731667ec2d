import * as z from 'zod';
import { LIMITS } from '../limits.ts';
import {
  connectivity,
  CONNECTIVITY_HELP,
  displayOptions,
  fdrQ,
  formingPs,
  imageFile,
  imageFiles,
  probability,
  tableFile,
  tails,
} from '../job/options.ts';

const column = z.string().min(1).max(200);
const MIN_LESIONS_FORM = 'give a percentage such as 10%, or a number of subjects';
const STRATA_FORM = 'give a number of subjects from 2 up, or none';

export const lesionOptions = z.strictObject({
  lesions: imageFiles(
    'The lesion images: a folder, a zip, a 4D image, files or a pattern with *. Not needed when the table holds their paths',
  ).optional(),
  scores: tableFile('The table of scores, with one row for each subject'),
  score: z
    .array(column)
    .min(1)
    .max(50)
    .optional()
    .describe('The column to analyse; several give one result each (default: the only numeric column)'),
  idColumn: column.optional().describe('The column that names the images (default: detected)'),
  deficit: z.enum(['low', 'high']).default('low').describe('Which end of the score is the impairment'),
  tails: tails.describe('1 looks for damage that goes with more deficit; 2 looks both ways'),
  test: z
    .enum(['t', 'welch', 'brunner-munzel', 'liebermeister'])
    .default('t')
    .describe('The test at each voxel; liebermeister is for two-valued scores'),
  covariates: z.array(column).max(100).optional().describe('Columns to adjust for, numeric or categorical'),
  categorical: z
    .array(column)
    .max(100)
    .optional()
    .describe('Covariates whose numbers are codes for groups, such as sites 1, 2 and 3'),
  missing: z
    .array(z.union([z.string().min(1).max(200), z.number()]))
    .max(50)
    .optional()
    .describe('Codes that mean "no value" in the scores and covariates, such as -99'),
  where: z
    .array(z.string().min(1).max(400))
    .max(20)
    .optional()
    .describe('Use only the rows where column=value, such as one visit of a long table'),
  mirror: z.enum(['left', 'right']).optional().describe("Flip the other hemisphere's lesions onto this side"),
  volumeControl: z
    .enum(['covariate', 'score', 'dtlvc', 'none'])
    .optional()
    .describe('How to allow for lesion volume (default: covariate for t, none for liebermeister, else score)'),
  minLesions: z
    .union([z.int().min(1), z.string().regex(/^(\d+(\.\d+)?%|[1-9]\d*)$/, MIN_LESIONS_FORM)], MIN_LESIONS_FORM)
    .optional()
    .describe('Test voxels lesioned, and spared, in at least this many subjects, such as 14 or 10% (default: 10%)'),
  mask: imageFile("An image on the lesions' grid that narrows the search").optional(),
  permutations: z
    .int()
    .min(1)
    .max(LIMITS.permutations)
    .default(10_000)
    .describe('How many permutations; more give steadier thresholds'),
  seed: z.int().min(0).default(1).describe('The same seed gives the same permutations on every machine'),
  v: z
    .array(z.int().min(1))
    .min(1)
    .max(20)
    .default([1, 10, 100, 1000])
    .describe('Control the chance of v or more false voxels, for each v'),
  alpha: probability(0.05, 'The family-wise error rate'),
  fdrQ,
  clusterP: formingPs.default([]).describe('Cluster-forming p-values for cluster-size correction, such as 0.001'),
  connectivity: connectivity.default(26).describe(CONNECTIVITY_HELP),
  tfce: z.boolean().default(false).describe('Also run threshold-free cluster enhancement'),
  blocks: column.optional().describe('Permute only within the levels of this column, such as sites'),
  strata: z
    .union([z.int().min(2, STRATA_FORM), z.string().regex(/^(none|[2-9]|[1-9]\d{1,8})$/, STRATA_FORM)], STRATA_FORM)
    .optional()
    .describe(
      'Permute only among this many subjects of like lesion volume, or none (default: 6; none with --volume-control none)',
    ),
  savePermutations: z.boolean().default(false).describe('Write the permutations to permutations.tsv'),
  ...displayOptions,
});

export type LesionOptions = z.output<typeof lesionOptions>;

type Resolvable = 'lesions' | 'score' | 'covariates' | 'volumeControl' | 'minLesions';

/** The options once the table and the test have settled those that depend on them. */
export type ResolvedOptions = Omit<LesionOptions, Resolvable | 'strata'> &
  Required<Pick<LesionOptions, Resolvable>> & { strata: number | 'none' };
