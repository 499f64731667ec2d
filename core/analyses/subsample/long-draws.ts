import { mapConcurrently, range } from '../../arrays.ts';
import { largestChunk, runInterruptibly } from '../../inference/permute.ts';
import { singleTask, splitTasks, taskName, type Job, type JobView, type Stage, type Task } from '../../job/analysis.ts';
import { lesionEngine } from '../../permute/lesion-engine.ts';
import { tasksByScore } from '../../sample/plan.ts';
import { loadLesionPlan } from '../../voxelwise/plan.ts';
import type { SubsampleOptions } from './options.ts';
import { itemsOf, loadDrawn } from './samples.ts';

// A sub-sample's permutations usually fit in its own task. Where they would take too long, they are run beforehand in
// chunks. A chunk's `scoreIndex` then counts through all the items of the first score, then those of the second, and so
// on.

/**
 * Estimates the seconds that one permutation of the full cohort takes. The same estimate serves for its sub-samples.
 */
export const costStage: Stage<SubsampleOptions> = {
  name: 'prepare',
  label: 'Finding the patches',
  tasks: tasksByScore,
  run: async (job, { scoreIndex }) => ({ result: (await loadDrawn(job, scoreIndex, 0)).ready?.cost }),
};

/** Gives the chunks of each item of a score: none, if its own task has room for all its permutations. */
async function chunkerOf(job: JobView<SubsampleOptions>, scoreIndex: number): Promise<(item: number) => Task[]> {
  const [plan, cost] = await Promise.all([
    loadLesionPlan(job),
    job.load<number>(`prepare/${taskName(singleTask(scoreIndex))}`),
  ]);
  const { permutations } = job.options;
  const items = itemsOf(job.options, plan);
  const size = largestChunk(job.pace, cost, permutations * items * plan.samples.length);
  return (item) => (size < permutations ? splitTasks(scoreIndex * items + item, permutations, size) : []);
}

export const longDrawStage: Stage<SubsampleOptions> = {
  name: 'permute',
  label: 'Permuting',
  async tasks(job) {
    const plan = await loadLesionPlan(job);
    const chunkers = await Promise.all(plan.samples.map((_, scoreIndex) => chunkerOf(job, scoreIndex)));
    return chunkers.flatMap((chunksOf) => range(itemsOf(job.options, plan)).flatMap(chunksOf));
  },
  async run(job, task) {
    const items = itemsOf(job.options, await loadLesionPlan(job));
    const { ready } = await loadDrawn(job, Math.floor(task.scoreIndex / items), task.scoreIndex % items);
    return { result: ready ? (await runInterruptibly(job, lesionEngine(ready.design), ready.cost, task)).rows : null };
  },
};

/** An item's null values, a row for each permutation; undefined if they were left to its own task. */
export async function loadRows(
  job: Job<SubsampleOptions>,
  scoreIndex: number,
  item: number,
  width: number,
): Promise<Float32Array | undefined> {
  const chunks = (await chunkerOf(job, scoreIndex))(item);
  if (chunks.length === 0) return undefined;
  const rows = new Float32Array(job.options.permutations * width);
  await mapConcurrently(chunks, 16, async (chunk) =>
    rows.set(await job.load<Float32Array>(`permute/${taskName(chunk)}`), chunk.from * width),
  );
  return rows;
}
