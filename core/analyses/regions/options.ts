import * as z from 'zod';
import { displayOptions, extraAtlasOptions, imageFile, imageFiles } from '../../job/options.ts';
import { measureOptions, type MeasureOptions } from '../../measures/options.ts';
import { cohortOptions, column, familyOptions } from '../../sample/options.ts';

export const regionsOptions = cohortOptions.extend({
  atlas: imageFile('An image of region numbers, on any grid').optional(),
  atlasLabels: displayOptions.atlasLabels,
  ...extraAtlasOptions,
  tracts: imageFiles('Or maps of probability, on any grid: files, a folder or a 4D image').optional(),
  features: z
    .union([z.string().min(1), z.array(z.string().min(1)).min(1)])
    .meta({
      description:
        'Or ready-made measures, which need no lesions: a table with a row for each subject, a long table, or a table for each subject, as files, a folder, a zip or a pattern with *',
      'x-file': 'table',
    })
    .optional(),
  volumeColumn: column
    .optional()
    .describe('The column, in either table, that holds lesion volume (default: from the lesions)'),
  minLesions: cohortOptions.shape.minLesions.describe(
    'Test regions damaged in at least this many subjects, such as 14 or 10% (default: 10%)',
  ),
  ...measureOptions,
  pValues: z
    .enum(['permutation', 'parametric'])
    .default('permutation')
    .describe("Where each region's own p, and so its q, comes from"),
  ...familyOptions,
  underlay: displayOptions.underlay,
});

export type RegionsOptions = z.output<typeof regionsOptions>;
export type ResolvedRegionsOptions = RegionsOptions & MeasureOptions;
