import * as z from 'zod';
import { inferenceOptions } from '../../inference/options.ts';
import { displayOptions, extraAtlasOptions, imageFile, tractogramFiles } from '../../job/options.ts';
import { measureOptions, type MeasureOptions } from '../../measures/options.ts';
import { cappedMinLesions, cohortOptions, familyOptions } from '../../sample/options.ts';

export const disconnectionOptions = cohortOptions.extend({
  minLesions: cappedMinLesions,
  streamlines: tractogramFiles(
    "Healthy people's tracts in the lesions' space: TCK, TRK, TRX or TT files, a folder or a zip (default: hcp1065)",
  ),
  atlas: imageFile(
    'Also tests pairs of its regions, and lets its regions compete with the bundles: an image, or aal',
  ).optional(),
  atlasLabels: displayOptions.atlasLabels,
  ...extraAtlasOptions,
  ...measureOptions,
  v: inferenceOptions.shape.v
    .unwrap()
    .default([1])
    .describe('Control the chance of v or more false streamlines, for each v'),
  minStreamlines: z
    .int()
    .min(1)
    .default(5)
    .describe('Test the pairs of regions that at least this many streamlines join'),
  pairP: z
    .number()
    .min(1e-12)
    .lt(0.5)
    .default(0.001)
    .describe('The uncorrected p below which a pair of regions joins a set of pairs'),
  saveMaps: z.boolean().default(false).describe("Write each patient's disconnection map, into maps/"),
  ...familyOptions,
  underlay: displayOptions.underlay,
});

export type DisconnectionOptions = z.output<typeof disconnectionOptions>;
export type ResolvedDisconnectionOptions = DisconnectionOptions & MeasureOptions;
