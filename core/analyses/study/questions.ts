// A study's hypotheses and moderator, over its regions and bundles together.
import * as z from 'zod';
import { Problems } from '../../errors.ts';
import { MERGE, singleTask, taskName, type Job, type JobView, type Stage } from '../../job/analysis.ts';
import { parseOptions } from '../../job/options.ts';
import { hypothesesAmong, longNamesOf } from '../../measures/hypotheses.ts';
import { withDistinctNames, type Found, type Measure } from '../../measures/measures.ts';
import { measureOptions, withMeasureDefaults, type MeasureOptions } from '../../measures/options.ts';
import { moderationFor } from '../../measures/questions.ts';
import type { Explanation, MeasureRow, Questions } from '../../measures/summary.ts';
import { loadPlan, tasksByScore } from '../../sample/plan.ts';
import type { Sample } from '../../sample/sample.ts';
import { loadPrepared } from '../../voxelwise/prepare.ts';
import { Member } from './member.ts';
import type { ResolvedStudyOptions, StudyOptions } from './options.ts';

/** The bundles and then the regions of the members that have measured them, and the options that they were tested with. */
async function measuresOf(
  job: Job<StudyOptions>,
  members: Member[],
  scoreIndex: number,
): Promise<{ found: Found & { sample: Sample }; options: MeasureOptions }> {
  const [plan, failures] = await Promise.all([loadPlan<ResolvedStudyOptions>(job), job.failures()]);
  const measures: Measure[] = [];
  for (const member of members.toReversed()) {
    const { measures: load } = member.analysis;
    const failed = member.failureAmong(failures);
    if (load && !member.leftOut && (!failed || failed.stage === MERGE))
      measures.push(...(await member.within(job, (view) => load(view, scoreIndex))));
  }
  const { volumes } = await members[0].within(job, (view) => loadPrepared(view, scoreIndex));
  const defaults = parseOptions(z.object(measureOptions), {});
  return {
    found: { sample: plan.samples[scoreIndex], volumes, measures: withDistinctNames(measures) },
    options: withMeasureDefaults({ ...defaults, ...plan.options }, [], new Problems()),
  };
}

const STAGE = 'hypotheses';

export const hypothesisStageOf = (
  membersOf: (job: JobView<StudyOptions>) => Promise<Member[]>,
): Stage<StudyOptions> => ({
  name: STAGE,
  label: 'Testing the hypotheses',
  tasks: async (job) => (job.options.hypothesis ? tasksByScore(job) : []),
  async run(job, { scoreIndex }) {
    const { found, options } = await measuresOf(job, await membersOf(job), scoreIndex);
    return { result: hypothesesAmong(found, options, await longNamesOf(await job.files(), job.options)) };
  },
});

export async function loadQuestions(
  job: Job<StudyOptions>,
  members: Member[],
  scoreIndex: number,
  explanation: Explanation,
): Promise<Questions> {
  const hypotheses =
    job.options.hypothesis && (await job.load<MeasureRow[]>(`${STAGE}/${taskName(singleTask(scoreIndex))}`));
  if (!job.options.moderator) return { hypotheses };
  const { found, options } = await measuresOf(job, members, scoreIndex);
  return { hypotheses, ...moderationFor(found, hypotheses, explanation, options) };
}
