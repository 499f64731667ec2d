import { commandLine } from '../../job/options.ts';
import { pInWords } from '../../report/p-values.ts';
import {
  linkToReport,
  list,
  methodsSections,
  page,
  paragraph,
  section,
  sideBySide,
  table,
  type Content,
  type Figure,
  type Page,
} from '../../report/page.ts';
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
  /** The relative path from this report's folder to the study's top folder. */
  top: string;
}

const figureOf = (members: MemberResults, kind: MemberName, id: string): Figure | undefined =>
  members[kind]?.figures.find((own) => own.id === id);

/** With a finding, the first that exists of the sets, the foci and the voxel map. Otherwise, the map of detectable effects. */
export function pictureOf(members: MemberResults, found: boolean, explainer?: MemberName): Figure | undefined {
  const choices = [
    ...(found
      ? [
          explainer && figureOf(members, explainer, 'what-accounts-for-it'),
          figureOf(members, 'foci', 'foci'),
          figureOf(members, 'lesion', 'what-survives'),
        ]
      : []),
    figureOf(members, 'lesion', 'detectable-effect'),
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
    figureOf(members, 'lesion', 'lesion-overlap'),
    ...(found
      ? [
          figureOf(members, 'lesion', 'what-survives'),
          figureOf(members, 'foci', 'foci'),
          figureOf(members, 'disconnection', 'surviving-bundles'),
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
    sideBySide(maps.filter((own) => own !== picture)),
    predicted && predictionFigures(sample.score.name, sample.score.values, predicted),
  );
}

const analysesSection = ({ summary: { analyses, p, options }, top }: Material): Content =>
  section(
    'The parts',
    list(
      analyses.map(({ kind, folder, reason, p: own }) => [
        folder ? linkToReport(TESTED[kind], top + folder) : TESTED[kind],
        reason ? `: not tested. ${reason}` : `: ${pInWords(Number(own), options.permutations)} alone.`,
      ]),
    ),
    p > options.alpha &&
      analyses.some((own) => Number(own.p) <= options.alpha) &&
      paragraph(
        'A part that passes alone does not overrule the test over them all: with several tries, that happens by chance.',
      ),
  );

export function studyReport(material: Material): Page {
  const { summary, score, members, checked, picture, ml } = material;
  const { options, robustness } = summary;
  return page({
    title: `Study: ${options.score[0]}`,
    findings: summary,
    picture,
    warnings: summary.warnings,
    sections: [
      section(
        'Can it be trusted?',
        list(robustness.lines.map(({ text, doubt }) => [doubt ? { strong: text } : text])),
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
