// A study runs four kinds on one reading of the table and the images. The registry supplies them, as `StudyMember`s.
import { optionError } from '../../errors.ts';
import { checkPermutations } from '../../inference/options.ts';
import { MERGE, type Analysis, type JobView, type Stage, type Task } from '../../job/analysis.ts';
import { stagesInOrder } from '../../job/scopes.ts';
import { shufflingOf } from '../../sample/exchangeability.ts';
import { modelDefaults } from '../../sample/model-options.ts';
import { checkSample } from '../../sample/model.ts';
import { cappedLeast, cohortDefaults, loadPlan, planStageOf } from '../../sample/plan.ts';
import { checkScoreType } from '../../sample/score-type.ts';
import { jointCount } from '../../sample/scores.ts';
import { Member, SHARED_STAGES, type MemberKind } from './member.ts';
import { mergeStudy } from './merge.ts';
import type { ResolvedStudyOptions, StudyOptions } from './options.ts';
import { hypothesisStageOf } from './questions.ts';
import { checkStageOf } from './verdict.ts';

const planStage = planStageOf<StudyOptions>((given, samples, problems) => {
  const minLesions = given.minLesions ?? cappedLeast(samples);
  const modelled = { ...given, ...modelDefaults(given, samples) };
  const { strata } = shufflingOf(modelled, samples, 'always');
  checkPermutations(given, jointCount(given, samples), 0, problems);
  for (const sample of samples) problems.attempt(() => [checkSample(sample), checkScoreType(sample, given)]);
  if (given.hypothesis && !given.atlas && !given.streamlines)
    problems.add(optionError('hypothesis', 'a hypothesis names a region or a bundle. Add --atlas or --streamlines.'));
  // Each kind settles its own share of the slope.
  return { ...modelled, ...cohortDefaults({ ...given, minLesions }), strata } as ResolvedStudyOptions;
});

/** Labels for the stages that no single member's label describes. */
const LABELS: Record<string, string> = {
  plan: 'Planning the analyses',
  prepare: 'Measuring the damage',
  refit: 'Fitting the models',
};

export function studyOf(kinds: MemberKind[]): Analysis<StudyOptions> {
  async function membersOf(job: JobView<StudyOptions>): Promise<Member[]> {
    const plan = await loadPlan<ResolvedStudyOptions>(job);
    return kinds.map((kind) => new Member(kind, job.options, plan));
  }
  const memberOf = async (job: JobView<StudyOptions>, { scope }: Task): Promise<Member> =>
    (await membersOf(job)).find(({ name }) => name === scope) as Member;
  /** The tasks of foci come first, since they take the longest. */
  async function tasksOf(job: JobView<StudyOptions>, stage: string): Promise<Task[]> {
    const [members, failures] = await Promise.all([membersOf(job), job.failures()]);
    return (await Promise.all(members.toReversed().map((member) => member.tasks(job, stage, failures)))).flat();
  }
  // The members' stages of one name run as one stage, so that their tasks share the workers.
  const stages = stagesInOrder(kinds.map(({ analysis }) => analysis.stages))
    .filter((stage) => !SHARED_STAGES.includes(stage))
    .map(({ name, label }): Stage<StudyOptions> => ({
      name,
      label: LABELS[name] ?? label,
      scoped: true,
      tasks: (job) => tasksOf(job, name),
      run: async (job, task) => (await memberOf(job, task)).run(job, name, task),
    }));
  // A name that matches nothing is refused before the permutations.
  const afterMeasuring = stages.findIndex(({ name }) => name === 'prepare') + 1;
  return {
    stages: [
      planStage,
      ...SHARED_STAGES,
      ...stages.toSpliced(afterMeasuring, 0, hypothesisStageOf(membersOf)),
      checkStageOf(membersOf),
    ],
    shares: {
      tasks: (job) => tasksOf(job, MERGE),
      write: async (job, task, destination) => (await memberOf(job, task)).write(job, task, destination),
    },
    merge: async (job, results) => mergeStudy(job, await membersOf(job), results),
  };
}
