import { taskName, type Analysis, type Job } from '../core/job/analysis.ts';
import { loadAnalysis } from '../core/analyses/registry.ts';
import { Results, summaryBytes } from '../core/job/results.ts';
import { InputError } from '../core/errors.ts';
import { DamagedObjectError, pack } from '../core/files/stored.ts';
import { jobContext } from './job-context.ts';
import { JobFolder, RESULTS, StoppedError, SUMMARY, UNDERLAY, WORK } from './job-folder.ts';
import type { Outcome, Reply, Store, WorkEvent } from './ports.ts';
import { DamagedRecordError } from './records.ts';
import { kindOf, lastingTrouble } from './trouble.ts';

/** Runs one task of a stage, or the merge. Running either twice is harmless. */
export async function work(store: Store, event: WorkEvent): Promise<Reply> {
  const started = performance.now();
  const outcome = await perform(new JobFolder(store, event.job), event).then(
    (): Outcome => ({ type: 'done' }),
    outcomeOf,
  );
  return { ...outcome, seconds: (performance.now() - started) / 1000 };
}

async function perform(folder: JobFolder, event: WorkEvent): Promise<void> {
  const output = event.type === 'task' ? `${WORK}${event.stage}/${taskName(event.task)}` : SUMMARY;
  const [request, ended, done] = await Promise.all([
    folder.request(),
    folder.hasEnded(),
    folder.store.has(folder.prefix + output),
  ]);
  if (!request || ended) throw new StoppedError();
  if (done) return;
  const analysis = await loadAnalysis(request.kind);
  const job = jobContext(folder, request);
  if (event.type === 'merge') return merge(folder, analysis, job, request.viewer);

  const stage = analysis.stages.find(({ name }) => name === event.stage);
  if (!stage) throw new Error(`A ${request.kind} job has no stage "${event.stage}".`);
  const { result, attachments = {} } = await stage.run(job, event.task);
  for (const [name, value] of Object.entries(attachments))
    await folder.putWork(`${output}.${name}`, pack(typeof value === 'function' ? value() : value));
  // The result comes last, since it is what marks the task as done.
  await folder.putWork(output, pack(result));
}

async function merge(
  folder: JobFolder,
  analysis: Analysis<unknown>,
  job: Job<unknown>,
  viewer: boolean,
): Promise<void> {
  const results = new Results({
    put: (name, bytes) => folder.put(RESULTS + name, bytes),
    putUnderlay: viewer ? (bytes) => folder.put(UNDERLAY, bytes) : undefined,
  });
  await folder.put(SUMMARY, summaryBytes(await analysis.merge(job, results)));
}

export function outcomeOf(error: unknown): Exclude<Outcome, { type: 'done' }> {
  if (error instanceof StoppedError) return { type: 'stopped' };
  if (error instanceof InputError) return { type: 'bad-input', problems: error.problems };
  if (error instanceof DamagedObjectError) return { type: 'damaged', objects: error.objects };
  const lasting = lastingTrouble(error);
  return {
    type: 'failed',
    message: lasting ?? (error instanceof Error ? error.message : String(error)),
    error: kindOf(error),
    lasting: lasting !== undefined || error instanceof DamagedRecordError,
  };
}
