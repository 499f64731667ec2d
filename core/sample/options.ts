import * as z from 'zod';
import { imageFile, imageFiles, tableFile } from '../job/options.ts';

export const column = z.string().min(1).max(200);
const MIN_LESIONS_FORM = 'give a percentage such as 10%, or a number of subjects';
const direction = z.enum(['low', 'high']);
const STRATA_FORM = 'give a number of subjects from 2 up, or none';

/** Who is analysed, and with what: the options of every analysis of a cohort. */
export const cohortOptions = z.strictObject({
  lesions: imageFiles(
    'The lesion images: a folder, a zip, a 4D image, files or a pattern with *. Not needed when the table holds their paths',
  ).optional(),
  scores: tableFile('The table of scores, with one row for each subject'),
  score: z
    .array(column)
    .min(1)
    .max(50)
    .optional()
    .describe(
      "The column to analyse, or a condition such as 'mrs>2', where true is the deficit; several give one result each (default: the only numeric column)",
    ),
  idColumn: column.optional().describe('The column that names the images (default: detected)'),
  deficit: z
    .union([direction, z.array(direction).min(1).max(52)], 'give low or high; or one for each score, as low,high')
    .default('low')
    .describe('Which end of the score is the impairment; or one for each score, in their order, as low,high'),
  covariates: z
    .array(column)
    .max(100)
    .optional()
    .describe('Columns to adjust for, numeric or categorical; side is the side of the lesion'),
  categorical: z
    .array(column)
    .max(100)
    .optional()
    .describe('Covariates whose numbers are codes for groups, such as sites 1, 2 and 3'),
  missing: z
    .array(z.union([z.string().min(1).max(200), z.number()]))
    .max(50)
    .optional()
    .describe('Codes that mean "no value", such as -99; or for one column, such as mrs=9'),
  where: z
    .array(z.string().min(1).max(400))
    .max(20)
    .optional()
    .describe(
      "Use only the rows that meet conditions such as visit=2 or 'age>=65'; side (left, right or both) and volume (ml) are those of the lesion",
    ),
  labels: z
    .array(z.int().min(1))
    .min(1)
    .max(1000)
    .optional()
    .describe('The labels that count as lesion in a segmentation, such as 1,4 (default: every positive one)'),
  lesionThreshold: z
    .number()
    .gt(0)
    .optional()
    .describe(
      'Count a voxel as lesion from this value up, in every image (default: half of the full value, so 0.5 for probabilities)',
    ),
  mirror: z.enum(['left', 'right']).optional().describe("Flip the other hemisphere's lesions onto this side"),
  minLesions: z
    .union([z.int().min(1), z.string().regex(/^(\d+(\.\d+)?%|[1-9]\d*)$/, MIN_LESIONS_FORM)], MIN_LESIONS_FORM)
    .optional()
    .describe('Test voxels lesioned, and spared, in at least this many subjects, such as 14 or 10% (default: 10%)'),
  mask: imageFile("An image on the lesions' grid that narrows the search").optional(),
  blocks: column.optional().describe('Permute only within the levels of this column, such as sites'),
  strata: z
    .union([z.int().min(2, STRATA_FORM), z.string().regex(/^(none|[2-9]|[1-9]\d{1,8})$/, STRATA_FORM)], STRATA_FORM)
    .optional()
    .describe(
      'Permute only among this many subjects of like lesion volume, or none (default: 6; 4 where a slope is shuffled, or 3 for loads within blocks; none where volume is not controlled)',
    ),
  slopeShare: z
    .number()
    .min(0)
    .max(1)
    .optional()
    .describe(
      'The share of the fitted slope on lesion volume that is shuffled with the residuals (default: 0.5 for loads, and under 25 subjects a block; else 0)',
    ),
});

export const cappedMinLesions = cohortOptions.shape.minLesions.describe(
  'Test what is damaged in at least this many subjects, such as 14 or 10% (default: the smaller of 10% and 15)',
);

export const moderator = column
  .optional()
  .describe('Test whether each effect differs by this column, which is numeric or has two levels, such as age or sex');

/** For the kinds that can take several scores as one question. */
export const familyOptions = {
  joint: z.boolean().optional().describe('Give one family-wise threshold over all the scores'),
  compare: z
    .array(column)
    .min(1)
    .max(16)
    .optional()
    .describe('Two scores or conditions, as a,b: find where damage matters more for one than for the other, each way'),
};

export type FamilyOptions = z.output<z.ZodObject<typeof familyOptions>>;

export type CohortOptions = z.output<typeof cohortOptions>;

/** What the table settles, of the options that were left out. */
export type Settled = Required<Pick<CohortOptions, 'lesions' | 'score' | 'covariates' | 'minLesions'>> & Shuffling;

export type Shuffling = {
  strata: number | 'none';
  slopeShare: number;
};

export type WithSettled<Options> = Omit<Options, keyof Settled> & Settled;
