import { nonZeroIndices } from '../arrays.ts';
import { fillRuns, type Runs } from '../cohort/runs.ts';
import { INTENT } from '../image/header.ts';
import type { Region } from '../image/write.ts';
import { rounded, type ThresholdedMap } from '../inference/maps.ts';
import { SERIES_NAMES, seriesColour, seriesRgb } from '../report/colours.ts';
import { effectCell, effectHeading, oddsHeader, oddsValues } from '../report/effect-words.ts';
import { membersInWords } from '../report/explanation-words.ts';
import { drawing, markup, type Drawing } from '../report/markup.ts';
import type { Namer } from '../report/namer.ts';
import { pCell } from '../report/p-values.ts';
import { figure, paragraph, section, table, type Content, type Figure, type Sentences } from '../report/page.ts';
import type { Colouring } from '../report/paint.ts';
import { termsInWords } from '../sample/design.ts';
import type { SampleFields } from '../sample/summary.ts';
import { writeTsv } from '../table/write.ts';
import { count, fixed, listSome, percent, plural } from '../text.ts';
import type { Explained } from './explanation-stages.ts';
import { ROW_WIDTH, rowFrame } from './forest-plot.ts';
import type { Explanation, ExplanationSet } from './summary.ts';

const ROWS_DRAWN = 30;

export function explanationTsv({ sets }: Explanation): Uint8Array {
  const ofSet = ['stability', 'named', 'effect_low', 'effect_high', ...oddsHeader(sets[0])];
  return writeTsv(
    ['set', 'member', 'kind', 't', 'p', 'effect', 'only_first', 'only_this', ...ofSet],
    sets.flatMap((set, k) => {
      const { members, kind = null, t, p, effect, alternatives } = set;
      const figures = [set.stability, Number(set.named), ...set.interval, ...oddsValues(set)];
      return [
        [
          k + 1,
          members[0],
          kind,
          rounded(t),
          rounded(p),
          rounded(effect),
          null,
          null,
          ...figures.map((value) => value && rounded(value)),
        ],
        ...alternatives.map((own) => [
          k + 1,
          own.member,
          kind,
          rounded(own.t),
          null,
          rounded(own.effect),
          own.onlyFirst,
          own.onlyThis,
          ...ofSet.map(() => null),
        ]),
      ];
    }),
  );
}

export const hasNamedSet = (explanation?: Explanation): boolean =>
  explanation?.sets.some(({ named }) => named) ?? false;

/** The explanation without the members of the sets that are not named. The sets keep their numbers. */
export const namedOnly = ({ sets, complete }: Explanation): Explanation => ({
  sets: sets.map((set) => (set.named ? set : { ...set, members: [] })),
  complete,
});

/** Each set's number where its members lie. Where sets cross, the stronger shows. */
export function setsOn(region: Region, { sets }: Explanation, runsOf: (member: string) => Runs): Float32Array {
  const values = new Float32Array(region.voxels.length);
  for (let k = sets.length; k > 0; k--)
    for (const member of sets[k - 1].members) fillRuns(values, region.voxels, runsOf(member), k);
  return values;
}

const SETS_TITLE = 'What accounts for it';

export const setMap = (values: Float32Array): ThresholdedMap => ({
  name: 'explanation',
  label: SETS_TITLE,
  symbol: 'set',
  centred: true,
  meaning: { intent: INTENT.label },
  threshold: null,
  values,
  voxels: nonZeroIndices(values).length,
});

export const setFigure = (
  { sets }: Explanation,
  namer: Namer,
  draw: (title: string, colouring: Colouring) => Drawing,
): Figure =>
  figure(
    'what-accounts-for-it',
    draw(SETS_TITLE, { categories: sets.map((_, k) => ({ colour: seriesRgb(k) })) }),
    sets
      .flatMap(({ members, named }, k) =>
        named ? `${SERIES_NAMES[k]}, set ${k + 1}: ${membersInWords(members, namer.plain)}.` : [],
      )
      .join(' '),
  );

/** Each survivor's t before and after the sets are allowed for. */
function changePlot({ explanation: { sets }, changes }: Explained, namer: Namer): Drawing {
  // A set's first member is among the covariates, so its t is that given the other sets.
  const rows = changes
    .slice(0, ROWS_DRAWN)
    .map((row) => ({ ...row, after: sets.find(({ members }) => members[0] === row.name)?.t ?? row.after }));
  const { x, frame, height, yOf } = rowFrame(
    rows.map(({ name }) => namer.plain(name)),
    rows.flatMap(({ before, after }) => [before, after]),
    't, alone and given the sets',
  );
  const marks = rows.map(({ name, before, after }, i) => {
    const k = sets.findIndex(({ members }) => members.includes(name));
    const [colour, y] = [seriesColour(k < 0 ? 6 : k), yOf(i)];
    return markup`<path d="M${x.at(before)} ${y}H${x.at(after)}" stroke="${colour}" stroke-width="1.5"/><circle cx="${x.at(before)}" cy="${y}" r="4" stroke="${colour}" stroke-width="1.5" fill="#fff"/><circle cx="${x.at(after)}" cy="${y}" r="4" fill="${colour}"/>`;
  });
  return drawing('Before and after the sets', ROW_WIDTH, height, [frame, marks]);
}

const whatWouldSettle = ({ members: [first], alternatives: [next] }: ExplanationSet, { withArticle }: Namer): string =>
  `${plural(next.onlyFirst, 'patient')} had ${withArticle(first)} damaged and ${withArticle(next.member)} spared, and ${count(next.onlyThis)} the reverse. More such patients would settle it.`;

/** Every set, named or not. */
export const setTable = ({ sets }: Explanation, permutations: number): Content => [
  table([
    [
      'Set',
      'Members, the best first',
      ...(sets[0].kind ? ['Kind'] : []),
      't',
      'Family-wise p',
      effectHeading(sets[0]),
      'Stability',
      'Named',
    ],
    ...sets.map((set, k) => [
      String(k + 1),
      listSome(set.members, 12),
      ...(set.kind ? [set.kind] : []),
      fixed(set.t),
      pCell(set.p, permutations),
      effectCell(set),
      percent(set.stability),
      set.named ? 'yes' : 'no',
    ]),
  ]),
  paragraph(
    'A set holds the regions or bundles that would do equally well. Its figures are for its first member, adjusted for the other sets. Stability is the share of 100 resamples of the patients that chose one of its members. A set is named only if it has at most 5 members and a stability of at least 50%.',
  ),
];

export function explanationSection(explained: Explained, namer: Namer): Content {
  const { sets } = explained.explanation;
  if (sets.length === 0) return undefined;
  return section(
    `${SETS_TITLE} (exploratory)`,
    setTable(explained.explanation, explained.permutations),
    sets.map((set, k) => set.alternatives.length > 0 && paragraph(`Set ${k + 1}. ${whatWouldSettle(set, namer)}`)),
    figure(
      'before-and-after-the-sets',
      changePlot({ ...explained, changes: withSets(explained) }, namer),
      'Open: the t of each alone. Filled: with the sets allowed for, or for the first of a set, the other sets. What falls to near zero was only damaged together with them. The members of a set have its colour.',
    ),
  );
}

/** The first of each set is never among the rows that are cut off. */
function withSets({ explanation: { sets }, changes }: Explained): Explained['changes'] {
  const leads = (name: string): boolean => sets.some(({ members }) => members[0] === name);
  return changes.filter(({ name }, i) => i < ROWS_DRAWN - sets.length || leads(name));
}

export const STABILITY_METHOD =
  'The search was repeated in 100 bootstrap samples. A set was named if it had at most five members, and at least half of the samples chose one of them.';

export const explanationMethods = (
  { explanation: { sets, complete }, permutations, terms }: Explained,
  { covariates }: Pick<SampleFields, 'covariates'>,
  nouns: string,
): Sentences => [
  `To find which ${nouns} accounted for the deficit, up to four were added one at a time to a model of ${termsInWords(covariates, terms) || 'the mean'}, while any other survived family-wise correction (${count(permutations)} permutations, one-tailed); each one's set holds those that left nothing remaining in its place.`,
  sets.length > 0 && STABILITY_METHOD,
  `That gave ${plural(sets.length, 'set')}${complete ? '' : ', and something still remained'}.`,
  'This is an unpublished adaptation of conditional analysis and credible sets in genetics. Only its first test has an exact error rate, and critical tissue that is not among the candidates is pieced together from its neighbours.',
];
