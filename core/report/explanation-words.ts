import { count } from '../text.ts';
import type { Namer } from './namer.ts';

/** What the words need of an explanation. */
export interface ExplanationSummary {
  sets: { members: string[]; kind?: string; open?: boolean }[];
  complete: boolean;
}

const NUMBERS = ['none', 'one', 'two', 'three', 'four'];
const MOST_NAMED = 3;

function setInWords({ members, kind, open }: ExplanationSummary['sets'][number], { withArticle }: Namer): string {
  const named = members.length > MOST_NAMED + 1 ? MOST_NAMED : members.length;
  const names = [
    ...members.slice(0, named).map(withArticle),
    ...(members.length > named ? [`${open ? 'at least ' : ''}${members.length - named} others`] : []),
  ];
  const sort = kind && (kind === 'cannot tell' ? 'a place or a connection, ' : `a ${kind}, `);
  const which = names.length > 1 ? `one of ${names.slice(0, -1).join(', ')} or ${names.at(-1)}` : names[0];
  return `${sort ?? ''}${which}${names.length > 1 ? ', which these lesions cannot tell apart' : ''}`;
}

/** Such as "Of 11 regions that go with the deficit, two are enough: …". It needs at least one set. */
export function explanationInWords(
  { sets, complete }: ExplanationSummary,
  survivors: string[],
  nouns: string,
  namer: Namer,
): string {
  const each = sets.map((set) => setInWords(set, namer));
  const list = each.length > 1 ? `${each.slice(0, -1).join('; ')}; and ${each.at(-1)}` : each[0];
  const many = NUMBERS[sets.length];
  if (!complete) return `No few ${nouns} account for the deficit. These ${many} do most, and more remains: ${list}.`;
  // A set can hold a candidate that stands out only once the other sets are allowed for.
  const among = sets.every(({ members }) => members.every((member) => survivors.includes(member)));
  const lead =
    among && survivors.length > sets.length
      ? `Of ${count(survivors.length)} ${nouns} that go with the deficit`
      : `To account for the deficit`;
  return `${lead}, ${many} ${sets.length > 1 ? 'are' : 'is'} enough: ${list}.`;
}
