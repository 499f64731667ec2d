import { capitalised, plural } from '../text.ts';
import { effectInWords } from './effect-words.ts';
import type { Namer } from './namer.ts';

interface SetSummary {
  members: string[];
  kind?: string;
  /** Results of 0.3 lack these, and named every set. */
  named?: boolean;
  decisive?: string[];
  effect?: number;
  interval?: number[];
  oddsRatio?: number | null;
  oddsRatioInterval?: number[] | null;
}

/** What the words need of an explanation. */
export interface ExplanationSummary {
  sets: SetSummary[];
  complete: boolean;
}

const NUMBERS = ['No', 'One', 'Two', 'Three', 'Four'];
const MOST_LISTED = 5;

export const kindInWords = (kind: string): string => (kind === 'cannot tell' ? 'a place or a connection' : `a ${kind}`);

/** Such as "the left putamen or the left insula". */
export function membersInWords(members: string[], name: (member: string) => string): string {
  const names = members.slice(0, MOST_LISTED).map(name);
  if (members.length > MOST_LISTED) names.push(`one of ${members.length - MOST_LISTED} others`);
  return names.length > 1 ? `${names.slice(0, -1).join(', ')} or ${names.at(-1)}` : names[0];
}

function detailsOf({ members, kind, decisive = [], effect, ...estimate }: SetSummary): string[] {
  const figures =
    estimate.interval &&
    `${members.length > 1 ? 'for the first of them, ' : ''}${effectInWords({ ...estimate, effect: effect ?? null })}`;
  return [
    members.length > 1 && 'These lesions cannot tell them apart.',
    kind ? `This is ${kindInWords(kind)}${figures ? ` (${figures})` : ''}.` : figures && `${capitalised(figures)}.`,
    decisive.length > 0 &&
      `It fails without ${decisive.length > 1 ? `any one of ${plural(decisive.length, 'patient')}` : `one patient, ${decisive[0]}`}.`,
  ].filter((sentence) => typeof sentence === 'string');
}

export const FURTHER_EFFECT = 'A further effect remains, which these lesions cannot place.';

export const leavesMore = ({ sets, complete }: ExplanationSummary): boolean =>
  !complete || sets.some(({ named }) => named === false);

/** Such as "Damage to the left arcuate fasciculus accounts for the effect of location." It needs at least one set. */
export function explanationInWords(explanation: ExplanationSummary, { withArticle }: Namer): string {
  const named = explanation.sets.filter((set) => set.named !== false);
  if (named.length === 0) return 'An effect of location remains, which these lesions cannot place.';
  const effect = `${leavesMore(explanation) ? 'part of ' : ''}the effect of location`;
  const damageTo = ({ members }: SetSummary): string => `to ${membersInWords(members, withArticle)}`;
  const sentences =
    named.length === 1
      ? [`Damage ${damageTo(named[0])} accounts for ${effect}.`, ...detailsOf(named[0])]
      : [
          `${NUMBERS[named.length]} findings together account for ${effect}.`,
          ...named.flatMap((set, k) => [`${k ? 'Another' : 'One'} is damage ${damageTo(set)}.`, ...detailsOf(set)]),
        ];
  return [...sentences, ...(leavesMore(explanation) ? [FURTHER_EFFECT] : [])].join(' ');
}
