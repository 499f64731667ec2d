import type * as z from 'zod';
import { InputError } from '../errors.ts';
import { parseOptions, splitOptions } from '../job/options.ts';
import { lesionOptions } from '../voxelwise/options.ts';
import { disconnectionOptions } from './disconnection/options.ts';
import { fociOptions } from './foci/options.ts';
import { groupOptions } from './group/options.ts';
import { layersOptions } from './layers/options.ts';
import { measureKindOptions } from './measure/options.ts';
import { predictOptions } from './predict/options.ts';
import { priorOptions } from './prior/options.ts';
import { regionsOptions } from './regions/options.ts';
import { studyOptions } from './study/options.ts';
import { subsampleOptions } from './subsample/options.ts';
import { thresholdOptions } from './threshold/options.ts';

interface KindFacts {
  title: string;
  options: z.ZodObject;
  /** The maps are of one patient. They are shown on that patient's own anatomy, and never on a template. */
  singlePatient?: boolean;
  /** The command prints all that matters of the result, so it needs no folder for files. */
  printed?: boolean;
  /** The result is the answer in words, and not the table, so the command prints it to the standard output. */
  answersInWords?: boolean;
  /** The analysis cannot run without a tractogram. */
  needsTractogram?: boolean;
  /** The kind whose example fits the model that this kind's example applies. */
  exampleModel?: 'foci';
}

/**
 * Every kind of analysis. Commands, API schemas and forms are made from this table. registry.ts has the code, and
 * web/src/kinds.ts has what only the site needs to know.
 */
export const KINDS = {
  study: {
    title: 'Find what a deficit depends on, a place or a connection, and how sure that is',
    options: studyOptions,
    answersInWords: true,
  },
  lesion: { title: 'Map where damage goes with a deficit', options: lesionOptions },
  check: { title: 'Check the inputs of a lesion analysis, without permuting', options: lesionOptions, printed: true },
  foci: {
    title: 'Find the few places whose damage accounts for a deficit, and a model that predicts it',
    options: fociOptions,
  },
  predict: {
    title: "Predict new patients' scores from a model of foci or of disconnection",
    options: predictOptions,
    exampleModel: 'foci',
  },
  regions: { title: "Test each atlas region's or tract's lesion load against a deficit", options: regionsOptions },
  disconnection: {
    title: 'Test which bundles, streamlines and pairs of regions matter when they are cut',
    options: disconnectionOptions,
    needsTractogram: true,
  },
  measure: {
    title: 'Describe lesions without scores: volume, side, regions damaged and bundles cut',
    options: measureKindOptions,
  },
  subsample: {
    title: "Test on sub-samples whether FDR can be trusted at your cohort's size",
    options: subsampleOptions,
  },
  group: { title: 'Test a mean, a difference or a slope in continuous images, by permutation', options: groupOptions },
  threshold: {
    title: 'Threshold a z, t or p map by FDR, Bonferroni, random fields and discrete local maxima',
    options: thresholdOptions,
  },
  layers: {
    title: 'Classify presurgical fMRI into active, uncertain and ruled-out layers',
    options: layersOptions,
    singlePatient: true,
  },
  prior: {
    title: "Estimate mu and tau for the layers from earlier patients' maps",
    options: priorOptions,
    printed: true,
  },
} satisfies Record<string, KindFacts>;

export type Kind = keyof typeof KINDS;

export const KIND_NAMES = Object.keys(KINDS) as Kind[];

export const factsOf = (kind: Kind): KindFacts => KINDS[kind];

/** A kind's options together with those that divide the work, as the flags and the API take them. */
export const requestSchema = (kind: Kind): z.ZodObject => (KINDS[kind].options as z.ZodObject).safeExtend(splitOptions);

export interface Split {
  threads?: number;
  chunkSize?: number;
  workers?: number;
}

export function parseRequest(
  kind: Kind,
  given: Record<string, unknown>,
): { options: Record<string, unknown>; split: Split } {
  if (!KIND_NAMES.includes(kind))
    throw new InputError({
      field: 'kind',
      message: `There is no kind "${kind}". Choose from ${KIND_NAMES.join(', ')}.`,
    });
  const { threads, chunkSize, workers, ...options } = parseOptions(requestSchema(kind), given);
  return { options, split: { threads, chunkSize, workers } as Split };
}
