import { groupBy } from '../arrays.ts';
import { InputError, optionError } from '../errors.ts';
import { distinctPermutations } from '../permute/shuffle.ts';
import { strataOf } from '../permute/strata.ts';
import { count, plural } from '../text.ts';
import { TERMS_OF, type DesignMatrix, type VolumeControl } from './design.ts';
import type { CohortOptions, Shuffling } from './options.ts';
import type { Sample } from './sample.ts';

type Options = Shuffling & Pick<CohortOptions, 'blocks'> & { permutations: number };

/** In a block of fewer subjects than this, a stratum of six spans very different volumes. */
const FEW = 25;

/**
 * How scores are permuted. With the curve, half of the fit on volume goes with the residuals, in strata of 4. With the
 * line that is done only where few subjects carry the test, as they always do for regions and bundles; within blocks those
 * get strata of 3. Someone who asks for no control of volume, or no strata, gets neither.
 */
export function shufflingOf(
  options: Pick<CohortOptions, 'strata' | 'slopeShare' | 'blocks'> & { volumeControl?: string },
  samples: Sample[],
  slope: 'always' | 'if few' | 'never',
): Shuffling {
  const curve = options.volumeControl === 'curve' && slope !== 'never';
  const areFew = ({ subjects, blocks }: Sample): boolean => subjects.length < FEW * new Set(blocks?.values ?? [0]).size;
  const wanted = curve || slope === 'always' || (slope === 'if few' && samples.some(areFew));
  const slopeShare = options.slopeShare ?? (wanted && options.strata !== 'none' ? 0.5 : 0);
  const smaller = slope === 'always' && options.blocks && !curve ? 3 : 4;
  const strata = options.strata ?? (options.volumeControl === 'none' ? 'none' : slopeShare ? smaller : 6);
  return { strata: strata === 'none' ? strata : Number(strata), slopeShare };
}

/** Whether the model has a slope on volume, of which a share can be shuffled. */
export const fitsVolume = (volumeControl: VolumeControl): boolean => TERMS_OF[volumeControl].test.length > 0;

export const noVolumeFitError = (): InputError =>
  optionError('slopeShare', 'this test and control of volume have no slope to shuffle. Leave it out.');

/**
 * The permutations of a test inside an analysis: in a fold, a step of the explanation, or a check of robustness. Such a
 * test only decides yes or no, for which it is enough that 50 permutations lie beyond the threshold.
 */
export const innerPermutations = ({ permutations, alpha }: { permutations: number; alpha: number }): number =>
  Math.min(permutations, Math.max(999, Math.ceil(50 / alpha) - 1));

/** For each subject, the group within which scores are permuted; undefined where that is everyone. */
export const groupsOf = (
  { volumes, blocks }: Pick<DesignMatrix, 'volumes' | 'blocks'>,
  strata: Shuffling['strata'],
): number[] | undefined => (strata === 'none' ? blocks : strataOf(volumes, strata, blocks));

/** The same for a main test, which is refused where nothing can be permuted. */
export function shuffleGroups(
  sample: Sample,
  volumes: number[],
  scores: Float64Array,
  { strata, permutations, alpha }: Options & { alpha: number },
  warn: (message: string) => void,
): number[] | undefined {
  const blocks = sample.blocks?.values;
  const groups = groupsOf({ volumes, blocks }, strata);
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
  if (!canFindEffects(scores, groups, alpha))
    warn(
      `So few scores can be permuted${blocks ? ' within their blocks' : ''} that little or nothing can be found, however strong the effect. ${blocks ? 'Use larger blocks' : 'More subjects are needed'}.`,
    );
  return groups;
}

/**
 * Whether a statement of power can be made. It cannot where there are too few distinct permutations for any p to reach α,
 * or where most subjects are alone in their group: they keep their scores, so a true effect stays in every permutation.
 */
export function canFindEffects(scores: Float64Array, groups: number[] | undefined, alpha: number): boolean {
  const alone = [...groupBy(groups ?? [], (group) => group).values()].filter(({ length }) => length === 1).length;
  return distinctPermutations(scores, groups) * alpha >= 1 - 1e-9 && 2 * alone <= scores.length;
}

/** Who was shuffled with whom, and what that takes for granted. `groups` counts the strata, where there is one sample. */
export const exchangeabilitySentences = (options: Options, groups?: number): string[] => [
  ...(options.slopeShare
    ? [
        `A share of ${options.slopeShare} of the fitted effect of lesion volume was permuted with the residuals, and the whole model was fitted again: an unpublished scheme between those of Freedman and Lane and of Manly.`,
      ]
    : []),
  ...groupSentences(options, groups),
];

function groupSentences({ strata, blocks }: Options, groups?: number): string[] {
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
