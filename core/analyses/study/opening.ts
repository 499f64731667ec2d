// The first screen of a study's page: one sentence, the named findings, one picture, and a few short lines.
import { underlayOf, type Underlay } from '../../image/underlay.ts';
import { hasNamedSet } from '../../measures/explanation-report.ts';
import { HYPOTHESIS_NOTE, hypothesisTable } from '../../measures/question-report.ts';
import type { Rgb } from '../../report/colours.ts';
import { directionSentence } from '../../report/direction-words.ts';
import { effectCell, effectHeading, hasOdds } from '../../report/effect-words.ts';
import { FURTHER_EFFECT, leavesMore, membersInWords } from '../../report/explanation-words.ts';
import { verdictOnHypothesis } from '../../report/hypothesis-words.ts';
import { leadSlices } from '../../report/map-figures.ts';
import { montage } from '../../report/montage.ts';
import { namerOf } from '../../report/namer.ts';
import { pCell } from '../../report/p-values.ts';
import {
  blocksOf,
  figure,
  list,
  paragraph,
  section,
  table,
  type Content,
  type Figure,
  type Page,
} from '../../report/page.ts';
import { innerPermutations } from '../../sample/exchangeability.ts';
import type { Score } from '../../sample/scores.ts';
import { capitalised, listSome, percent, plural } from '../../text.ts';
import type { Prepared } from '../../voxelwise/prepare.ts';
import { aloneInWords, explainerOf, hasFinding, untestedKind, type Answer, type AnswerFields } from './answer.ts';
import type { MemberName, ResolvedStudyOptions } from './options.ts';
import type { Findings, MemberResults } from './summary.ts';
import type { Checked } from './verdict.ts';

/** All that a study's page is made from. */
export interface Material {
  summary: Findings;
  answer: Answer;
  score: Score<ResolvedStudyOptions>;
  members: MemberResults;
  checked: Checked;
  prepared: Prepared;
  picture: Figure;
  /** The relative path from this report's folder to the study's top folder. */
  top: string;
}

export const figureOf = (members: MemberResults, kind: MemberName, id: string): Figure | undefined =>
  members[kind]?.figures.find((own) => own.id === id);

/** A flat, pale colour, which no map of results has. */
const TESTED_COLOUR: Rgb = [170, 190, 205];

function testedPicture(
  { region, overlap, least }: Prepared,
  underlay: Underlay = underlayOf(overlap, overlap.counts),
): Figure {
  const tested = new Float32Array(region.voxels.length).fill(1);
  const slices = leadSlices(region, underlay, tested, (index) => region.counts[index]);
  return figure(
    'tested-tissue',
    montage('The tested tissue', slices, region, tested, { categories: [{ colour: TESTED_COLOUR }] }),
    `This is not a finding. The pale area is the tissue that was tested: that which was damaged in at least ${plural(least, 'patient')}.`,
  );
}

/** With a finding, the first that exists of the named sets, the voxel map and the foci. Without one, the tested tissue. */
export function pictureOf(
  fields: AnswerFields,
  members: MemberResults,
  prepared: Prepared,
  underlay?: Underlay,
): Figure {
  const explainer = hasNamedSet(fields.explanation) && explainerOf(members);
  const choices = [
    explainer && figureOf(members, explainer, 'what-accounts-for-it'),
    figureOf(members, 'lesion', 'what-survives'),
    figureOf(members, 'foci', 'foci'),
  ];
  return (hasFinding(fields) && choices.find(Boolean)) || testedPicture(prepared, underlay);
}

function findingsTable({ summary, members }: Pick<Material, 'summary' | 'members'>): Content {
  const named = summary.explanation.sets.filter((set) => set.named);
  if (named.length === 0) return undefined;
  const onlyKind = explainerOf(members) === 'regions' ? 'place' : 'connection';
  return table([
    ['Damage to', 'Kind', effectHeading(named[0]), 'p', 'Stability'],
    ...named.map((set) => [
      capitalised(membersInWords(set.members, namerOf(summary).plain)),
      set.kind === 'cannot tell' ? 'place or connection' : (set.kind ?? onlyKind),
      effectCell(set),
      pCell(set.p, innerPermutations(summary.options)),
      percent(set.stability),
    ]),
  ]);
}

function hypothesisHeadline({ hypotheses = [], options, subjects }: Findings): string {
  const supported = hypotheses.filter(({ pFwer }) => pFwer !== null && pFwer <= options.alpha).length;
  const verdict =
    hypotheses.length === 1
      ? `The hypothesis on ${options.score[0]} was ${verdictOnHypothesis(hypotheses[0], options.alpha)}`
      : `Of the ${hypotheses.length} hypotheses on ${options.score[0]}, ${supported || 'none'} ${supported > 1 ? 'were' : 'was'} supported`;
  return `${verdict} (${plural(subjects.used.length, 'patient')}).`;
}

/** What the table of findings leaves unsaid. */
function findingNotes({ summary, members }: Pick<Material, 'summary' | 'members'>): string {
  const { explanation, options, directions } = summary;
  const named = explanation.sets.filter((set) => set.named);
  const decisive = [...new Set(named.flatMap((set) => set.decisive))];
  const several = named.some((set) => set.members.length > 1);
  return [
    several && 'These lesions cannot tell apart the names in one row.',
    `Each ${hasOdds(named[0]) ? 'odds ratio' : `effect is in the units of ${directions.length > 1 ? 'a standard deviation' : options.score[0]}, and`} is for complete damage${several ? ' to the first name' : ''}.`,
    leavesMore(explanation) && FURTHER_EFFECT,
    decisive.length > 0 &&
      `A finding fails without ${decisive.length > 1 ? `any one of ${plural(decisive.length, 'patient')}` : 'one patient'}: ${listSome(decisive, 4)}.`,
    untestedKind(explanation, members),
    'The choice of these names is exploratory.',
  ]
    .filter(Boolean)
    .join(' ');
}

export function openingOf(material: Material): Pick<Page, 'answer' | 'opening'> {
  const { summary, answer, picture } = material;
  if (summary.compared?.withheld) return { answer: summary.compared.withheld, opening: [picture] };
  const isNamed = hasFinding(summary) && hasNamedSet(summary.explanation);
  const lines = [
    isNamed ? findingNotes(material) : answer.account,
    answer.side,
    answer.moderation,
    answer.prediction,
    aloneInWords(summary),
    answer.untested,
    answer.doubt,
    directionSentence(summary.directions),
  ];
  const search = [isNamed && findingsTable(material), picture, list(lines.flatMap((line) => (line ? [[line]] : [])))];
  return summary.hypotheses
    ? {
        answer: hypothesisHeadline(summary),
        opening: blocksOf([
          hypothesisTable(summary),
          paragraph(HYPOTHESIS_NOTE),
          section('The search', paragraph({ strong: answer.headline }), search),
        ]),
      }
    : { answer: answer.headline, opening: blocksOf(search) };
}
