import * as z from 'zod';
import {
  displayOptions,
  extraAtlasOptions,
  imageFile,
  imageFiles,
  tableFile,
  tractogramFiles,
} from '../../job/options.ts';
import { pagesOption } from '../../measures/page-choice.ts';
import { cohortOptions, column } from '../../sample/options.ts';

const { idColumn, missing, where, labels, lesionThreshold } = cohortOptions.shape;

export const predictOptions = z.strictObject({
  model: z.string().min(1).meta({ description: 'The model.json that foci or disconnection wrote', 'x-file': 'model' }),
  lesions: imageFiles(
    "The new patients' lesions, on any grid of the model's space: a folder, a zip, a 4D image or files",
  ).optional(),
  scores: tableFile("A table with the model's covariates, and with the observed scores if there are any").optional(),
  score: z
    .array(column)
    .min(1)
    .max(8)
    .optional()
    .describe("The column of observed scores, or a condition such as 'mrs>2' (default: the model's own)"),
  streamlines: tractogramFiles(
    "The bundles on the patients' pages. A model of disconnection needs the tractogram that it was fitted with (default: hcp1065)",
  ),
  idColumn,
  missing,
  where,
  labels,
  lesionThreshold,
  pages: pagesOption,
  underlay: displayOptions.underlay,
  atlas: imageFile(
    "The regions on the patients' pages: an image of region numbers on any grid, or a standard atlas (default: aal)",
  ).optional(),
  atlasLabels: displayOptions.atlasLabels,
  ...extraAtlasOptions,
});

export type PredictOptions = z.output<typeof predictOptions>;
