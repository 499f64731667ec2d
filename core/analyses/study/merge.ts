import { leftShare, runsOf } from '../../cohort/runs.ts';
import { millilitres } from '../../image/grid.ts';
import { sidesAreKnown } from '../../image/space.ts';
import { rounded } from '../../inference/maps.ts';
import type { Job } from '../../job/analysis.ts';
import { mergeSubfolders } from '../../job/parts.ts';
import type { Results } from '../../job/results.ts';
import type { Summary } from '../../job/summary.ts';
import { qualified } from '../../report/answer.ts';
import { figureFiles } from '../../report/figure-files.ts';
import { pCell } from '../../report/p-values.ts';
import { loadPlan } from '../../sample/plan.ts';
import { scoreOf, wholeOfScores, type Score } from '../../sample/scores.ts';
import type { Territory } from '../../sample/territory.ts';
import { accuracyOf } from '../../stats/accuracy.ts';
import { loadPrepared } from '../../voxelwise/prepare.ts';
import { explainerOf, studyAnswer } from './answer.ts';
import { robustnessOf } from './checks.ts';
import type { Member } from './member.ts';
import { MEMBERS, TESTED, type ResolvedStudyOptions, type StudyOptions } from './options.ts';
import { analysedOf, finishMember, type Outcome } from './outcomes.ts';
import { pictureOf, studyReport } from './report.ts';
import type { Analysed, Findings, MemberResults, MemberSummary, StudySummary } from './summary.ts';
import { loadChecked, type Checked } from './verdict.ts';

export async function mergeStudy(job: Job<StudyOptions>, members: Member[], results: Results): Promise<Summary> {
  const plan = await loadPlan<ResolvedStudyOptions>(job);
  const outcomes: Outcome[] = [];
  for (const member of members) outcomes.push(await finishMember(job, member, results));
  const mergeScore = async (scoreIndex: number, own: Results): Promise<StudySummary> => {
    const territory = await members[0].within(job, (inner) => loadPrepared(inner, scoreIndex));
    return writeScore(scoreOf(plan, scoreIndex), await loadChecked(job, scoreIndex), outcomes, territory, own);
  };
  const whole = wholeOfScores(plan, {
    kind: 'study',
    title: 'Study',
    drawComparison: async () => outcomes[0].figures,
  });
  return whole ? mergeSubfolders(job, results, { ...whole, taken: [...MEMBERS] }, mergeScore) : mergeScore(0, results);
}

/** The direction of the score is judged once, over all the tests. */
function warningsOf(parts: MemberResults, analyses: Analysed[], direction: string[]): string[] {
  const all = MEMBERS.flatMap((kind) => parts[kind] ?? []);
  return [
    ...analyses
      .filter(({ state }) => state === 'failed')
      .map(({ kind, reason }) => `${TESTED[kind]} could not be tested, and the rest stands. ${reason}`),
    ...direction,
    ...all.flatMap(({ warnings, warningsById }) => warnings.filter((warning) => warning !== warningsById?.direction)),
  ];
}

function writeScore(
  score: Omit<Score<ResolvedStudyOptions>, 'display'>,
  checked: Checked,
  outcomes: Outcome[],
  { region, lesioned, least, volumes }: Territory,
  results: Results,
): Promise<StudySummary> {
  const { plan, scoreIndex, sample, options, family } = score;
  const parts: MemberResults = Object.fromEntries(
    outcomes.flatMap(({ kind, scores }) => (scores[scoreIndex] ? [[kind, scores[scoreIndex]]] : [])),
  );
  const { subjects, directions, unit, covariates, strata, compared, longNames, detectable, lowerMinLesions } =
    parts.lesion as MemberSummary;
  const { p, effectFactor, prediction } = checked;
  const [withheld] = Object.values(parts).flatMap((own) => own.compared?.withheld ?? []);
  const found = p <= options.alpha && !withheld;
  const analyses = outcomes.map((outcome) => analysedOf(outcome, scoreIndex, checked));
  const accuracy =
    prediction && accuracyOf(sample.score.values, prediction.predicted, prediction.baseline, options.seed);
  const explainer = explainerOf(parts);
  const ml = (voxels: number): number => rounded(millilitres(region.grid, voxels));
  const fields = {
    options,
    subjects,
    directions,
    unit,
    covariates,
    strata,
    lowerMinLesions,
    longNames,
    compared: compared && {
      ...compared,
      differs: found,
      depends: found && Object.values(parts).some((own) => own.compared?.depends),
      withheld,
    },
    p,
    analyses,
    explanation: (found && explainer && parts[explainer]?.explanation) || { sets: [], complete: true },
    prediction: prediction && accuracy && { model: prediction.kind, ...accuracy },
    detectable:
      detectable && effectFactor
        ? { power: detectable.power, median: rounded(effectFactor * detectable.median, 4) }
        : null,
    coverage: { least, lesionedMl: ml(lesioned), testedMl: ml(region.voxels.length) },
    robustness: robustnessOf(checked, sample, least, options),
  };
  const spared =
    sidesAreKnown(region.grid) && !options.mirror
      ? { 0: 'left', 1: 'right' }[leftShare(runsOf(region.voxels), region.grid)]
      : undefined;
  const picture = pictureOf(parts, found, fields.explanation.sets.length ? explainer : undefined);
  const summary: Findings = {
    kind: 'study',
    inputs: Object.values(parts).flatMap(({ inputs }) => inputs),
    answer: qualified(fields, studyAnswer(fields, parts, spared)),
    ...fields,
    picture: picture && { file: figureFiles([picture]).get(picture) as string, caption: picture.caption },
    table: [
      ['Test', 'p'],
      ...analyses.map((own) => [TESTED[own.kind], own.p === undefined ? '–' : pCell(own.p, options.permutations)]),
      ['All together', pCell(p, options.permutations)],
    ],
    notes: [
      ...fields.robustness.lines.map(({ text }) => text),
      ...analyses
        .filter(({ state }) => state === 'left out')
        .map(({ kind, reason }) => `${TESTED[kind]} were left out. ${reason}`),
      ...family,
    ],
    maps: [],
    warnings: warningsOf(parts, analyses, checked.warnings),
    warningsById: checked.warnings.length ? { direction: checked.warnings[0] } : undefined,
  };
  results.addReport(
    () =>
      studyReport({
        summary,
        score,
        members: parts,
        checked,
        picture,
        ml: volumes.map(ml),
        top: plan.samples.length > 1 ? '../' : '',
      }),
    summary.warnings,
  );
  return results.finish(summary);
}
