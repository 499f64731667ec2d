import type { JobEntry, JobStatus, PageQuery } from '../../core/api/schemas.ts';
import { baseName } from '../../core/files/names.ts';
import type { Summary } from '../../core/job/summary.ts';
import { failure, JobFolder, RESULTS, StoppedError, SUMMARY, UNDERLAY } from '../job-folder.ts';
import { NO_USAGE, QUEUED } from '../meter.ts';
import { ifDamaged, jobsPrefix, readRecord } from '../records.ts';
import { releaseClaim } from './claims.ts';
import { hasExpired, isId, type Caller } from './context.ts';
import { listUnder, pageOf, roomBeside, sizeOf, type Page } from './pages.ts';
import { Refusal } from './refusal.ts';
import { isReport, reportLink } from './reports.ts';

const noSuchJob = (): Refusal => new Refusal(404, 'There is no such job. It may have been deleted, or have expired.');

const folderOf = ({ store, lab }: Caller, id: string): JobFolder => new JobFolder(store, { lab, id });

/** `inFull` is for a caller who shows the progress and the use, which a cancelled job has only in its heartbeat. */
async function inspect(caller: Caller, id: string, inFull: boolean): Promise<JobStatus | undefined> {
  if (!isId(id)) return undefined;
  const folder = folderOf(caller, id);
  const [request, end] = await Promise.all([folder.request(), folder.end()]);
  if (!request || hasExpired(caller, request)) return undefined;
  const heartbeat = !end || (inFull && !end.usage) ? await folder.heartbeat() : undefined;
  const { name, kind, dataset, created, options } = request;
  const state = end?.state ?? (heartbeat ? 'running' : 'queued');
  const progress = end?.progress ?? heartbeat?.progress ?? QUEUED;
  const usage = end?.usage ?? heartbeat?.usage ?? NO_USAGE;
  return { id, name, kind, dataset, created, state, options, progress, usage, error: end?.error };
}

async function findJob(caller: Caller, id: string): Promise<JobStatus> {
  const job = await inspect(caller, id, true);
  if (!job) throw noSuchJob();
  return job;
}

export async function readJob(caller: Caller, id: string, query: PageQuery): Promise<JobStatus & { next?: string }> {
  const { store, links, origin } = caller;
  const status = await findJob(caller, id);
  if (status.state !== 'done') return status;
  const folder = folderOf(caller, id);
  const link = (name: string): Promise<string> => links.download(folder.prefix + name, baseName(name), origin);
  const [summary, stored, hasUnderlay] = await Promise.all([
    readRecord<Summary>(store, folder.prefix + SUMMARY).catch(ifDamaged(undefined)),
    folder.list(RESULTS),
    store.has(folder.prefix + UNDERLAY),
  ]);
  if (!summary)
    return { ...status, ...failure('merge', 'The stored results are damaged or incomplete. Run the job again.') };
  const bare = { ...status, underlay: hasUnderlay ? await link(UNDERLAY) : undefined };
  // A caller who pages finds a large summary among the files.
  const withSummary = !query.limit || (query.after === undefined && sizeOf(summary) < roomBeside(caller, bare) / 2);
  const head = withSummary ? { ...bare, summary } : bare;
  const sizes = new Map(stored.map(({ name, size }) => [name, size]));
  const hasLinks = stored.filter(({ name }) => isReport(name)).length > 1;
  const { items: files, next } = await pageOf([...sizes.keys()], query, roomBeside(caller, head), async (name) => ({
    name,
    size: sizes.get(name) as number,
    url: (hasLinks && isReport(name) && reportLink(caller, id, name)) || (await link(RESULTS + name)),
  }));
  return { ...head, files, next };
}

export const listJobs = (caller: Caller, query: PageQuery): Promise<Page<JobEntry>> =>
  listUnder(caller, jobsPrefix(caller.lab), query, async (id) => {
    const job = await inspect(caller, id, false);
    if (!job) return undefined;
    const { name, kind, dataset, created, state, options } = job;
    return { id, name, kind, dataset, created, state, options };
  });

/** A job that has ended stays as it ended. */
export async function cancelJob(caller: Caller, id: string, query: PageQuery): Promise<JobStatus> {
  await findJob(caller, id);
  await folderOf(caller, id)
    .close({ state: 'cancelled' })
    .catch((error) => Promise.reject(error instanceof StoppedError ? noSuchJob() : error));
  caller.log({ event: 'job-cancelled', job: id });
  return readJob(caller, id, query);
}

export async function deleteJob(caller: Caller, id: string): Promise<void> {
  const folder = folderOf(caller, id);
  // Any object will do, not just the request, so that a deletion cut short can be repeated.
  if (!isId(id) || (await folder.list('')).length === 0) throw noSuchJob();
  await releaseClaim(caller.store, folder.ref);
  await folder.delete();
  caller.log({ event: 'job-deleted', job: id });
}
