import { mapConcurrently, range, sum } from '../arrays.ts';
import { optionError } from '../errors.ts';
import { DamagedObjectError } from '../files/stored.ts';
import { longestTask, splitTasks, taskName, type Job, type Pace, type Stage, type Task } from '../job/analysis.ts';
import type { FalseAlarms } from '../permute/audit.ts';
import { Engine } from '../permute/engine.ts';
import { LANES } from '../permute/lanes.ts';
import { count } from '../text.ts';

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

/** What a kind gives the permute stage. A part is one score, or one contrast. */
export interface Permuting<Options> {
  /** For each part, the seconds that one permutation takes on one core, and how many there are. */
  loads(job: Job<Options>): Promise<Load[]>;
  engine(job: Job<Options>, part: number): Promise<NullMaker>;
}

export interface Load {
  cost: number;
  permutations: number;
}

export type NullMaker = Pick<Engine, 'columns' | 'run'>;

function chunksOf(pace: Pace, loads: Load[], part: number): Task[] {
  const { permutations, cost } = loads[part];
  const { workers, shortest, longest, chunkSize } = pace;
  const total = sum(loads.map((load) => load.permutations));
  const least = Math.ceil(total / MOST_CHUNKS);
  if (chunkSize && chunkSize < least)
    throw optionError('chunkSize', `it makes more than ${count(MOST_CHUNKS)} chunks. Give at least ${least}.`);
  // A few chunks a worker, so that the slowest one holds up little.
  const seconds = Math.min(longest, Math.max(shortest, (cost * total) / (4 * workers)));
  const asked = chunkSize ?? Math.max(least, permutationsIn(seconds, cost));
  return splitTasks(part, permutations, Math.min(asked, largestChunk(pace, cost, total)));
}

export const permuteStageOf = <Options>({ loads, engine }: Permuting<Options>): Stage<Options> => ({
  name: 'permute',
  label: 'Permuting',
  tasks: async (job) => (await loads(job)).flatMap((_, part, all) => chunksOf(job.pace, all, part)),
  async run(job, task) {
    const kept = await job.keep(`engine-${task.part}`, async () => {
      const [own, all] = await Promise.all([engine(job, task.part), loads(job)]);
      return { engine: own, cost: all[task.part].cost };
    });
    return { result: { ...task, ...(await runInterruptibly(job, kept.engine, kept.cost, task)) } satisfies Chunk };
  },
});

/** The engine's rows for a task, with a look now and then at whether the job still wants them. */
export async function runInterruptibly(
  job: Job<unknown>,
  engine: NullMaker,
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

/** Each null column by its name, in the order of the permutations. */
export interface Nulls {
  columns: Map<string, Float32Array>;
  alarms: FalseAlarms;
}

/** Each permutation must be there exactly once. */
export async function loadNull(job: Job<unknown>, loads: Load[], part: number, names: string[]): Promise<Nulls> {
  const width = names.length;
  const alarms = { bonferroni: 0, fdr: 0 };
  const columns = range(width).map(() => new Float32Array(loads[part].permutations));
  const damaged: string[] = [];
  await mapConcurrently(chunksOf(job.pace, loads, part), 32, async (task) => {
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
  return { columns: new Map(names.map((name, c) => [name, columns[c]])), alarms };
}
