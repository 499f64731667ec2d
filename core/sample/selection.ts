// Where the options name the side or the volume of the lesions, the plan is made again once the images are read.
import { singleTask, type Analysis, type Stage } from '../job/analysis.ts';
import { mayUseLesions } from './lesion-columns.ts';
import { isPlanStage, loadFirstPlan, SELECT, type PlanStage } from './plan.ts';
import { loadImages, readStage } from './read.ts';
import type { SampleOptions } from './sample.ts';

const selectionStageOf = (planStage: PlanStage<unknown>): Stage<unknown> => ({
  name: SELECT,
  label: 'Choosing the subjects by their lesions',
  isNeeded: (options) => mayUseLesions(options as SampleOptions),
  tasks: async (job) => ((await loadFirstPlan(job)).provisional ? [singleTask(0)] : []),
  async run(job) {
    const first = await loadFirstPlan(job);
    const { images, problems } = await loadImages(job, first);
    problems.throwIfAny();
    const plan = await planStage.plan(job, ({ image, volume = 0 }) => {
      const read = images.get(image);
      return read && { grid: read.grid, runs: read.lesions[volume] };
    });
    // The batches of the images are found from this list, so it stays as it was.
    return { result: { ...plan, images: first.images } };
  },
});

/** An analysis of a cohort, with the stage that follows its reading of the images. Any other analysis is unchanged. */
export function withSelection(analysis: Analysis<unknown>): Analysis<unknown> {
  const [first] = analysis.stages;
  if (!isPlanStage(first)) return analysis;
  const stages = analysis.stages.flatMap((stage) => (stage === readStage ? [stage, selectionStageOf(first)] : stage));
  return { ...analysis, stages };
}
