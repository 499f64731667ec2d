import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { gatherInputs } from '../cli/inputs.ts';
import { storeInPlace } from '../cli/run-local.ts';
import { parseRequest, type Kind } from '../core/analyses/kinds.ts';
import { pack, unpack } from '../core/files/stored.ts';
import { SEGMENT_ROWS, type TablePiece } from '../core/inference/null-files.ts';
import { packsItsPiece, pieceOf, type Chunk } from '../core/inference/permute.ts';
import type { Task } from '../core/job/analysis.ts';
import type { Summary } from '../core/job/summary.ts';
import { CLOUD_PACE } from '../functions/aws/deployment.ts';
import { SUMMARY, WORK, type JobFolder } from '../functions/job-folder.ts';
import { takeTurn } from '../functions/orchestrator.ts';
import { realClock, type Reply, type WarmUp, type WorkEvent } from '../functions/ports.ts';
import { readRecord } from '../functions/records.ts';
import { LOCAL_SETTINGS } from '../functions/settings.ts';
import { outputOf } from '../functions/worker.ts';
import { bundle } from '../scripts/bundle.ts';
import { scratch } from './harness.ts';
import { FREE, type Cost } from './traffic.ts';

export interface StepProfile {
  /** Of each task, in the order in which they ran. */
  seconds: number[];
  costs: Cost[];
  items: number[];
  /** The function's peak so far. */
  megabytes: number;
}

interface Measured {
  reply: Reply;
  cost: Cost;
  megabytes: number;
}

export interface Profile {
  steps: Record<string, StepProfile>;
  /** What each sort of function does before its first task. */
  warmUps: Record<WarmUp['role'], Cost>;
  summary: Summary;
  /** The intermediate objects before the permutations, by name. */
  objects: Map<string, Uint8Array>;
  folder: JobFolder;
}

/** The first chunk's values in the place of another's, by the suffix of each object. The merge has as much to do as with the real ones. */
function standIn(first: Chunk, piece: TablePiece, task: Task): [string, object][] {
  const chunk = { ...first, ...task, rows: first.rows.slice(0, (task.to - task.from) * first.columns.length) };
  if (!packsItsPiece(task)) return [['', chunk]];
  const segments = piece.segments.map(([index, segment]) => [index + task.from / SEGMENT_ROWS, segment]);
  const isLike = task.to - task.from === first.to && task.from % SEGMENT_ROWS === 0 && piece.loose.length === 0;
  return [
    ['.piece', { ...task, ...(isLike ? { ...piece, segments } : pieceOf(chunk)) }],
    ['', chunk],
  ];
}

/**
 * Runs a job at the cloud's pace on one warm worker, and measures every task. Each share of the merge gets a function
 * of its own. `realChunks` is for the simulation: past it, permutations are not worked out, and warm-ups are measured apart.
 */
export async function profileJob(
  given: Record<string, unknown>,
  workers = 10,
  kind: Kind = 'lesion',
  realChunks = Infinity,
): Promise<Profile> {
  const { options: checked, split } = parseRequest(kind, given);
  const { files, options } = await gatherInputs(kind, checked);
  const work = scratch();
  const { folder, store } = await storeInPlace(work, files, {
    kind,
    options,
    pace: { ...CLOUD_PACE, workers, chunkSize: split.chunkSize, files: files.length },
  });
  await bundle({
    entryPoints: ['bench/profiled-worker.ts'],
    outdir: join(work, 'code'),
    outExtension: { '.js': '.mjs' },
  });
  const start = (): ChildProcess => fork(join(work, 'code/profiled-worker.mjs'), { execArgv: [] });
  const worker = start();
  let merge: ChildProcess | undefined;
  let firstChunk: Chunk | undefined;
  let firstPiece: TablePiece | undefined;
  const steps: Profile['steps'] = {};
  const objects: Profile['objects'] = new Map();
  const warmUps = { task: FREE, merge: FREE };
  const warmed = new Set<ChildProcess>();
  const ask = async (child: ChildProcess, event: WorkEvent | WarmUp): Promise<Measured> => {
    child.send({ root: store.root, elsewhere: store.elsewhere, event });
    const [{ reply, rounds, megabytes }] = await once(child, 'message');
    return { reply, cost: { rounds, seconds: reply.seconds }, megabytes };
  };
  const call = async (event: WorkEvent): Promise<Reply> => {
    const key = folder.prefix + outputOf(event);
    if (event.type === 'task' && event.stage === 'permute' && firstChunk && steps.permute.items.length >= realChunks) {
      for (const [suffix, value] of standIn(firstChunk, (firstPiece ??= pieceOf(firstChunk)), event.task))
        await store.put(key + suffix, pack(value));
      return { type: 'done' };
    }
    for (const { name, size } of event.type === 'merge' && !merge ? await folder.list(WORK) : []) {
      if (!name.startsWith('permute') && (size < 1e6 || /^(plan|prepare)/.test(name)))
        objects.set(name, (await store.get(folder.prefix + WORK + name)) as Uint8Array);
    }
    if (event.type === 'merge' && (event.share || !merge)) {
      merge?.kill();
      merge = start();
    }
    const child = event.type === 'task' ? worker : (merge as ChildProcess);
    if (realChunks < Infinity && !warmed.has(child))
      warmUps[event.type] = (await ask(child, { type: 'warm-up', job: event.job, role: event.type, kind })).cost;
    warmed.add(child);
    const { reply, cost, megabytes } = await ask(child, event);
    const step = (steps[event.type === 'task' ? event.stage : 'merge'] ??= {
      seconds: [],
      costs: [],
      items: [],
      megabytes,
    });
    step.seconds.push(cost.seconds);
    step.items.push(event.type === 'task' ? event.task.to - event.task.from : 1);
    step.costs.push(cost);
    step.megabytes = Math.max(step.megabytes, megabytes);
    if (step === steps.permute) firstChunk ??= unpack<Chunk>(key, await store.get(key));
    return reply;
  };
  await takeTurn(
    { store, invoker: { call, send: async () => {} }, clock: realClock, settings: LOCAL_SETTINGS, log: () => {} },
    folder.ref,
    1,
    { width: 1 },
  );
  for (const child of [worker, merge]) child?.kill();
  const summary = await readRecord<Summary>(store, folder.prefix + SUMMARY);
  if (!summary) throw new Error((await folder.end())?.error?.message);
  return { steps, warmUps, summary, objects, folder };
}
