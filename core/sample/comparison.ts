// Two scores, and where damage matters more for one than for the other.
import { range } from '../arrays.ts';
import { optionError, Problems } from '../errors.ts';
import { directionSentence } from '../report/direction-words.ts';
import { plainOrder } from '../text.ts';
import { correlationT, directionEvidence, directionsOf, isDoubtful, supportOf } from './direction.ts';
import type { FamilyOptions } from './options.ts';
import type { Sample } from './sample.ts';
import type { Compared } from './summary.ts';
import { deficitsOf, type ScoreVariable } from './variables.ts';

/** Two deficits whose correlation has a t below this seem to run opposite ways, unless each shows its own direction. */
const OPPOSED_T = -3;

/** The same subjects, with each of the compared scores in the place of the difference; none outside a comparison. */
export const eachAlone = ({ compared = [], ...sample }: Sample): Sample[] =>
  compared.map((score) => ({ ...sample, score }));

export function checkComparison({ compare, tails }: FamilyOptions & { tails: number }, problems: Problems): void {
  if (compare && tails === 2)
    problems.add(optionError('tails', 'a comparison tests each way already, in a folder of its own. Leave this out.'));
}

/** Why no claim can be made. If one score runs the other way than was stated, the difference of the two is in truth their sum. */
function reasonToWithhold(scores: ScoreVariable[], volumes: number[], alone: ArrayLike<number>[]): string | undefined {
  const evidence = scores.map((score, k) => directionEvidence(score, volumes, alone[k]));
  const opposed = correlationT(deficitsOf(scores[0]), deficitsOf(scores[1])) < OPPOSED_T;
  const doubted = scores.filter((_, k) => isDoubtful(evidence[k]) || (opposed && supportOf(evidence[k]) < 0));
  if (doubted.length === 0) return undefined;
  const [a, b] = scores.toSorted((one, other) => plainOrder(one.name, other.name));
  const finding =
    doubted.length === 1
      ? `${a.name} and ${b.name} seem to run opposite ways. ${directionSentence(directionsOf([a, b]))} But damage goes with ${doubted[0].deficit === 'low' ? 'higher' : 'lower'} ${doubted[0].name}.`
      : `the directions of both ${a.name} and ${b.name} seem to be wrong. Damage goes with better scores on each.`;
  const remedy = doubted.every(({ condition }) => condition)
    ? 'A condition must be true for the impaired patients. If it is true for the others, reverse it.'
    : 'Give each score its own direction, in the order of the scores, such as --deficit low,high.';
  return `No comparison is claimed, because ${finding} ${remedy}`;
}

export const comparisonSentence = ({ scores: [first, second] }: Compared): string =>
  `The score tested was the deficit in ${first} less that in ${second}, each standardised over the participants who had both. A less reliable score looks less dependent on every place.`;

/**
 * A difference each way is not enough. With volume held fixed, damage here means less damage there, so one score's
 * region alone gives a difference each way.
 */
export function dissociationOf([one, other]: Compared[]): { doubleDissociation: boolean; verdict: string } {
  const [a, b] = one.scores;
  const withheld = one.withheld ?? other.withheld;
  if (withheld) return { doubleDissociation: false, verdict: withheld };
  const shown = [one, other].filter(({ depends }) => depends);
  if (shown.length === 2)
    return {
      doubleDissociation: true,
      verdict: `A double dissociation: damage to one place matters more for ${a} than for ${b}, and damage to another more for ${b} than for ${a}.`,
    };
  const findings = [one, other].map(({ scores: [more, less], differs, depends }) =>
    depends
      ? `Damage to some place matters more for ${more} than for ${less}.`
      : differs
        ? `Where ${more} stands out over ${less}, it was not itself shown to depend on the damage: that may only be tissue whose loss goes with a spared ${less}.`
        : `No place was shown to matter more for ${more} than for ${less}.`,
  );
  return { doubleDissociation: false, verdict: `No double dissociation was shown. ${findings.join(' ')}` };
}

/** `alone` holds the statistics of each score by itself. `survives` judges a statistic, and at least `least` must pass. */
export function comparedOf(
  { compared }: Sample,
  volumes: number[],
  difference: ArrayLike<number>,
  alone: ArrayLike<number>[],
  survives: (statistic: number) => boolean,
  least = 1,
): Compared | undefined {
  if (!compared) return undefined;
  const withheld = reasonToWithhold(compared, volumes, alone);
  const passing = withheld ? [] : range(difference.length).filter((index) => survives(difference[index]));
  return {
    scores: [compared[0].name, compared[1].name],
    differs: passing.length >= least,
    depends: passing.filter((index) => survives(alone[0][index])).length >= least,
    withheld,
  };
}

export const comparisonWarnings = (compared?: Compared): string[] => (compared?.withheld ? [compared.withheld] : []);
