import * as z from 'zod';
import { Problems } from '../errors.ts';
import { inferenceOptions } from '../inference/options.ts';
import { fdrQ } from '../job/options.ts';
import { fitsVolume, noVolumeFitError, shufflingOf } from '../sample/exchangeability.ts';
import { hypothesis, methods, modelDefaults, scoreType } from '../sample/model-options.ts';
import { moderator, type CohortOptions, type WithSettled } from '../sample/options.ts';
import { cohortDefaults } from '../sample/plan.ts';
import type { Sample } from '../sample/sample.ts';
import { checkScoreType } from '../sample/score-type.ts';

const { tails, permutations, seed, alpha, savePermutations } = inferenceOptions.shape;

/** How a table of measures is tested. */
export const measureOptions = {
  volumeControl: z
    .enum(['curve', 'covariate', 'score', 'none'])
    .optional()
    .describe('How to allow for lesion volume (default: curve)'),
  methods,
  scoreType,
  hypothesis,
  moderator,
  tails,
  permutations,
  seed,
  alpha,
  fdrQ,
  savePermutations,
};

type GivenOptions = CohortOptions & z.output<z.ZodObject<typeof measureOptions>>;

export type MeasureOptions = WithSettled<GivenOptions> & Required<Pick<GivenOptions, 'volumeControl' | 'methods'>>;

export function withMeasureDefaults<Options extends GivenOptions>(
  given: Options,
  samples: Sample[],
  problems: Problems,
): Options & MeasureOptions {
  const { volumeControl, methods } = modelDefaults(given, samples);
  for (const sample of samples) problems.attempt(() => checkScoreType(sample, given));
  if (given.slopeShare && !fitsVolume(volumeControl)) problems.add(noVolumeFitError());
  const shuffling = shufflingOf({ ...given, volumeControl }, [], fitsVolume(volumeControl) ? 'always' : 'never');
  return { ...given, ...cohortDefaults(given), volumeControl, methods, ...shuffling };
}
