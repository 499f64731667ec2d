// The first stages: the plan, and one pass of the tractogram past every lesion, whatever the number of scores.
import type { Files } from '../../files/files.ts';
import { voxelCount, type Grid } from '../../image/grid.ts';
import { inStandardSpace, templateWith } from '../../image/templates.ts';
import { checkPermutations } from '../../inference/options.ts';
import { singleTask, taskName, type Job, type JobView, type Stage } from '../../job/analysis.ts';
import { readAtlas } from '../../job/atlas.ts';
import { withMeasureDefaults } from '../../measures/options.ts';
import { checkComparison } from '../../sample/comparison.ts';
import { checkSample } from '../../sample/model.ts';
import { cappedLeast, loadPlan, planStageOf, type Plan } from '../../sample/plan.ts';
import { loadCohort } from '../../sample/read.ts';
import type { Sample } from '../../sample/sample.ts';
import { jointCount } from '../../sample/scores.ts';
import { cutLesions, tractogramError, type Cut } from '../../streamlines/cut-lesions.ts';
import { findTractograms, unreadWarnings } from '../../streamlines/find.ts';
import { checkBundleCount } from '../../streamlines/read.ts';
import { capitalised } from '../../text.ts';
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

const namesIn = (files: Files): string[] => files.list.map(({ name }) => name);

export const tractogramsOf = (files: Files, { streamlines }: DisconnectionOptions): string[] =>
  findTractograms('streamlines', namesIn(files), streamlines);

/** What the orchestrator needs, to divide the patients' maps. */
export interface CutSizes {
  subjects: number;
  voxels: number;
}

export interface Cuts extends Omit<Cut, 'ends'> {
  /** Whose the cuts are. */
  ids: string[];
  grid: Grid;
  network?: Network;
}

const OBJECT = `cut/${taskName(singleTask(0))}`;

export const loadCutSizes = (job: JobView<unknown>): Promise<CutSizes> => job.load(OBJECT);
export const loadCuts = (job: Job<unknown>): Promise<Cuts> => job.load(`${OBJECT}.cuts`);

/** Where each of a sample's subjects is among the cuts. */
export function indicesAmong({ ids }: Cuts, { subjects }: Sample): number[] {
  const indices = new Map(ids.map((id, index) => [id, index]));
  return subjects.map(({ id }) => indices.get(id) as number);
}

export const cutStage: Stage<DisconnectionOptions> = {
  name: 'cut',
  label: 'Finding what is cut',
  tasks: async () => [singleTask(0)],
  async run(job) {
    const plan = await loadDisconnectionPlan(job);
    const { samples, options } = plan;
    const subjects = [
      ...new Map(samples.flatMap((sample) => sample.subjects.map((subject) => [subject.id, subject]))).values(),
    ];
    const cohort = await loadCohort(job, plan, samples[0] && { ...samples[0], subjects });
    const { grid } = cohort;
    const files = await job.files();
    const names = tractogramsOf(files, options);
    const { ends, ...cut } = await cutLesions(files, names, cohort);
    cut.warnings.unshift(...unreadWarnings(namesIn(files), options.streamlines, names));
    if (cut.cuts.every(({ length }) => length === 0))
      throw tractogramError(
        names,
        "no lesion cuts any of its streamlines. Give a tractogram in the lesions' space, in millimetres.",
        cut.warnings,
      );
    const template = templateWith(cut.sha256);
    if (template && !inStandardSpace(grid))
      cut.warnings.push(
        `${capitalised(template.title)} lies in MNI space, and the lesions' grid is not plainly that of an MNI template. Check that they are normalised to it.`,
      );
    const atlas = options.atlas === undefined ? undefined : await readAtlas(files, options.atlas, options.atlasLabels);
    const network = atlas && networkOf(ends, atlas, options.minStreamlines);
    return {
      result: { subjects: subjects.length, voxels: voxelCount(grid) } satisfies CutSizes,
      attachments: { cuts: { ...cut, ids: subjects.map(({ id }) => id), grid, network } satisfies Cuts },
    };
  },
};
