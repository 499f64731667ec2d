import * as z from 'zod';
import { displayOptions, extraAtlasOptions, imageFile, imageFiles, tractogramFiles } from '../../job/options.ts';
import { pagesOption } from '../../measures/page-choice.ts';
import { cohortOptions } from '../../sample/options.ts';

const { labels, lesionThreshold } = cohortOptions.shape;

export const measureKindOptions = z.strictObject({
  lesions: imageFiles(
    'The lesion images, one or many: a folder, a zip, a 4D image, files or a pattern with *',
  ).optional(),
  atlas: imageFile(
    'The regions to measure: an image of region numbers on any grid, or a standard atlas (default: aal)',
  ).optional(),
  atlasLabels: displayOptions.atlasLabels,
  ...extraAtlasOptions,
  streamlines: tractogramFiles(
    "The bundles to measure: healthy people's tracts in the lesions' space, as TCK, TRK, TRX or TT files (default: hcp1065)",
  ),
  saveMaps: z.boolean().default(false).describe("Write each patient's disconnection map, into maps/"),
  pages: pagesOption,
  labels,
  lesionThreshold,
  underlay: displayOptions.underlay,
});

export type MeasureKindOptions = z.output<typeof measureKindOptions>;
