import { mapConcurrently } from '../arrays.ts';
import { DamagedObjectError } from '../files/stored.ts';
import { taskName, type Job, type Task } from '../job/analysis.ts';
import type { Results } from '../job/results.ts';
import type { FalseAlarms } from '../permute/audit.ts';
import { nullTable, type TablePiece } from './null-files.ts';
import { chunksOf, packsItsPiece, pieceOf, type Chunk, type Load } from './permute.ts';

/** Below the 50 sockets of the S3 client. */
const LOADS_AT_ONCE = 48;

/** Each null column by its name, in the order of the permutations. */
export interface Nulls {
  columns: Map<string, Float32Array>;
  alarms: FalseAlarms;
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

export async function loadNull(job: Job<unknown>, loads: Load[], part: number, names: string[]): Promise<Nulls> {
  const alarms = { bonferroni: 0, fdr: 0 };
  const columns = names.map(() => new Float32Array(loads[part].permutations));
  await visitChunks(job, chunksOf(job.pace, loads, part), (chunk: Chunk) => {
    alarms.bonferroni += chunk.alarms.bonferroni;
    alarms.fdr += chunk.alarms.fdr;
    columns.forEach((column, c) => copyColumn(chunk.rows, names.length, c, column.subarray(chunk.from, chunk.to)));
  });
  return { columns: new Map(names.map((name, c) => [name, columns[c]])), alarms };
}

function copyColumn(rows: Float32Array, width: number, column: number, to: Float32Array): void {
  for (let i = 0; i < to.length; i++) to[i] = rows[i * width + column];
}

/** The step of a merge that writes a part's null.tsv.gz, where it has permutations. */
export const nullTableOf =
  <Options>(loads: (job: Job<Options>) => Promise<Load[]>) =>
  async (job: Job<Options>, part: number, results: Results): Promise<void> => {
    const pieces = await visitChunks(
      job,
      chunksOf(job.pace, await loads(job), part),
      (stored: Chunk | (Task & TablePiece)) => ('rows' in stored ? pieceOf(stored) : stored),
      (task) => (packsItsPiece(task) ? '.piece' : ''),
    );
    if (pieces.length) results.add('null.tsv.gz', nullTable(pieces));
  };
