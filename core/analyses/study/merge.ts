import { leftShare, runsOf } from '../../cohort/runs.ts';
import { millilitres } from '../../image/grid.ts';
import { sidesAreKnown } from '../../image/space.ts';
import { rounded } from '../../inference/maps.ts';
import type { Job } from '../../job/analysis.ts';
import { readDisplay } from '../../job/display.ts';
import { mergeSubfolders } from '../../job/parts.ts';
import type { Results } from '../../job/results.ts';
import type { Summary } from '../../job/summary.ts';
import { addQuestionTables } from '../../measures/questions.ts';
import { figureFiles } from '../../report/figure-files.ts';
import { pCell } from '../../report/p-values.ts';
import { accuracyFor } from '../../sample/cross-validation.ts';
import { loadPlan } from '../../sample/plan.ts';
import { sampleFields, scoreOf, wholeOfScores, type Score } from '../../sample/scores.ts';
import { loadPrepared, type Prepared } from '../../voxelwise/prepare.ts';
import { answerText, explainerOf, studyAnswer, type AnswerFields } from './answer.ts';
import { robustnessOf } from './checks.ts';
import type { Member } from './member.ts';
import { pictureOf } from './opening.ts';
import { MEMBERS, TESTED, type ResolvedStudyOptions, type StudyOptions } from './options.ts';
import { analysedOf, finishMember, type Outcome } from './outcomes.ts';
import { loadQuestions } from './questions.ts';
import { studyReport } from './report.ts';
import type { Findings, MemberResults, MemberSummary, StudySummary } from './summary.ts';
import { loadChecked, type Checked } from './verdict.ts';

export async function mergeStudy(job: Job<StudyOptions>, members: Member[], results: Results): Promise<Summary> {
  const plan = await loadPlan<ResolvedStudyOptions>(job);
  const outcomes: Outcome[] = [];
  for (const member of members) outcomes.push(await finishMember(job, member, results));
  const { underlay } = await readDisplay(await job.files(), { underlay: plan.options.underlay });
  const mergeScore = (scoreIndex: number, own: Results): Promise<StudySummary> =>
    writeScore(job, members, { ...scoreOf(plan, scoreIndex), display: { underlay, warnings: [] } }, outcomes, own);
  const whole = wholeOfScores(plan, {
    kind: 'study',
    title: 'Study',
    drawComparison: async () => outcomes[0].figures,
  });
  return whole ? mergeSubfolders(job, results, { ...whole, taken: [...MEMBERS] }, mergeScore) : mergeScore(0, results);
}

/** The direction of the score is judged once, over all the tests. */
function warningsOf(members: MemberResults, outcomes: Outcome[], { tests, direction }: Checked): string[] {
  const failures = outcomes
    .filter(({ state }) => state === 'failed')
    .map(({ kind, reason }) =>
      tests.some((test) => test.kind === kind)
        ? `${TESTED[kind]} were tested, and count in the overall test. But their files could not be written, so their findings are not shown. ${reason}`
        : `${TESTED[kind]} could not be tested, and the rest stands. ${reason}`,
    );
  const theirs = Object.values(members).flatMap(({ warnings, warningsById }) =>
    warnings.filter((warning) => warning !== warningsById?.direction),
  );
  return [...failures, ...(direction ? [direction] : []), ...theirs];
}

/** All that the answer is written from, but for the hypotheses and the moderator. */
function fieldsOf(
  { sample, options, scoreIndex }: Score<ResolvedStudyOptions>,
  members: MemberResults,
  outcomes: Outcome[],
  checked: Checked,
  prepared: Prepared,
): AnswerFields {
  const { compared, longNames, detectable } = members.lesion as MemberSummary;
  const { p, effectFactor, prediction, alone } = checked;
  const { region, lesioned, least } = prepared;
  const [withheld] = Object.values(members).flatMap((own) => own.compared?.withheld ?? []);
  const found = p <= options.alpha && !withheld;
  const accuracy = prediction && accuracyFor(sample, prediction, options);
  const explainer = explainerOf(members);
  const ml = (voxels: number): number => rounded(millilitres(region.grid, voxels));
  const harder = (effect: number): number => rounded(Number(effectFactor) * effect, 4);
  return {
    options,
    ...sampleFields(sample, options, prepared),
    longNames,
    compared: compared && {
      ...compared,
      differs: found,
      depends: found && Object.values(members).some((own) => own.compared?.depends),
      withheld,
    },
    alone:
      typeof alone === 'number'
        ? { p: alone, strongest: alone <= options.alpha ? strongestAlone(members) : undefined }
        : undefined,
    p,
    analyses: outcomes.map((outcome) => analysedOf(outcome, scoreIndex, checked)),
    explanation: (found && explainer && members[explainer]?.explanation) || { sets: [], complete: true },
    prediction: prediction && accuracy && { model: prediction.kind, ...accuracy },
    detectable:
      detectable && effectFactor
        ? {
            power: detectable.power,
            median: harder(detectable.median),
            inScoreUnits: detectable.inScoreUnits && harder(detectable.inScoreUnits),
          }
        : null,
    coverage: { least, lesionedMl: ml(lesioned), testedMl: ml(region.voxels.length) },
    robustness: robustnessOf(checked, sample, least, options),
  };
}

/** In a comparison: the region or bundle with the largest t for the first score by itself. */
function strongestAlone({ regions, disconnection }: MemberResults): string | undefined {
  const each = [regions, disconnection].flatMap((member) => member?.compared?.strongest ?? []);
  return each.sort((a, b) => b.t - a.t)[0]?.region;
}

async function writeScore(
  job: Job<StudyOptions>,
  kinds: Member[],
  score: Score<ResolvedStudyOptions>,
  outcomes: Outcome[],
  results: Results,
): Promise<StudySummary> {
  const { plan, scoreIndex, options, family } = score;
  const [checked, prepared] = await Promise.all([
    loadChecked(job, scoreIndex),
    kinds[0].within(job, (own) => loadPrepared(own, scoreIndex)),
  ]);
  const members: MemberResults = Object.fromEntries(
    outcomes.flatMap(({ kind, scores }) => (scores[scoreIndex] ? [[kind, scores[scoreIndex]]] : [])),
  );
  const found = fieldsOf(score, members, outcomes, checked, prepared);
  const fields = { ...found, ...(await loadQuestions(job, kinds, scoreIndex, found.explanation)) };
  addQuestionTables(results, fields);
  const { region } = prepared;
  const spared =
    sidesAreKnown(region.grid) && !options.mirror
      ? { 0: 'left', 1: 'right' }[leftShare(runsOf(region.voxels), region.grid)]
      : undefined;
  const answer = studyAnswer(fields, members, spared);
  const picture = pictureOf(fields, members, prepared, score.display.underlay);
  const summary: Findings = {
    kind: 'study',
    inputs: Object.values(members).flatMap(({ inputs }) => inputs),
    answer: answerText(fields, answer),
    ...fields,
    picture: { file: figureFiles([picture]).get(picture) as string, caption: picture.caption },
    table: [
      ['Test', 'p'],
      ...fields.analyses.map((own) => [
        TESTED[own.kind],
        own.p === undefined ? '–' : pCell(own.p, options.permutations),
      ]),
      ['All together', pCell(fields.p, options.permutations)],
    ],
    notes: [
      ...fields.robustness.lines.map(({ text }) => text),
      ...fields.analyses
        .filter(({ state }) => state === 'left out')
        .map(({ kind, reason }) => `${TESTED[kind]} were left out. ${reason}`),
      ...family,
    ],
    maps: [],
    warnings: warningsOf(members, outcomes, checked),
    warningsById: checked.direction ? { direction: checked.direction } : undefined,
  };
  const top = plan.samples.length > 1 ? '../' : '';
  results.addReport(
    () => studyReport({ summary, answer, score, members, checked, prepared, picture, top }),
    summary.warnings,
  );
  return results.finish(summary);
}
