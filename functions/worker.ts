import { loadAnalysis } from '../core/analyses/registry.ts';
import { InputError } from '../core/errors.ts';
import { DamagedObjectError, pack } from '../core/files/stored.ts';
import { MERGE, taskName, type Failure, type Task } from '../core/job/analysis.ts';
import { Results, summaryBytes, type Destination } from '../core/job/results.ts';
import { FAILURES, jobContext } from './job-context.ts';
import { JobFolder, RESULTS, StoppedError, SUMMARY, UNDERLAY, WORK, type Lot } from './job-folder.ts';
import { taskOf, type Outcome, type Reply, type Store, type WarmUp, type WorkEvent } from './ports.ts';
import { DamagedRecordError, type JobRequest } from './records.ts';
import { DeniedError, isOutOfMemory, kindOf, lastingTrouble } from './trouble.ts';

const stageOf = (event: WorkEvent): string => (event.type === 'task' ? event.stage : MERGE);

/** The object that marks an event's work as done. */
export function outputOf(event: WorkEvent): string {
  const task = taskOf(event);
  return task ? `${WORK}${stageOf(event)}/${taskName(task)}` : SUMMARY;
}

/** Runs one task of a stage, or of the merge. Running either twice is harmless. */
export async function work(store: Store, event: WorkEvent | WarmUp): Promise<Reply> {
  const started = performance.now();
  const folder = new JobFolder(store, event.job);
  const outcome = await (event.type === 'warm-up' ? warmUp(folder, event) : perform(folder, event)).then(
    (): Outcome => ({ type: 'done' }),
    outcomeOf,
  );
  return { ...outcome, seconds: (performance.now() - started) / 1000 };
}

async function warmUp(folder: JobFolder, { kind, role }: WarmUp): Promise<void> {
  const ready = (await loadAnalysis(kind)).shares?.ready;
  const request = role === 'merge' && ready && (await folder.request());
  if (request) await ready(jobContext(folder, request));
}

async function perform(folder: JobFolder, event: WorkEvent): Promise<void> {
  const output = outputOf(event);
  const [request, ended, done] = await Promise.all([
    folder.request(),
    folder.hasEnded(),
    folder.store.has(folder.prefix + output),
  ]);
  if (!request || ended) throw new StoppedError();
  if (done) return;
  if (event.giveUp) return recordFailure(folder, event, event.giveUp);
  try {
    await run(folder, request, event);
  } catch (error) {
    if (!(error instanceof InputError && taskOf(event)?.optional)) throw error;
    await recordFailure(folder, event, error.message);
  }
}

function recordFailure(folder: JobFolder, event: WorkEvent, message: string): Promise<void> {
  const failure: Failure = { stage: stageOf(event), task: taskOf(event) as Task, message };
  return folder.putWork([[`${WORK}${FAILURES}${failure.stage}-${taskName(failure.task)}`, () => pack(failure)]]);
}

async function run(folder: JobFolder, request: JobRequest, event: WorkEvent): Promise<void> {
  const [analysis, output] = [await loadAnalysis(request.kind), outputOf(event)];
  if (event.type === 'task') {
    const stage = analysis.stages.find(({ name, scoped }) => name === event.stage && !scoped === !event.task.scope);
    if (!stage) throw new Error(`A ${request.kind} job has no stage "${event.stage}".`);
    const job = jobContext(folder, request, stage === analysis.stages[0]);
    const { result, attachments } = await stage.run(job, event.task);
    return storeResult(folder, output, result, attachments);
  }
  const job = jobContext(folder, request);
  const destination: Destination = {
    put: (name, bytes) => folder.put(RESULTS + name, bytes),
    putUnderlay: request.viewer ? (bytes) => folder.put(UNDERLAY, bytes) : undefined,
  };
  if (!event.share || !analysis.shares)
    return folder.put(SUMMARY, summaryBytes(await analysis.merge(job, new Results(destination))));
  const { attachments, ...result } = await analysis.shares.write(job, event.share, destination);
  return storeResult(folder, output, result, attachments);
}

async function storeResult(
  folder: JobFolder,
  output: string,
  result: unknown,
  attachments: Record<string, unknown> = {},
): Promise<void> {
  const entries = Object.entries(attachments).map(([name, value]) => [`${output}.${name}`, value] as const);
  await folder.putWork(
    entries.flatMap(([name, value]) => (typeof value === 'function' ? [] : [[name, () => pack(value)]])),
    ...entries.flatMap(([name, value]): Lot[] => (typeof value === 'function' ? [[[name, () => pack(value())]]] : [])),
    // The result comes last, since it is what marks the task as done.
    [[output, () => pack(result)]],
  );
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
    lasting: lasting !== undefined || error instanceof DamagedRecordError || error instanceof DeniedError,
    ...(isOutOfMemory(error) && { exhausted: true }),
  };
}
