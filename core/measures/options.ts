import * as z from 'zod';
import { Problems } from '../errors.ts';
import { inferenceOptions } from '../inference/options.ts';
import { fdrQ } from '../job/options.ts';
import { fitsVolume, noVolumeFitError, shufflingOf } from '../sample/exchangeability.ts';
import type { CohortOptions, WithSettled } from '../sample/options.ts';
import { cohortDefaults } from '../sample/plan.ts';

const { tails, permutations, seed, alpha, savePermutations } = inferenceOptions.shape;

/** How a table of measures is tested. */
export const measureOptions = {
  volumeControl: z
    .enum(['covariate', 'score', 'none'])
    .optional()
    .describe('How to allow for lesion volume (default: covariate)'),
  tails,
  permutations,
  seed,
  alpha,
  fdrQ,
  savePermutations,
};

type GivenOptions = CohortOptions & z.output<z.ZodObject<typeof measureOptions>>;

export type MeasureOptions = WithSettled<GivenOptions> & Required<Pick<GivenOptions, 'volumeControl'>>;

export function withMeasureDefaults<Options extends GivenOptions>(
  given: Options,
  problems: Problems,
): Options & MeasureOptions {
  const volumeControl = given.volumeControl ?? 'covariate';
  if (given.slopeShare && !fitsVolume(volumeControl)) problems.add(noVolumeFitError());
  const shuffling = shufflingOf(given, [], fitsVolume(volumeControl) ? 'always' : 'never');
  return { ...given, ...cohortDefaults(given), volumeControl, ...shuffling };
}
