// The first stages: the plan, and one pass of the tractogram past every lesion, whatever the number of scores.
import { checkPermutations } from '../../inference/options.ts';
import { singleTask, type Job, type JobView, type Stage } from '../../job/analysis.ts';
import { readAtlas } from '../../job/atlas.ts';
import {
  CUT_STAGE,
  cutCohort,
  cutSizesOf,
  loadCuts as loadStoredCuts,
  tractogramsOf,
  type StoredCuts,
} from '../../measures/cuts.ts';
import { withMeasureDefaults } from '../../measures/options.ts';
import { checkComparison } from '../../sample/comparison.ts';
import { checkSample } from '../../sample/model.ts';
import { cappedLeast, loadPlan, planStageOf, type Plan } from '../../sample/plan.ts';
import { loadCohort } from '../../sample/read.ts';
import type { Sample } from '../../sample/sample.ts';
import { jointCount } from '../../sample/scores.ts';
import { tractogramError } from '../../streamlines/cut-lesions.ts';
import { checkBundleCount } from '../../streamlines/read.ts';
import { networkOf, type Network } from './network.ts';
import type { DisconnectionOptions, ResolvedDisconnectionOptions } from './options.ts';

export const disconnectionPlanStage = planStageOf<DisconnectionOptions>(
  (given, samples, problems) => {
    const options = withMeasureDefaults(
      {
        ...given,
        minLesions: given.minLesions ?? cappedLeast(samples),
        v: [...new Set(given.v)].sort((a, b) => a - b),
      },
      samples,
      problems,
    );
    checkComparison(options, problems);
    const subjects = Math.max(0, ...samples.map((sample) => sample.subjects.length));
    checkPermutations(options, (3 + options.v.length) * jointCount(options, samples), subjects, problems);
    for (const sample of samples) problems.attempt(() => checkSample(sample));
    return options;
  },
  async (files, options) => checkBundleCount(files, tractogramsOf(files, options)),
);

export const loadDisconnectionPlan = (
  job: JobView<DisconnectionOptions>,
): Promise<Plan<ResolvedDisconnectionOptions>> => loadPlan(job);

export { tractogramsOf };

export interface Cuts extends StoredCuts {
  network?: Network;
}

export const loadCuts = (job: Job<unknown>): Promise<Cuts> => loadStoredCuts(job);

/** Where each of a sample's subjects is among the cuts. */
export function indicesAmong({ ids }: Cuts, { subjects }: Sample): number[] {
  const indices = new Map(ids.map((id, index) => [id, index]));
  return subjects.map(({ id }) => indices.get(id) as number);
}

export const cutStage: Stage<DisconnectionOptions> = {
  name: CUT_STAGE,
  label: 'Finding what is cut',
  tasks: async () => [singleTask(0)],
  async run(job) {
    const plan = await loadDisconnectionPlan(job);
    const { samples, options } = plan;
    const subjects = [
      ...new Map(samples.flatMap((sample) => sample.subjects.map((subject) => [subject.id, subject]))).values(),
    ];
    const cohort = await loadCohort(job, plan, samples[0] && { ...samples[0], subjects });
    const files = await job.files();
    const { ends, ...cut } = await cutCohort(files, options, cohort);
    if (cut.cuts.every(({ length }) => length === 0))
      throw tractogramError(
        tractogramsOf(files, options),
        "no lesion cuts any of its streamlines. Give a tractogram in the lesions' space, in millimetres.",
        cut.warnings,
      );
    const atlas = options.atlas === undefined ? undefined : await readAtlas(files, options.atlas, options.atlasLabels);
    const network = atlas && networkOf(ends, atlas, options.minStreamlines);
    const cuts: Cuts = { ...cut, ids: subjects.map(({ id }) => id), grid: cohort.grid, network };
    return { result: cutSizesOf(cuts), attachments: { cuts } };
  },
};
