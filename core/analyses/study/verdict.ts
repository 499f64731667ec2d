// The study's own stage, after those of its kinds: the joint test, the checks, and the choice of a model.
import { extent } from '../../arrays.ts';
import { hasBothHemispheres } from '../../cohort/hemispheres.ts';
import { millilitres } from '../../image/grid.ts';
import { MERGE, splitTasks, taskName, type Job, type JobView, type Stage, type Task } from '../../job/analysis.ts';
import { adjust, type Adjusted } from '../../sample/adjust.ts';
import { observedOf, type CrossValidated } from '../../sample/cross-validation.ts';
import { modelSizeOf } from '../../sample/design.ts';
import { directionWarnings } from '../../sample/direction.ts';
import type { MainTest } from '../../sample/main-test.ts';
import { loadPlan, tasksByScore } from '../../sample/plan.ts';
import type { Sample } from '../../sample/sample.ts';
import { deficitsOf } from '../../sample/variables.ts';
import { chooseAmong, foldsOf } from '../../stats/accuracy.ts';
import { NullDistribution } from '../../stats/fwer.ts';
import { ranksOf } from '../../stats/ranks.ts';
import { detectableShift } from '../../voxelwise/power.ts';
import { loadPrepared, type Prepared } from '../../voxelwise/prepare.ts';
import { jointTest } from './joint.ts';
import type { Member } from './member.ts';
import type { MemberName, ResolvedStudyOptions, StudyOptions } from './options.ts';
import { groupsWithinSides, halvesOf, marginsWithoutEach, modelWithinSides, retest } from './robustness.ts';
import type { Replication } from './summary.ts';

export interface Verdict {
  p: number;
  tests: { kind: MemberName; p: number }[];
  /** A warning about the direction of the score, from all the tests together. */
  direction?: string;
  /** How much larger an effect must be to pass the joint test than to pass the voxels' own. Null where nothing can pass. */
  effectFactor: number | null;
  /** From `marginsWithoutEach`; null without a finding, as the halves are. */
  margins: number[] | null;
  halves: Replication[] | null;
  prediction: (CrossValidated & { kind: MemberName; among: number }) | null;
}

/** The overall p of each repeated test. It is null where nothing was left to test, and absent where the check does not apply. */
interface Retests {
  /** With ranks in place of the scores. */
  ranks: number | null;
  /** With twice the least overlap. */
  doubled: number | null;
  withinSides?: number | null;
  /** In a comparison: with the first score by itself. */
  alone?: number | null;
}

export interface Checked extends Verdict, Retests {}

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

function predictionOf(mainTests: Named[], sample: Sample, options: ResolvedStudyOptions): Verdict['prediction'] {
  const models = mainTests.flatMap(({ kind, predictions }) => (predictions ? { kind, ...predictions } : []));
  if (models.length === 0) return null;
  const { best, predicted } = chooseAmong(
    observedOf(sample, options),
    models.map((model) => model.predicted),
    foldsOf(sample.subjects.length, options.seed),
  );
  return { ...models[best], among: models.length, predicted };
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
    direction: directionWarnings(
      sample,
      volumes,
      observed.flatMap((own) => extent(own)),
    )[0],
    effectFactor: level > 0 ? shiftAt(level) / shiftAt(options.alpha) || 1 : null,
    margins: found
      ? marginsWithoutEach(
          mainTests.map((mainTest, k) => ({ mainTest, t: observed[k], threshold: thresholdAt(level, mainTest) })),
        )
      : null,
    halves: found ? halvesOf(mainTests, volumes, sample, options) : null,
    prediction: predictionOf(mainTests, sample, options),
  };
}

type Check = (
  mainTests: Named[],
  sample: Sample,
  prepared: Prepared,
  options: ResolvedStudyOptions,
) => Partial<Checked>;

const withDeficit = (mainTests: Named[], deficit: number[]): Adjusted[] =>
  mainTests.map(({ design, slopeShare }) => adjust({ ...design, deficit }, slopeShare));

/** Each is a task of its own. */
const CHECKS: Check[] = [
  (mainTests, sample, { volumes }, options) => verdictOf(mainTests, sample, volumes, options),
  (mainTests, { score, compared }, _, options) => ({
    ranks: retest(mainTests, withDeficit(mainTests, ranksOf(deficitsOf(score))), compared !== undefined, options),
  }),
  (mainTests, { compared }, { least }, options) => ({
    doubled: retest(
      mainTests,
      mainTests.map(({ model }) => model),
      compared !== undefined,
      options,
      { least: 2 * least },
    ),
  }),
  (mainTests, { compared, blocks }, { volumes, leftShares, region: { grid } }, options) => {
    if (options.mirror || !leftShares || !hasBothHemispheres(leftShares)) return {};
    const sizes = volumes.map((voxels, s) => modelSizeOf(millilitres(grid, voxels), grid, leftShares[s]));
    const models = mainTests.map((mainTest) => modelWithinSides(mainTest, sizes));
    const groups = groupsWithinSides(sizes, blocks?.values, options.strata);
    return { withinSides: retest(mainTests, models, compared !== undefined, options, { groups }) };
  },
  (mainTests, { compared }, _, options) =>
    compared ? { alone: retest(mainTests, withDeficit(mainTests, deficitsOf(compared[0])), false, options) } : {},
];

const checksOf = (scoreIndex: number): Task[] => splitTasks(scoreIndex, CHECKS.length, 1);

export const checkStageOf = (membersOf: (job: JobView<StudyOptions>) => Promise<Member[]>): Stage<StudyOptions> => ({
  name: 'checks',
  label: 'Checking the finding',
  tasks: async (job) => (await tasksByScore(job)).flatMap(({ scoreIndex }) => checksOf(scoreIndex)),
  async run(job, { scoreIndex, from }) {
    const [{ samples, options }, members] = await Promise.all([loadPlan<ResolvedStudyOptions>(job), membersOf(job)]);
    const sample = samples[scoreIndex];
    const [mainTests, prepared] = await job.keep(`main-tests-${scoreIndex}`, () =>
      Promise.all([
        mainTestsOf(job, members, sample, scoreIndex),
        members[0].within(job, (own) => loadPrepared(own, scoreIndex)),
      ]),
    );
    await job.checkpoint();
    return { result: CHECKS[from](mainTests, sample, prepared, options) };
  },
});

export const loadChecked = async (job: Job<unknown>, scoreIndex: number): Promise<Checked> =>
  Object.assign({}, ...(await Promise.all(checksOf(scoreIndex).map((task) => job.load(`checks/${taskName(task)}`)))));
