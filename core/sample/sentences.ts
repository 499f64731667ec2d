import { groupBy } from '../arrays.ts';
import type { Exclusion } from '../cohort/match.ts';
import { lesionRuleSentences } from '../cohort/one-rule.ts';
import { folded, paragraph, section, table, type Content, type Sentences } from '../report/page.ts';
import { count, listSome, percent, plural } from '../text.ts';
import { codingTable } from './coding.ts';
import { comparisonSentence } from './comparison.ts';
import type { CohortOptions } from './options.ts';
import type { Sample } from './sample.ts';
import type { SampleFields } from './summary.ts';
import { conditionsOf } from './visits.ts';

const MOST_LISTED = 8;

/** An image without a row has its own name in its reason. */
const byReason = (excluded: Exclusion[]): Map<string, Exclusion[]> =>
  groupBy(excluded, ({ reason }) => reason.replace(/^(no row in the table) for .*/s, '$1'));

export function exclusionSentence(excluded: Exclusion[]): string {
  if (excluded.length === 0) return 'Nobody was left out.';
  const listed = [...byReason(excluded)].map(
    ([reason, members]) => `${count(members.length)} with ${reason} (${listSome(members.map(({ id }) => id))})`,
  );
  return `Left out ${excluded.length === 1 ? 'was' : 'were'} ${listed.join('; ')}.`;
}

export const mirrorNotes = (side: string | undefined, mirrored: string[] = [], most = Infinity): string[] =>
  side
    ? [
        `${plural(mirrored.length, 'lesion')} lay mostly in the other hemisphere, and ${mirrored.length === 1 ? 'was' : 'were'} flipped about x = 0 onto the ${side}${mirrored.length ? `: ${listSome(mirrored, most)}` : ''}.`,
      ]
    : [];

/** Which rows were used, who was left out, and whose lesion was flipped. */
export const sampleSentences = (
  {
    where,
    missing,
    mirror,
    labels,
    lesionThreshold,
  }: Pick<CohortOptions, 'where' | 'missing' | 'mirror' | 'labels' | 'lesionThreshold'>,
  { subjects, compared }: Pick<SampleFields, 'subjects' | 'compared'>,
): Sentences => [
  compared && comparisonSentence(compared),
  where !== undefined && `Rows of the table were used where ${conditionsOf(where).join(' and ')}.`,
  missing !== undefined && `Values of ${missing.join(' or ')} counted as missing.`,
  ...lesionRuleSentences({ labels, lesionThreshold }),
  exclusionSentence(subjects.excluded),
  ...mirrorNotes(mirror, subjects.mirrored, 8),
];

export const exclusionSection = (excluded: Exclusion[]): Content =>
  (excluded.length > MOST_LISTED ? folded : section)(
    excluded.length > MOST_LISTED ? `Exclusions (${count(excluded.length)})` : 'Exclusions',
    excluded.length
      ? table([['Subject', 'Reason'], ...excluded.map(({ id, reason }) => [id, reason])])
      : paragraph('Nobody was left out.'),
  );

/** The counts that every table of a cohort has. */
export const countRows = ({
  subjects,
  events,
  sides,
}: Pick<SampleFields, 'subjects' | 'events' | 'sides'>): string[][] => [
  ['Patients', `${count(subjects.used.length)} analysed, ${count(subjects.excluded.length)} left out`],
  ...(events === undefined
    ? []
    : [['With the deficit (events)', `${count(events)} (${percent(events / subjects.used.length)})`]]),
  ...(sides
    ? [['Side of the lesion', `${count(sides.left)} left, ${count(sides.right)} right, ${count(sides.both)} both`]]
    : []),
];

export const sampleSections = ({
  subjects,
  covariates,
  events,
  sides,
}: Pick<SampleFields, 'subjects' | 'covariates' | 'events' | 'sides'>): Content => [
  (sides || events !== undefined) && section('The cohort', table(countRows({ subjects, events, sides }))),
  covariates.length > 0 && section('Covariates', table(codingTable(covariates))),
  exclusionSection(subjects.excluded),
];

/** A few are named. Many are counted by their reasons, and the report's table names them all. */
export function leftOutWarnings({ excluded }: Pick<Sample, 'excluded'>): string[] {
  if (excluded.length === 0) return [];
  if (excluded.length <= MOST_LISTED)
    return [`Left out: ${excluded.map(({ id, reason }) => `${id} (${reason})`).join(', ')}.`];
  const counts = [...byReason(excluded)].map(([reason, members]) => `${count(members.length)} with ${reason}`);
  return [`Left out: ${listSome(counts)}. The report's table of exclusions names all ${count(excluded.length)}.`];
}
