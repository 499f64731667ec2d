import { mapConcurrently, range } from '../arrays.ts';
import { optionError } from '../errors.ts';
import { DamagedObjectError } from '../files/stored.ts';
import type { FalseAlarms } from '../permute/audit.ts';
import { Engine } from '../permute/engine.ts';
import { LANES } from '../permute/screen.ts';
import { count } from '../text.ts';
import { longestTask, splitTasks, taskName, type Job, type Pace, type Stage, type Task } from '../job/analysis.ts';
import type { LesionOptions } from '../voxelwise/options.ts';
import { loadPlan } from '../study/plan.ts';
import { loadCost, loadDesign } from '../voxelwise/prepare.ts';

interface Permuted {
  rows: Float32Array;
  alarms: FalseAlarms;
}

type Chunk = Task & Permuted;

const MOST_CHUNKS = 50_000;

const CHECKPOINT_SECONDS = 0.5;

/** How many permutations take about this long, in whole batches where there is room for one. */
function permutationsIn(seconds: number, cost: number): number {
  const permutations = Math.ceil(seconds / cost);
  return permutations < LANES ? permutations : Math.ceil(permutations / LANES) * LANES;
}

/** The most permutations in one task. `total` is the job's, whose tasks must not grow too many to keep track of. */
export function largestChunk(pace: Pace, cost: number, total: number): number {
  const [least, most] = [Math.ceil(total / MOST_CHUNKS), permutationsIn(longestTask(pace), cost)];
  if (least > most && pace.timeOut)
    throw optionError(
      'permutations',
      `the job's ${count(total)} would take about ${count(Math.round((total * cost) / 3600))} hours of one core, more than this server can divide among its workers. Ask for at most ${count(most * MOST_CHUNKS)} in all.`,
    );
  return Math.max(least, most);
}

async function chunksOf(job: Job<LesionOptions>, part: number, parts: number): Promise<Task[]> {
  const { permutations } = job.options;
  const { workers, shortest, longest, chunkSize } = job.pace;
  const least = Math.ceil((permutations * parts) / MOST_CHUNKS);
  if (chunkSize && chunkSize < least)
    throw optionError('chunkSize', `it makes more than ${count(MOST_CHUNKS)} chunks. Give at least ${least}.`);
  const cost = await loadCost(job, part);
  // A few chunks a worker, so that the slowest one holds up little.
  const seconds = Math.min(longest, Math.max(shortest, (cost * permutations * parts) / (4 * workers)));
  const asked = chunkSize ?? Math.max(least, permutationsIn(seconds, cost));
  return splitTasks(part, permutations, Math.min(asked, largestChunk(job.pace, cost, permutations * parts)));
}

export const permuteStage: Stage<LesionOptions> = {
  name: 'permute',
  label: 'Permuting',
  async tasks(job) {
    const parts = (await loadPlan(job)).samples.length;
    return (await Promise.all(range(parts).map((part) => chunksOf(job, part, parts)))).flat();
  },
  async run(job, task) {
    const { engine, cost } = await job.keep(`engine-${task.part}`, async () => ({
      engine: new Engine(await loadDesign(job, task.part)),
      cost: await loadCost(job, task.part),
    }));
    return { result: { ...task, ...(await runInterruptibly(job, engine, cost, task)) } satisfies Chunk };
  },
};

/** The engine's rows for a task, with a look now and then at whether the job still wants them. */
export async function runInterruptibly(
  job: Job<unknown>,
  engine: Engine,
  cost: number,
  { from, to }: Pick<Task, 'from' | 'to'>,
): Promise<Permuted> {
  const alarms = { bonferroni: 0, fdr: 0 };
  const rows = new Float32Array((to - from) * engine.columns.length);
  for (const slice of splitTasks(0, to - from, permutationsIn(CHECKPOINT_SECONDS, cost))) {
    await job.checkpoint();
    rows.set(engine.run(from + slice.from, from + slice.to, alarms), slice.from * engine.columns.length);
  }
  return { rows, alarms };
}

/** One array for each null column, in the order of the permutations. Each permutation must be there exactly once. */
export async function loadNull(
  job: Job<LesionOptions>,
  part: number,
  parts: number,
  width: number,
): Promise<{ columns: Float32Array[]; alarms: FalseAlarms }> {
  const alarms = { bonferroni: 0, fdr: 0 };
  const columns = range(width).map(() => new Float32Array(job.options.permutations));
  const damaged: string[] = [];
  await mapConcurrently(await chunksOf(job, part, parts), 32, async (task) => {
    const name = `permute/${taskName(task)}`;
    const chunk = await job
      .load<Chunk>(name)
      .catch((error) => (error instanceof DamagedObjectError ? undefined : Promise.reject(error)));
    if (!chunk || taskName(chunk) !== taskName(task) || chunk.rows.length !== (task.to - task.from) * width)
      return void damaged.push(name);
    alarms.bonferroni += chunk.alarms.bonferroni;
    alarms.fdr += chunk.alarms.fdr;
    columns.forEach((column, c) => {
      for (let i = task.from; i < task.to; i++) column[i] = chunk.rows[(i - task.from) * width + c];
    });
  });
  if (damaged.length) throw new DamagedObjectError(damaged);
  return { columns, alarms };
}
