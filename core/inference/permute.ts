import { joinInto, sum } from '../arrays.ts';
import { optionError } from '../errors.ts';
import { longestTask, splitTasks, type Job, type JobView, type Pace, type Stage, type Task } from '../job/analysis.ts';
import type { FalseAlarms } from '../permute/audit.ts';
import { LANES } from '../permute/lanes.ts';
import { count } from '../text.ts';
import { SEGMENT_ROWS, tablePiece, type TablePiece } from './null-files.ts';

/** What is counted over the permutations, and not kept for each. */
export interface Counts extends FalseAlarms {
  /** For each load, the permutations in which it reaches its own observed statistic. */
  reached?: Uint32Array;
}

interface Permuted {
  rows: Float32Array;
  counts: Counts;
}

export interface Chunk extends Task, Permuted {
  columns: string[];
  unlisted: number;
}

/** Shorter chunks are few, or slow, and the merge soon packs all their rows, beside the maps. */
const LEAST_PACKED = 2 * SEGMENT_ROWS;

/** A long chunk stores its piece of the null table too. */
export const packsItsPiece = ({ from, to }: Task): boolean => to - from >= LEAST_PACKED;
export const pieceOf = ({ from, rows, columns, unlisted }: Chunk): TablePiece =>
  tablePiece(from, rows, columns, unlisted);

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
  costs: (job: JobView<Options>) => Promise<PermutationCost[]>;
  engine(job: Job<Options>, scoreIndex: number): Promise<NullMaker>;
}

export interface PermutationCost {
  cost: number;
  permutations: number;
}

export interface NullMaker {
  columns: string[];
  /** One row of the columns for each permutation. Adds to `counts`. */
  run(from: number, to: number, counts: Counts): Float32Array;
  /** How many of the first columns are kept out of the null table. */
  unlisted?: number;
}

export function chunksOf(pace: Pace, costs: PermutationCost[], scoreIndex: number): Task[] {
  const { permutations, cost } = costs[scoreIndex];
  const { workers, shortest, longest, chunkSize } = pace;
  const total = sum(costs.map((load) => load.permutations));
  const least = Math.ceil(total / MOST_CHUNKS);
  if (chunkSize && chunkSize < least)
    throw optionError('chunkSize', `it makes more than ${count(MOST_CHUNKS)} chunks. Give at least ${least}.`);
  // A few chunks a worker, so that the slowest one holds up little.
  const seconds = Math.min(longest, Math.max(shortest, (cost * total) / (4 * workers)));
  const usual = Math.max(least, permutationsIn(seconds, cost));
  const asked = chunkSize ?? (usual < LEAST_PACKED ? usual : SEGMENT_ROWS * Math.ceil(usual / SEGMENT_ROWS));
  return splitTasks(scoreIndex, permutations, Math.min(asked, largestChunk(pace, cost, total)));
}

export const permuteStageOf = <Options>({ costs, engine }: Permuting<Options>): Stage<Options> => ({
  name: 'permute',
  label: 'Permuting',
  tasks: async (job) => (await costs(job)).flatMap((_, scoreIndex, all) => chunksOf(job.pace, all, scoreIndex)),
  async run(job, task) {
    const kept = await job.keep(`engine-${task.scoreIndex}`, async () => {
      const [own, all] = await Promise.all([engine(job, task.scoreIndex), costs(job)]);
      return { engine: own, cost: all[task.scoreIndex].cost };
    });
    const { columns, unlisted = 0 } = kept.engine;
    const chunk: Chunk = { ...task, columns, unlisted, ...(await runInterruptibly(job, kept.engine, kept.cost, task)) };
    return { result: chunk, attachments: packsItsPiece(task) ? { piece: { ...task, ...pieceOf(chunk) } } : {} };
  },
});

/** The engine's rows for a task, with a look now and then at whether the job still wants them. */
export async function runInterruptibly(
  job: Job<unknown>,
  engine: NullMaker,
  cost: number,
  { from, to }: Pick<Task, 'from' | 'to'>,
): Promise<Permuted> {
  const counts: Counts = { bonferroni: 0, fdr: 0 };
  const rows = new Float32Array((to - from) * engine.columns.length);
  for (const slice of splitTasks(0, to - from, permutationsIn(CHECKPOINT_SECONDS, cost))) {
    await job.checkpoint();
    rows.set(engine.run(from + slice.from, from + slice.to, counts), slice.from * engine.columns.length);
  }
  return { rows, counts };
}

/** Several engines on the same shuffles, with their columns side by side under these names. Their counts of `reached` follow one another. */
export const jointEngine = (columns: string[], engines: NullMaker[]): NullMaker => ({
  columns,
  run(from, to, counts) {
    const rows = new Float32Array((to - from) * columns.length);
    const reached: Uint32Array[] = [];
    let first = 0;
    for (const engine of engines) {
      const [own, width]: [Counts, number] = [{ bonferroni: 0, fdr: 0 }, engine.columns.length];
      engine
        .run(from, to, own)
        .forEach((value, i) => (rows[Math.floor(i / width) * columns.length + first + (i % width)] = value));
      if (own.reached) reached.push(own.reached);
      first += width;
    }
    const all = joinInto(new Uint32Array(sum(reached.map(({ length }) => length))), reached);
    if (all.length) counts.reached = all.map((times, m) => times + (counts.reached?.[m] ?? 0));
    return rows;
  },
});
