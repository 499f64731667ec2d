// A study runs four kinds on one reading of the images. It is given them by the registry, and knows them only as `StudyMember`.
import { checkPermutations } from '../../inference/options.ts';
import type { Analysis, JobView, Stage, Task } from '../../job/analysis.ts';
import { deficitOption } from '../../sample/direction.ts';
import { shufflingOf } from '../../sample/exchangeability.ts';
import { checkSample } from '../../sample/model.ts';
import { cappedLeast, cohortDefaults, loadPlan, planStageOf } from '../../sample/plan.ts';
import { readStage } from '../../sample/read.ts';
import { jointCount } from '../../sample/scores.ts';
import { Member, slotOf, stageNameOf, type MemberKind } from './member.ts';
import { mergeStudy } from './merge.ts';
import type { ResolvedStudyOptions, StudyOptions } from './options.ts';
import { checkStageOf } from './verdict.ts';

const planStage = planStageOf<StudyOptions>((given, samples, problems) => {
  const minLesions = given.minLesions ?? cappedLeast(samples);
  const { strata } = shufflingOf(given, samples, 'always');
  checkPermutations(given, jointCount(given, samples), 0, problems);
  for (const sample of samples) problems.attempt(() => checkSample(sample));
  // Each kind settles its own share of the slope.
  return { ...given, ...cohortDefaults({ ...given, minLesions }), strata } as ResolvedStudyOptions;
});

/** The kinds' stages of one name run as one, so that their tasks share the workers. */
const STAGES = {
  plan: 'Planning the parts',
  cut: 'Finding what is cut',
  prepare: 'Measuring the damage',
  permute: 'Permuting',
  joint: 'Joining the nulls',
  refit: 'Fitting the models',
  strongest: 'Finding the strongest site',
  centre: 'Finding where its centre can be',
  explain: 'Finding what accounts for it',
  rivals: 'Trying what else would do',
};

export function studyOf(kinds: MemberKind[]): Analysis<StudyOptions> {
  async function membersOf(job: JobView<StudyOptions>): Promise<Member[]> {
    const plan = await loadPlan<ResolvedStudyOptions>(job);
    // A kind that compares no scores is given the directions of the other scores only.
    const single = plan.samples.filter(({ compared }) => !compared).map(({ score }) => score);
    const optionsFor = ({ schema }: MemberKind): StudyOptions =>
      'compare' in schema.shape ? job.options : { ...job.options, deficit: deficitOption(single) };
    return kinds.map((kind, slot) => new Member(slot, kind, optionsFor(kind), plan));
  }
  /** Those of the foci come first, since they take the longest. */
  const tasksOf =
    (step: string) =>
    async (job: JobView<StudyOptions>): Promise<Task[]> =>
      (await Promise.all((await membersOf(job)).toReversed().map((member) => member.tasks(job, step)))).flat();
  const stages = Object.entries(STAGES).map(([step, label]): Stage<StudyOptions> => ({
    name: stageNameOf(step),
    label,
    tasks: tasksOf(step),
    run: async (job, task) => (await membersOf(job))[slotOf(task)].run(job, step, task),
  }));
  return {
    stages: [planStage, readStage, ...stages, checkStageOf(membersOf)],
    shares: {
      tasks: tasksOf('merge'),
      write: async (job, task, destination) => ({
        ...(await (await membersOf(job))[slotOf(task)].write(job, task, destination)),
        files: [],
      }),
    },
    merge: async (job, results) => mergeStudy(job, await membersOf(job), results),
  };
}
