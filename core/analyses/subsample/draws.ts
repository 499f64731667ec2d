import { range } from '../../arrays.ts';
import { InputError, optionError } from '../../errors.ts';
import type { Digest } from '../../files/digests.ts';
import { Engine } from '../../permute/engine.ts';
import { STREAM } from '../../permute/random.ts';
import { shufflerOf } from '../../permute/shuffle.ts';
import { NullDistribution } from '../../stats/fwer.ts';
import { splitTasks, type Job, type Stage, type Task } from '../analysis.ts';
import { continuousFwer, voxelTestsOf } from '../lesion/corrections.ts';
import { checkSample } from '../lesion/model.ts';
import { runInterruptibly } from '../lesion/permute.ts';
import { loadPlan, type Plan } from '../lesion/plan.ts';
import { costOf, prepare } from '../lesion/prepare.ts';
import { loadCohort } from '../lesion/read.ts';
import { subsetOf } from '../lesion/sample.ts';
import type { Fwer } from '../lesion/summary.ts';
import { Parametric } from '../parametric.ts';
import type { SubsampleOptions } from './options.ts';

/** One whole analysis, of a sub-sample or of the full cohort. */
export interface Draw {
  score: string;
  size: number;
  /** From 1; 0 is the full cohort. */
  repeat: number;
  voxels: number;
  patches: number;
  fwer: Fwer[];
  /** Why this sub-sample could not be analysed. */
  failure?: string;
  /** Of the full cohort only. */
  whole?: { inputs: Digest[]; warnings: string[] };
}

export function sizesOf({ sizes }: SubsampleOptions, { samples }: Plan): number[] {
  const subjects = Math.min(...samples.map((sample) => sample.subjects.length));
  const chosen = [...new Set(sizes ?? [2, 4].map((divisor) => Math.max(4, Math.floor(subjects / divisor))))].sort(
    (a, b) => b - a,
  );
  if (chosen[0] > subjects)
    throw optionError('sizes', `${chosen[0]} is more than the cohort's ${subjects} subjects. Give smaller sizes.`);
  return chosen;
}

/** Item 0 of each score is the full cohort; the sub-samples follow, size by size. */
export async function drawTasks(job: Job<SubsampleOptions>): Promise<Task[]> {
  const plan = await loadPlan(job);
  const items = plan.problems.length ? 1 : 1 + sizesOf(job.options, plan).length * job.options.repeats;
  return range(Math.max(1, plan.samples.length)).flatMap((part) => splitTasks(part, items, 1));
}

export const drawStage: Stage<SubsampleOptions> = {
  name: 'draw',
  label: 'Analysing the sub-samples',
  tasks: drawTasks,
  async run(job, { part, from: item }) {
    const { plan, cohort } = await job.keep(`cohort-${part}`, async () => {
      const plan = await loadPlan(job);
      return { plan, cohort: await loadCohort(job, plan, plan.samples[part]) };
    });
    const full = plan.samples[part];
    const { repeats, seed, permutations, alpha } = job.options;
    const size = item ? sizesOf(job.options, plan)[Math.floor((item - 1) / repeats)] : full.subjects.length;
    const repeat = item ? 1 + ((item - 1) % repeats) : 0;
    const places = [
      ...shufflerOf(
        full.subjects.length,
        seed,
        undefined,
        STREAM.subsample,
      )(size * 2 ** 16 + repeat)
        .slice(0, size)
        .sort(),
    ];
    const sample = subsetOf(full, places);
    const draw: Draw = { score: full.score.name, size, repeat, voxels: 0, patches: 0, fwer: [] };
    const options = { ...plan.options, clusterP: [], tfce: false };
    try {
      checkSample(sample, options);
      const { design, prepared } = prepare(
        { ...cohort, lesions: places.map((place) => cohort.lesions[place]) },
        sample,
        options,
      );
      const voxels = prepared.region.voxels.length;
      const { rows } = await runInterruptibly(job, new Engine(design), costOf(design, voxels), {
        from: 0,
        to: permutations,
      });
      const tests = voxelTestsOf(prepared, options);
      const parametric = new Parametric(tests, 1);
      const fwer = design.v.map(
        (v, k) =>
          continuousFwer(
            tests,
            parametric,
            v,
            new NullDistribution(
              rows.filter((_, i) => i % design.v.length === k),
              alpha,
            ),
          ).entry,
      );
      return {
        result: {
          ...draw,
          voxels,
          patches: prepared.patches,
          fwer,
          whole: item ? undefined : { inputs: cohort.inputs, warnings: prepared.warnings },
        } satisfies Draw,
      };
    } catch (error) {
      // A small draw may by chance have a constant score or an empty mask. The full cohort may not.
      if (item === 0 || !(error instanceof InputError)) throw error;
      return { result: { ...draw, failure: error.message } };
    }
  },
};
