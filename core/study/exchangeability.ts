import { optionError } from '../errors.ts';
import { distinctPermutations } from '../permute/shuffle.ts';
import { strataOf } from '../permute/strata.ts';
import { count, plural } from '../text.ts';
import type { CohortOptions, WithSettled } from './options.ts';
import type { Sample } from './sample.ts';

type Options = Pick<WithSettled<CohortOptions>, 'strata' | 'blocks'> & { permutations: number };

/** For each subject, the group within which scores are shuffled; undefined where that is everyone. */
export function shuffleGroups(
  sample: Sample,
  volumes: number[],
  scores: Float64Array,
  { strata, permutations }: Options,
  warn: (message: string) => void,
): number[] | undefined {
  const blocks = sample.blocks?.values;
  const groups = strata === 'none' ? blocks : strataOf(volumes, strata, blocks);
  const distinct = distinctPermutations(scores, groups);
  if (distinct === 1) {
    throw distinctPermutations(scores, blocks) === 1
      ? optionError(
          'blocks',
          'within each block every subject has the same score, so nothing can be permuted. Use larger blocks.',
        )
      : optionError(
          'strata',
          'subjects of like lesion volume all have the same score, so nothing can be permuted: volume alone explains the score. Use larger strata, or none.',
        );
  }
  if (distinct < permutations) {
    warn(
      `There are only ${count(distinct)} distinct permutations of these scores${strata === 'none' ? '' : ' within their strata'}, fewer than the ${count(permutations)} asked for, so some repeat. The result is valid, but p cannot truly be below 1/${count(distinct)}.`,
    );
  }
  return groups;
}

/** Who was shuffled with whom, and what that takes for granted. `groups` counts the strata, where there is one sample. */
export function exchangeabilitySentences({ strata, blocks }: Options, groups?: number): string[] {
  if (strata === 'none') {
    return [
      `Scores were permuted ${blocks ? `within levels of ${blocks}` : 'among all participants'}, without strata of lesion volume.`,
      `This assumes that, if lesion location has no effect, ${blocks ? 'participants of the same level' : 'all participants'} are exchangeable after any adjustment; where the score or its spread still varies with lesion volume, the error rate is higher than stated.`,
    ];
  }
  const made = groups === undefined ? 'strata' : plural(groups, 'stratum', 'strata');
  return [
    `Scores were permuted only among participants of like lesion volume, in ${made} of about ${strata}${blocks ? ` formed within levels of ${blocks}` : ''}.`,
    'This assumes that, if lesion location has no effect, participants in the same stratum are exchangeable after any adjustment.',
  ];
}
