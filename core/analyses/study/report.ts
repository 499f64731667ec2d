import { millilitres } from '../../image/grid.ts';
import { rounded } from '../../inference/maps.ts';
import { commandLine } from '../../job/options.ts';
import { setTable } from '../../measures/explanation-report.ts';
import { moderationSection } from '../../measures/question-report.ts';
import { anatomyNote } from '../../report/answer.ts';
import { clusterBlocks } from '../../report/map-figures.ts';
import { pInWords } from '../../report/p-values.ts';
import {
  folded,
  linkToReport,
  list,
  methodsSections,
  page,
  paragraph,
  section,
  table,
  type Content,
  type Page,
} from '../../report/page.ts';
import { describeCoding } from '../../sample/coding.ts';
import { innerPermutations } from '../../sample/exchangeability.ts';
import { predictionSection } from '../../sample/prediction.ts';
import { countRows, exclusionSection } from '../../sample/sentences.ts';
import { fixed, significant } from '../../text.ts';
import { hasFinding } from './answer.ts';
import { robustnessPlots } from './checks.ts';
import { studyMethods } from './methods.ts';
import { figureOf, openingOf, type Material } from './opening.ts';
import { studyOptions, TESTED } from './options.ts';
import type { MemberSummary } from './summary.ts';

const lesionMl = ({ prepared: { volumes, region } }: Material): number[] =>
  volumes.map((voxels) => rounded(millilitres(region.grid, voxels)));

function cohortTable(material: Material): string[][] {
  const {
    summary,
    score: { sample },
  } = material;
  const { covariates, coverage, events } = summary;
  const spread = (values: number[]): string => {
    const sorted = values.toSorted((a, b) => a - b);
    const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
    return `median ${significant(median)}, from ${significant(sorted[0])} to ${significant(sorted[sorted.length - 1])}`;
  };
  return [
    ...countRows(summary),
    ...(events === undefined ? (sample.compared ?? [sample.score]) : []).map(({ name, unit, values }) => [
      unit ? `${name} (${unit})` : name,
      spread(values),
    ]),
    ...covariates.map((own, c) => [
      own.name,
      own.coding === 'numeric' ? spread(sample.covariates[c].values) : describeCoding(own),
    ]),
    ['Lesion volume (ml)', spread(lesionMl(material))],
    [
      'Tissue tested (ml)',
      `${significant(coverage.testedMl)} of the ${significant(coverage.lesionedMl)} lesioned in anyone`,
    ],
  ];
}

/** The analysis that most papers report. Without a finding, it shows what could have been found. */
function voxelSection({ summary, members, picture }: Material): Content {
  const [map] = (members.lesion as MemberSummary).maps;
  if (!hasFinding(summary))
    return folded('What could have been found', figureOf(members, 'lesion', 'detectable-effect'));
  const surviving = figureOf(members, 'lesion', 'what-survives');
  return section(
    'The corrected voxel map',
    map.voxels
      ? [
          paragraph(
            `Each voxel was tested alone, with family-wise error control at ${summary.options.alpha} (t > ${fixed(map.threshold)}). The map spreads past the critical tissue, because its neighbours are damaged with it.`,
          ),
          surviving !== picture && surviving,
          figureOf(members, 'lesion', 'surface'),
          clusterBlocks(map),
        ]
      : paragraph(
          `No single voxel survives family-wise correction at ${summary.options.alpha}. The finding comes from the other analyses.`,
        ),
  );
}

function exploratorySections({ summary, members, picture }: Material): Content {
  const { explanation, options } = summary;
  const foci = figureOf(members, 'foci', 'foci');
  return [
    explanation.sets.length > 0 &&
      section(
        'What accounts for it (exploratory)',
        paragraph(UNPUBLISHED),
        setTable(explanation, innerPermutations(options)),
      ),
    foci && foci !== picture && section('Foci (exploratory)', paragraph(UNPUBLISHED), foci),
  ];
}

const UNPUBLISHED =
  'This section rests on an unpublished adaptation of a method from genetics. Report it as exploratory.';

const analysesSection = ({ summary: { analyses, p, options }, top }: Material): Content =>
  section(
    'The four analyses',
    list(
      analyses.map(({ kind, folder, reason, p: own }) => [
        folder ? linkToReport(TESTED[kind], top + folder) : TESTED[kind],
        reason ? `: not tested. ${reason}` : `: ${pInWords(Number(own), options.permutations)} alone.`,
      ]),
    ),
    p > options.alpha &&
      analyses.some((own) => Number(own.p) <= options.alpha) &&
      paragraph(
        'An analysis that passes alone does not overrule the overall test: with several tries, that happens by chance.',
      ),
  );

export function studyReport(material: Material): Page {
  const { summary, score, members, checked } = material;
  const { options, robustness } = summary;
  const found = hasFinding(summary);
  const bundles = figureOf(members, 'disconnection', 'surviving-bundles');
  const { prediction } = checked;
  return page({
    title: `Study: ${options.score[0]}`,
    ...openingOf(material),
    warnings: summary.warnings,
    sections: [
      voxelSection(material),
      found && bundles && section('The corrected bundles', bundles),
      moderationSection(summary),
      section(
        'Can it be trusted?',
        list(robustness.lines.map(({ text, doubt }) => [doubt ? { strong: text } : text])),
        robustnessPlots(checked, robustness, score.sample, lesionMl(material)),
      ),
      found &&
        prediction &&
        summary.prediction &&
        predictionSection(
          prediction.among > 1 ? 'The better model' : TESTED[prediction.kind],
          score.sample,
          prediction,
          summary.prediction,
        ),
      found && exploratorySections(material),
      section('The cohort', table(cohortTable(material)), figureOf(members, 'lesion', 'lesion-overlap')),
      summary.subjects.excluded.length > 0 && exclusionSection(summary.subjects.excluded),
      analysesSection(material),
      methodsSections(
        (cite) => [...studyMethods(summary, members, checked, cite), ...score.family],
        commandLine('study', studyOptions, score.command),
      ),
      anatomyNote(summary) !== '' && paragraph(anatomyNote(summary)),
    ],
  });
}
