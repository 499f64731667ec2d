import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { gatherInputs } from '../cli/inputs.ts';
import { storeInPlace } from '../cli/run-local.ts';
import { parseRequest, type Kind } from '../core/analyses/kinds.ts';
import type { Summary } from '../core/job/summary.ts';
import { CLOUD_PACE } from '../functions/aws/deployment.ts';
import { SUMMARY, WORK, type JobFolder } from '../functions/job-folder.ts';
import { takeTurn } from '../functions/orchestrator.ts';
import { realClock, type Reply, type WorkEvent } from '../functions/ports.ts';
import { readRecord } from '../functions/records.ts';
import { LOCAL_SETTINGS } from '../functions/settings.ts';
import { bundle } from '../scripts/bundle.ts';
import { scratch } from './harness.ts';

export interface StepProfile {
  /** Of each task, in the order in which they ran. */
  seconds: number[];
  items: number[];
  /** The function's peak so far. */
  megabytes: number;
}

export interface Profile {
  steps: Record<string, StepProfile>;
  summary: Summary;
  /** The intermediate objects before the permutations, by name. */
  objects: Map<string, Uint8Array>;
  folder: JobFolder;
}

/** Runs a job at the cloud's pace on one warm worker and one merge function, and measures every task. */
export async function profileJob(
  given: Record<string, unknown>,
  workers = 10,
  kind: Kind = 'lesion',
): Promise<Profile> {
  const { options: checked, split } = parseRequest(kind, given);
  const { files, options } = await gatherInputs(kind, checked);
  const work = scratch();
  const { folder, store } = await storeInPlace(work, files, {
    kind,
    options,
    pace: { ...CLOUD_PACE, workers, chunkSize: split.chunkSize },
  });
  await bundle({
    entryPoints: ['bench/profiled-worker.ts'],
    outdir: join(work, 'code'),
    outExtension: { '.js': '.mjs' },
  });
  const [task, merge] = [0, 1].map(() => fork(join(work, 'code/profiled-worker.mjs'), { execArgv: [] }));
  const steps: Profile['steps'] = {};
  const objects: Profile['objects'] = new Map();
  const call = async (event: WorkEvent): Promise<Reply> => {
    for (const { name } of event.type === 'merge' ? await folder.list(WORK) : []) {
      if (!name.startsWith('permute')) objects.set(name, (await store.get(folder.prefix + WORK + name)) as Uint8Array);
    }
    const child = event.type === 'task' ? task : merge;
    child.send({ root: store.root, elsewhere: store.elsewhere, event });
    const [{ reply, megabytes }] = await once(child, 'message');
    const step = (steps[event.type === 'task' ? event.stage : 'merge'] ??= { seconds: [], items: [], megabytes });
    step.seconds.push(reply.seconds);
    step.items.push(event.type === 'task' ? event.task.to - event.task.from : 1);
    step.megabytes = megabytes;
    return reply;
  };
  await takeTurn(
    { store, invoker: { call, send: async () => {} }, clock: realClock, settings: LOCAL_SETTINGS, log: () => {} },
    folder.ref,
    1,
    { width: 1 },
  );
  for (const child of [task, merge]) child.kill();
  const summary = await readRecord<Summary>(store, folder.prefix + SUMMARY);
  if (!summary) throw new Error((await folder.end())?.error?.message);
  return { steps, summary, objects, folder };
}
