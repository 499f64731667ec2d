import { leftShare, runsOf } from '../../cohort/runs.ts';
import { millilitres } from '../../image/grid.ts';
import { sidesAreKnown } from '../../image/space.ts';
import { rounded } from '../../inference/maps.ts';
import type { Job } from '../../job/analysis.ts';
import { mergeParts } from '../../job/parts.ts';
import type { Results } from '../../job/results.ts';
import type { Summary } from '../../job/summary.ts';
import { qualified } from '../../report/answer.ts';
import { figureFiles } from '../../report/figure-files.ts';
import { borrowed, type Figure } from '../../report/html.ts';
import { pCell } from '../../report/p-values.ts';
import { isDirectionWarning } from '../../sample/direction.ts';
import { loadPlan } from '../../sample/plan.ts';
import { scoreOf, wholeOfScores, type Score } from '../../sample/scores.ts';
import type { Territory } from '../../sample/territory.ts';
import { accuracyOf } from '../../stats/accuracy.ts';
import { loadPrepared } from '../../voxelwise/prepare.ts';
import { explainerOf, studyAnswer } from './answer.ts';
import { robustnessOf } from './checks.ts';
import { NO_FOCI, type Member } from './member.ts';
import { MEMBERS, TESTED, type MemberName, type ResolvedStudyOptions, type StudyOptions } from './options.ts';
import { pictureOf, studyReport } from './report.ts';
import type { Analysed, Findings, Parts, PartSummary, StudySummary } from './summary.ts';
import { loadChecked, type Checked } from './verdict.ts';

/** A kind's results, by score, or why it has none. */
interface Outcome extends Pick<Analysed, 'kind' | 'state' | 'reason'> {
  scores: NonNullable<Parts[MemberName]>[];
  folders: string[];
  /** Those of its index, where it has several scores. */
  figures: Figure[];
}

async function finishMember(job: Job<StudyOptions>, member: Member, results: Results): Promise<Outcome> {
  const { name: kind, leftOut } = member;
  const reason = await (leftOut ? member.whyLeftOut(job) : member.failureBefore(job));
  const outcome: Outcome = {
    kind,
    state: leftOut ? 'left out' : reason ? 'failed' : 'done',
    reason,
    scores: [],
    folders: [],
    figures: [],
  };
  if (reason) return outcome;
  const merge = (inner: Results): Promise<Summary> => member.within(job, (own) => member.analysis.merge(own, inner));
  const { parts } = await results.addFolder(kind, merge, (figures) => (outcome.figures = figures));
  outcome.folders = parts?.map(({ folder }) => `${kind}/${folder}`) ?? [kind];
  for (const { part, value, figures = [] } of await member.envelopes<PartSummary>(job, 'merge'))
    if (value?.kind) outcome.scores[part] = { ...value, figures };
  return outcome;
}

export async function mergeStudy(job: Job<StudyOptions>, members: Member[], results: Results): Promise<Summary> {
  const plan = await loadPlan<ResolvedStudyOptions>(job);
  const outcomes: Outcome[] = [];
  for (const member of members) outcomes.push(await finishMember(job, member, results));
  const mergeScore = async (part: number, own: Results): Promise<StudySummary> => {
    const territory = await members[0].within(job, (inner) => loadPrepared(inner, part));
    return writeScore(scoreOf(plan, part), await loadChecked(job, part), outcomes, territory, own);
  };
  const whole = wholeOfScores(plan, {
    kind: 'study',
    title: 'Study',
    drawComparison: async () => outcomes[0].figures.map(borrowed),
  });
  return whole ? mergeParts(job, results, { ...whole, taken: [...MEMBERS] }, mergeScore) : mergeScore(0, results);
}

function analysedOf({ kind, state, reason, folders }: Outcome, part: number, { tests }: Checked): Analysed {
  if (state !== 'done') return { kind, state, reason };
  if (!folders[part]) return { kind, state: 'left out', reason: NO_FOCI };
  const p = tests.find((test) => test.kind === kind)?.p;
  return p === undefined
    ? { kind, state: 'left out', folder: folders[part], reason: 'There are too few patients.' }
    : { kind, state, folder: folders[part], p };
}

/** The direction of the score is judged once, over all the tests. */
function warningsOf(parts: Parts, analyses: Analysed[], direction: string[]): string[] {
  const all = MEMBERS.flatMap((kind) => parts[kind]?.warnings ?? []);
  return [
    ...analyses
      .filter(({ state }) => state === 'failed')
      .map(({ kind, reason }) => `${TESTED[kind]} could not be tested, and the rest stands. ${reason}`),
    ...direction,
    ...all.filter((warning) => !isDirectionWarning(warning)),
  ];
}

function writeScore(
  score: Omit<Score<ResolvedStudyOptions>, 'display'>,
  checked: Checked,
  outcomes: Outcome[],
  { region, lesioned, least, volumes }: Territory,
  results: Results,
): Promise<StudySummary> {
  const { plan, part, sample, options, family } = score;
  const parts: Parts = Object.fromEntries(
    outcomes.flatMap(({ kind, scores }) => (scores[part] ? [[kind, scores[part]]] : [])),
  );
  const { subjects, directions, unit, covariates, strata, compared, longNames, detectable, lowerMinLesions } =
    parts.lesion as PartSummary;
  const { p, harder, prediction } = checked;
  const [withheld] = Object.values(parts).flatMap((own) => own.compared?.withheld ?? []);
  const found = p <= options.alpha && !withheld;
  const analyses = outcomes.map((outcome) => analysedOf(outcome, part, checked));
  const accuracy =
    prediction && accuracyOf(sample.score.values, prediction.predicted, prediction.baseline, options.seed);
  const explainer = explainerOf(parts);
  const ml = (voxels: number): number => rounded(millilitres(region.grid, voxels));
  const told = {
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
      detectable && harder ? { power: detectable.power, median: rounded(harder * detectable.median, 4) } : null,
    coverage: { least, lesionedMl: ml(lesioned), testedMl: ml(region.voxels.length) },
    robustness: robustnessOf(checked, sample, least, options),
  };
  const spared =
    sidesAreKnown(region.grid) && !options.mirror
      ? { 0: 'left', 1: 'right' }[leftShare(runsOf(region.voxels), region.grid)]
      : undefined;
  const picture = pictureOf(parts, found, told.explanation.sets.length ? explainer : undefined);
  const summary: Findings = {
    kind: 'study',
    inputs: Object.values(parts).flatMap(({ inputs }) => inputs),
    answer: qualified(told, studyAnswer(told, parts, spared)),
    ...told,
    picture: picture && { file: figureFiles([picture])[0].name, caption: picture.caption ?? '' },
    table: [
      ['Test', 'p'],
      ...analyses.map((own) => [TESTED[own.kind], own.p === undefined ? '–' : pCell(own.p, options.permutations)]),
      ['All together', pCell(p, options.permutations)],
    ],
    notes: [
      ...told.robustness.lines.map(({ text }) => text),
      ...analyses
        .filter(({ state }) => state === 'left out')
        .map(({ kind, reason }) => `${TESTED[kind]} were left out. ${reason}`),
      ...family,
    ],
    maps: [],
    warnings: warningsOf(parts, analyses, checked.warnings),
  };
  results.addReport(
    () =>
      studyReport({
        summary,
        score,
        parts,
        checked,
        picture,
        ml: volumes.map(ml),
        top: plan.samples.length > 1 ? '../' : '',
      }),
    summary.warnings,
  );
  return results.finish(summary);
}
