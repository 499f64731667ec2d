// The study's own stage, after those of its kinds: the joint test, the checks, and the choice of a model.
import { extent } from '../../arrays.ts';
import { MERGE, splitTasks, taskName, type Job, type JobView, type Stage, type Task } from '../../job/analysis.ts';
import type { CrossValidated } from '../../sample/cross-validation.ts';
import { directionWarnings } from '../../sample/direction.ts';
import type { MainTest } from '../../sample/main-test.ts';
import { loadPlan, tasksByScore } from '../../sample/plan.ts';
import type { Sample } from '../../sample/sample.ts';
import { leastLesions } from '../../sample/territory.ts';
import { deficitsOf } from '../../sample/variables.ts';
import { chooseAmong, foldsOf } from '../../stats/accuracy.ts';
import { NullDistribution } from '../../stats/fwer.ts';
import { ranksOf } from '../../stats/ranks.ts';
import { detectableShift } from '../../voxelwise/power.ts';
import { loadPrepared } from '../../voxelwise/prepare.ts';
import { jointTest } from './joint.ts';
import type { Member } from './member.ts';
import { halvesOf, marginsWithoutEach, retest } from './robustness.ts';
import type { Replication } from './summary.ts';
import { TESTED, type MemberName, type ResolvedStudyOptions, type StudyOptions } from './options.ts';

export interface Verdict {
  p: number;
  tests: { kind: MemberName; p: number }[];
  /** Warnings about the direction of the score, from all the tests together. `loadChecked` adds those about lost files. */
  warnings: string[];
  /** How much larger an effect must be to pass the joint test than to pass the voxels' own. Null where nothing can pass. */
  effectFactor: number | null;
  /** From `marginsWithoutEach`; null without a finding, as the halves are. */
  margins: number[] | null;
  halves: Replication[] | null;
  prediction: (CrossValidated & { kind: MemberName; among: number }) | null;
}

export interface Checked extends Verdict {
  /** The joint p with ranks for scores, and with twice the least overlap. Null where there was nothing to test. */
  ranks: number | null;
  doubled: number | null;
}

type Named = MainTest & { kind: MemberName };

/** The main tests of the members that have tested this score, and have not failed before their merge. */
async function mainTestsOf(
  job: Job<StudyOptions>,
  members: Member[],
  sample: Sample,
  scoreIndex: number,
): Promise<Named[]> {
  const mainTests: Named[] = [];
  const failures = (await job.failures()).filter(({ stage }) => stage !== MERGE);
  for (const member of members) {
    if (member.leftOut || member.failureAmong(failures) || (member.name === 'foci' && sample.compared)) continue;
    const mainTest = await member.within(job, (own) => member.analysis.mainTest(own, scoreIndex));
    if (mainTest) mainTests.push({ ...mainTest, kind: member.name });
  }
  return mainTests;
}

function predictionOf(mainTests: Named[], { score }: Sample, seed: number): Verdict['prediction'] {
  const models = mainTests.flatMap(({ kind, predictions }) => (predictions ? { kind, ...predictions } : []));
  if (models.length === 0) return null;
  const { best, predicted } = chooseAmong(
    score.values,
    models.map((model) => model.predicted),
    foldsOf(score.values.length, seed),
  );
  return { kind: models[best].kind, among: models.length, predicted, baseline: models[best].baseline };
}

function verdictOf(mainTests: Named[], sample: Sample, volumes: number[], options: ResolvedStudyOptions): Verdict {
  const observed = mainTests.map(({ engine, model }) => engine(model).observe().statistic);
  const { p, each, level } = jointTest(
    mainTests.map(({ shuffled }, k) => ({ observed: extent(observed[k])[1], shuffled })),
    options.alpha,
  );
  const thresholdAt = (alpha: number, { shuffled }: MainTest): number =>
    new NullDistribution(shuffled.slice(), alpha).threshold;
  const [voxels] = mainTests;
  const shiftAt = (alpha: number): number =>
    detectableShift(thresholdAt(alpha, voxels), volumes.length - 1 - voxels.model.basis.length, 1);
  const found = p <= options.alpha;
  return {
    p,
    tests: mainTests.map(({ kind }, k) => ({ kind, p: each[k] })),
    warnings: directionWarnings(
      sample,
      volumes,
      observed.flatMap((own) => extent(own)),
    ),
    effectFactor: level > 0 ? shiftAt(level) / shiftAt(options.alpha) || 1 : null,
    margins: found
      ? marginsWithoutEach(
          mainTests.map((mainTest, k) => ({ mainTest, t: observed[k], threshold: thresholdAt(level, mainTest) })),
        )
      : null,
    halves: found ? halvesOf(mainTests, volumes, sample, options) : null,
    prediction: predictionOf(mainTests, sample, options.seed),
  };
}

const checksOf = (scoreIndex: number): Task[] => splitTasks(scoreIndex, 3, 1);

export const checkStageOf = (membersOf: (job: JobView<StudyOptions>) => Promise<Member[]>): Stage<StudyOptions> => ({
  name: 'checks',
  label: 'Checking the finding',
  tasks: async (job) => (await tasksByScore(job)).flatMap(({ scoreIndex }) => checksOf(scoreIndex)),
  async run(job, { scoreIndex, from }) {
    const [{ samples, options }, members] = await Promise.all([loadPlan<ResolvedStudyOptions>(job), membersOf(job)]);
    const sample = samples[scoreIndex];
    const mainTests = await job.keep(`main-tests-${scoreIndex}`, () => mainTestsOf(job, members, sample, scoreIndex));
    await job.checkpoint();
    if (from === 0)
      return {
        result: verdictOf(
          mainTests,
          sample,
          (await members[0].within(job, (own) => loadPrepared(own, scoreIndex))).volumes,
          options,
        ),
      };
    const doubled = 2 * leastLesions(options.minLesions, sample.subjects.length);
    const models = mainTests.map(({ model, modelOf }) =>
      from === 1 ? modelOf(ranksOf(deficitsOf(sample.score))) : model,
    );
    return {
      result: retest(mainTests, models, sample.compared !== undefined, options, from === 1 ? undefined : doubled),
    };
  },
});

export async function loadChecked(job: Job<unknown>, scoreIndex: number): Promise<Checked> {
  const [verdict, ranks, doubled] = await Promise.all(
    checksOf(scoreIndex).map((task) => job.load(`checks/${taskName(task)}`)),
  );
  const { tests, warnings } = verdict as Verdict;
  const failures = await job.failures();
  const lost = tests.flatMap(({ kind }) => {
    const failure = failures.find(({ task }) => task.scope === kind);
    return failure
      ? `${TESTED[kind]} were tested, and count in the overall test. But their files could not be written, so their findings are not shown. ${failure.message}`
      : [];
  });
  return {
    ...(verdict as Verdict),
    warnings: [...lost, ...warnings],
    ranks: ranks as number | null,
    doubled: doubled as number | null,
  };
}
