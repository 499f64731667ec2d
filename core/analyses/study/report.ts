import { commandLine } from '../../job/options.ts';
import { SETS_TITLE } from '../../measures/explanation-report.ts';
import {
  borrowed,
  markup,
  paragraph,
  section,
  sideBySide,
  table,
  type Content,
  type Figure,
  type Html,
} from '../../report/html.ts';
import { LEAD_TITLE } from '../../report/map-figures.ts';
import { pInWords } from '../../report/p-values.ts';
import { methodsSections, page } from '../../report/page.ts';
import { describeCoding } from '../../sample/coding.ts';
import { baselineName, predictionFigures } from '../../sample/prediction.ts';
import type { Score } from '../../sample/scores.ts';
import { exclusionSection } from '../../sample/sentences.ts';
import { count, significant } from '../../text.ts';
import { robustnessPlots } from './checks.ts';
import { studyMethods } from './methods.ts';
import { studyOptions, TESTED, type MemberName, type ResolvedStudyOptions } from './options.ts';
import type { Findings, MemberResults } from './summary.ts';
import type { Checked } from './verdict.ts';

interface Material {
  summary: Findings;
  score: Omit<Score<ResolvedStudyOptions>, 'display'>;
  members: MemberResults;
  checked: Checked;
  picture?: Figure;
  /** Each subject's lesion volume. */
  ml: number[];
  /** The way from this report to the top of the study. */
  top: string;
}

const figureOf = (members: MemberResults, kind: MemberName, title: string): Figure | undefined =>
  members[kind]?.figures.find((own) => own.title === title);

/** The sets; or else the foci, or the voxels; and without a finding, what could have been found. */
export function pictureOf(members: MemberResults, found: boolean, explainer?: MemberName): Figure | undefined {
  const choices = [
    ...(found
      ? [
          explainer && figureOf(members, explainer, SETS_TITLE),
          figureOf(members, 'foci', 'Foci'),
          figureOf(members, 'lesion', LEAD_TITLE),
        ]
      : []),
    figureOf(members, 'lesion', 'Detectable effect'),
  ];
  return choices.find(Boolean);
}

function cohortTable({ summary: { subjects, covariates, coverage }, score: { sample }, ml }: Material): string[][] {
  const spread = (values: number[]): string => {
    const sorted = values.toSorted((a, b) => a - b);
    const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
    return `median ${significant(median)}, from ${significant(sorted[0])} to ${significant(sorted[sorted.length - 1])}`;
  };
  return [
    ['Patients', `${count(subjects.used.length)} analysed, ${count(subjects.excluded.length)} left out`],
    ...(sample.compared ?? [sample.score]).map(({ name, unit, values }) => [
      unit ? `${name} (${unit})` : name,
      spread(values),
    ]),
    ...covariates.map((own, c) => [
      own.name,
      own.coding === 'numeric' ? spread(sample.covariates[c].values) : describeCoding(own),
    ]),
    ['Lesion volume (ml)', spread(ml)],
    [
      'Tissue tested (ml)',
      `${significant(coverage.testedMl)} of the ${significant(coverage.lesionedMl)} lesioned in anyone`,
    ],
  ];
}

function paperFigures({ summary, score: { sample }, members, checked: { prediction }, picture }: Material): Content {
  const found = summary.p <= summary.options.alpha && !summary.compared?.withheld;
  const maps = [
    figureOf(members, 'lesion', 'Lesion overlap'),
    ...(found
      ? [
          figureOf(members, 'lesion', LEAD_TITLE),
          figureOf(members, 'foci', 'Foci'),
          figureOf(members, 'disconnection', 'Surviving bundles'),
        ]
      : []),
  ];
  const predicted = found &&
    prediction &&
    summary.prediction && [
      {
        caption: `${prediction.among > 1 ? 'The better model' : TESTED[prediction.kind]} with ${baselineName(summary.covariates)}`,
        values: prediction.predicted,
        r2: summary.prediction.r2,
      },
      {
        caption: `Baseline of ${baselineName(summary.covariates)} alone`,
        values: prediction.baseline,
        r2: summary.prediction.baselineR2,
      },
    ];
  return section(
    'Figures for a paper',
    sideBySide(maps.map((own) => own && own !== picture && borrowed(own))),
    predicted && predictionFigures(sample.score.name, sample.score.values, predicted),
  );
}

const analysesSection = ({ summary: { analyses, p, options }, top }: Material): Content =>
  section(
    'The parts',
    markup`<ul>${analyses.map(({ kind, folder, reason, p: own }) => {
      const href = folder && `${top}${folder.split('/').map(encodeURIComponent).join('/')}/report.html`;
      return markup`<li>${href ? markup`<a href="${href}">${TESTED[kind]}</a>` : TESTED[kind]}: ${reason ? `not tested. ${reason}` : `${pInWords(Number(own), options.permutations)} alone.`}</li>`;
    })}</ul>`,
    p > options.alpha &&
      analyses.some((own) => Number(own.p) <= options.alpha) &&
      paragraph(
        'A part that passes alone does not overrule the test over them all: with several tries, that happens by chance.',
      ),
  );

export function studyReport(material: Material): Html {
  const { summary, score, members, checked, picture, ml } = material;
  const { options, robustness } = summary;
  return page({
    title: `Study: ${options.score[0]}`,
    findings: summary,
    picture: picture && borrowed(picture),
    warnings: summary.warnings,
    sections: [
      section(
        'Can it be trusted?',
        markup`<ul>${robustness.lines.map(({ text, doubt }) => markup`<li>${doubt ? markup`<strong>${text}</strong>` : text}</li>`)}</ul>`,
        robustnessPlots(checked, robustness, score.sample, ml),
      ),
      section('The cohort', table(cohortTable(material))),
      summary.subjects.excluded.length > 0 && exclusionSection(summary.subjects.excluded),
      paperFigures(material),
      analysesSection(material),
      methodsSections(
        (cite) => [...studyMethods(summary, members, checked, cite), ...score.family],
        commandLine('study', studyOptions, score.command),
      ),
    ],
  });
}
