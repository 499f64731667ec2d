import { mapConcurrently } from '../arrays.ts';
import { DamagedObjectError } from '../files/stored.ts';
import { singleTask, taskName, type Job, type JobView, type Task } from '../job/analysis.ts';
import type { Results } from '../job/results.ts';
import type { Statistic } from '../permute/statistic.ts';
import { nullTable, tablePiece, type TablePiece } from './null-files.ts';
import {
  chunksOf,
  packsItsPiece,
  pieceOf,
  type Chunk,
  type Counts,
  type PermutationCost,
  type Permuting,
} from './permute.ts';

/** Below the 50 sockets of the S3 client. */
const LOADS_AT_ONCE = 48;

/** Each null column by its name, in the order of the permutations. */
export interface Nulls {
  columns: Map<string, Float32Array>;
  /** How many of the first are kept out of the null table. */
  unlisted: number;
  counts: Counts;
}

/** Where a kind's nulls come from. */
export interface NullSource<Options> extends Pick<Permuting<Options>, 'costs'> {
  /** The parts that share one threshold; none where each is corrected alone. */
  joint?: (job: JobView<Options>) => Promise<number[]>;
  /** Each part's, where they may be of different sorts, such as t and F. */
  statistics?(job: Job<Options>): Promise<Statistic[]>;
}

/** Each permutation must be there exactly once. `suffixOf` names an attachment, to load in the place of the chunk. */
async function visitChunks<Stored extends Task, T>(
  job: Job<unknown>,
  tasks: Task[],
  visit: (stored: Stored) => T,
  suffixOf: (task: Task) => string = () => '',
): Promise<T[]> {
  const damaged: string[] = [];
  const visited = await mapConcurrently(tasks, LOADS_AT_ONCE, async (task) => {
    const name = `permute/${taskName(task)}`;
    const stored = await job
      .load<Stored>(name + suffixOf(task))
      .catch((error) => (error instanceof DamagedObjectError ? undefined : Promise.reject(error)));
    return stored && taskName(stored) === taskName(task) ? visit(stored) : void damaged.push(name);
  });
  if (damaged.length) throw new DamagedObjectError(damaged);
  return visited as T[];
}

/** One part's own null, whatever others there are. */
export async function ownNull(job: Job<unknown>, costs: PermutationCost[], scoreIndex: number): Promise<Nulls> {
  const nulls: Nulls = { columns: new Map(), unlisted: 0, counts: { bonferroni: 0, fdr: 0 } };
  await visitChunks(
    job,
    chunksOf(job.pace, costs, scoreIndex),
    ({ columns, unlisted, rows, counts, from, to }: Chunk) => {
      nulls.unlisted = unlisted;
      nulls.counts.bonferroni += counts.bonferroni;
      nulls.counts.fdr += counts.fdr;
      nulls.counts.reached = counts.reached?.map((times, m) => times + (nulls.counts.reached?.[m] ?? 0));
      columns.forEach((name, c) => {
        const column = nulls.columns.get(name) ?? new Float32Array(costs[scoreIndex].permutations);
        nulls.columns.set(name, column);
        copyColumn(rows, columns.length, c, column.subarray(from, to));
      });
    },
  );
  return nulls;
}

export type NamedColumns = [string, Float32Array][];

/** The joint stage gives, for each part, the part whose scale its columns are stored under. */
async function loadJoint(job: Job<unknown>, scoreIndex: number): Promise<NamedColumns> {
  const stage = `joint/${taskName(singleTask(0))}`;
  return job.load(`${stage}.${(await job.load<number[]>(stage))[scoreIndex]}`);
}

/** The null that a part is corrected by. */
export async function loadNull<Options>(
  job: Job<Options>,
  { costs, joint }: NullSource<Options>,
  scoreIndex: number,
): Promise<Nulls> {
  const nulls = await ownNull(job, await costs(job), scoreIndex);
  if ((await joint?.(job))?.includes(scoreIndex))
    for (const [name, column] of await loadJoint(job, scoreIndex))
      if (nulls.columns.has(name)) nulls.columns.set(name, column);
  return nulls;
}

function wholeTable({ columns, unlisted }: Nulls): TablePiece {
  const all = [...columns.values()];
  const rows = new Float32Array(all.length * all[0].length).map(
    (_, i) => all[i % all.length][Math.floor(i / all.length)],
  );
  return tablePiece(0, rows, [...columns.keys()], unlisted);
}

function copyColumn(rows: Float32Array, width: number, column: number, to: Float32Array): void {
  for (let i = 0; i < to.length; i++) to[i] = rows[i * width + column];
}

/** The step of a merge that writes a part's null.tsv.gz, where it has permutations. */
export const nullTableOf =
  <Options>(source: NullSource<Options>) =>
  async (job: Job<Options>, scoreIndex: number, results: Results): Promise<void> => {
    const pieces = (await source.joint?.(job))?.includes(scoreIndex)
      ? [wholeTable(await loadNull(job, source, scoreIndex))]
      : await visitChunks(
          job,
          chunksOf(job.pace, await source.costs(job), scoreIndex),
          (stored: Chunk | (Task & TablePiece)) => ('rows' in stored ? pieceOf(stored) : stored),
          (task) => (packsItsPiece(task) ? '.piece' : ''),
        );
    if (pieces.length) results.add('null.tsv.gz', nullTable(pieces));
  };
