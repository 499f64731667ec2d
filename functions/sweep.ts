import { mapConcurrently } from '../core/arrays.ts';
import { JobFolder } from './job-folder.ts';
import type { Services } from './orchestrator.ts';
import type { JobRef, Store } from './ports.ts';
import { ACTIVE_PREFIX, activeKey, ifDamaged, readRecord } from './records.ts';
import { kindOf } from './trouble.ts';

/** The jobs that have not ended, or whose work is still to be cleared: of one lab, or of all. */
export async function activeJobs(store: Store, lab?: string): Promise<JobRef[]> {
  const markers = await store.list(lab ? `${ACTIVE_PREFIX}${lab}/` : ACTIVE_PREFIX);
  return markers.map(({ key }) => key.split('/')).map(([, owner, id]) => ({ lab: owner, id }));
}

/** Starts again every job that has shown no sign of life for `stale` seconds. It runs on a schedule, so nobody need poll. */
export async function sweep({ store, invoker, clock, settings, log }: Services, stale = settings.stale): Promise<void> {
  const revive = async (job: JobRef): Promise<void> => {
    const folder = new JobFolder(store, job);
    const [marker, heartbeat, latest, wanted] = await Promise.all([
      readRecord<{ at: number }>(store, activeKey(job), 'at').catch(ifDamaged({ at: 0 })),
      folder.heartbeat(),
      folder.latestTurn(),
      folder.wanted(),
    ]);
    if (!marker || clock.now() - Math.max(marker.at, heartbeat?.at ?? 0, latest.at) < stale) return;
    if (!wanted) return folder.clearWork();
    log({ event: 'restart', job: job.id, turn: latest.turn + 1 });
    await invoker.send({ type: 'turn', job, turn: latest.turn + 1 });
  };
  // One job's trouble must not keep the others from their restart.
  await mapConcurrently(await activeJobs(store), 8, (job) =>
    revive(job).catch((error) => log({ event: 'restart-failed', job: job.id, error: kindOf(error) })),
  );
}
