import { range } from '../../arrays.ts';
import type { Digest } from '../../files/digests.ts';
import { continuousFwer, voxelTestsOf } from '../../inference/corrections.ts';
import { Parametric } from '../../inference/parametric.ts';
import { runInterruptibly } from '../../inference/permute.ts';
import type { Fwer } from '../../inference/summary.ts';
import { splitTasks, type JobView, type Stage, type Task } from '../../job/analysis.ts';
import { lesionEngine } from '../../permute/lesion-engine.ts';
import { NullDistribution } from '../../stats/fwer.ts';
import { loadLesionPlan } from '../../voxelwise/plan.ts';
import { evidenceOf } from '../../voxelwise/prepare.ts';
import { loadRows } from './long-draws.ts';
import type { SubsampleOptions } from './options.ts';
import { itemsOf, loadDrawn, type Drawn } from './samples.ts';

/** One whole analysis, of a sub-sample or of the full cohort. */
export interface Draw extends Omit<Drawn, 'ready'> {
  voxels: number;
  patches: number;
  fwer: Fwer[];
  /** Set only for the full cohort. */
  whole?: { inputs: Digest[]; warnings: string[] };
}

export async function drawTasks(job: JobView<SubsampleOptions>): Promise<Task[]> {
  const plan = await loadLesionPlan(job);
  return range(plan.samples.length).flatMap((scoreIndex) => splitTasks(scoreIndex, itemsOf(job.options, plan), 1));
}

export const drawStage: Stage<SubsampleOptions> = {
  name: 'draw',
  label: 'Analysing the sub-samples',
  tasks: drawTasks,
  async run(job, { scoreIndex, from: item }) {
    const { ready, ...drawn } = await loadDrawn(job, scoreIndex, item);
    if (!ready) return { result: { ...drawn, voxels: 0, patches: 0, fwer: [] } satisfies Draw };
    const { design, prepared, options, cost, inputs } = ready;
    const width = design.v.length;
    const rows =
      (await loadRows(job, scoreIndex, item, width)) ??
      (await runInterruptibly(job, lesionEngine(design), cost, { from: 0, to: job.options.permutations })).rows;
    const tests = voxelTestsOf(evidenceOf(prepared, options));
    const parametric = new Parametric(tests, 1);
    const nullOf = (k: number): NullDistribution =>
      new NullDistribution(
        rows.filter((_, i) => i % width === k),
        job.options.alpha,
      );
    return {
      result: {
        ...drawn,
        voxels: prepared.region.voxels.length,
        patches: prepared.patches,
        fwer: design.v.map((v, k) => continuousFwer(tests, parametric, v, nullOf(k)).entry),
        whole: item ? undefined : { inputs, warnings: prepared.warnings },
      } satisfies Draw,
    };
  },
};
