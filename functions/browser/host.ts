import { createApi } from '../api/app.ts';
import { LOCAL_QUOTAS } from '../api/quotas.ts';
import { respondTo } from '../api/refusal.ts';
import { holdingEnds } from '../held-ends.ts';
import { takeTurn, type Services } from '../orchestrator.ts';
import { realClock, type JobRef, type OrchestratorEvent } from '../ports.ts';
import { LOCAL_PACE, LOCAL_SETTINGS } from '../settings.ts';
import { sweep } from '../sweep.ts';
import { WorkerInvoker } from './invoker.ts';
import { BlobLinks } from './links.ts';
import { LAB, type Answer, type Call, type HostSetUp } from './protocol.ts';
import { BrowserStore } from './store.ts';

/**
 * A tab holds a job's lock while it runs the job, and the browser frees that when the tab goes, so the sweep can be
 * hasty. A page that is not served over https has no locks, and goes by the heartbeat alone, as the cloud does.
 */
const STALE_SECONDS = navigator.locks ? 2 : 15;
const SWEEP_MILLISECONDS = 1000;

const log = (): void => {};

/** Serves the API to one page, and runs the jobs that no other tab does. */
function startHost({ threads, paused }: HostSetUp): (call: Call) => Promise<Response> {
  const store = holdingEnds(new BrowserStore());
  const own = new Set<string>();

  async function run(job: JobRef, turn: number): Promise<void> {
    if (own.has(job.id)) return;
    own.add(job.id);
    const take = (): Promise<void> => takeTurn(services, job, turn, { width: 2 * threads });
    try {
      if (navigator.locks) await navigator.locks.request(job.id, { ifAvailable: true }, (lock) => lock && take());
      else await take();
    } finally {
      own.delete(job.id);
    }
  }
  // What fails here is tried again by the next sweep.
  const orchestrate = (event: OrchestratorEvent): void =>
    void (event.type === 'sweep' ? sweep(services, STALE_SECONDS) : run(event.job, event.turn)).catch(log);

  const invoker = new WorkerInvoker(store, threads, orchestrate, location.href);
  const services: Services = { store, invoker, clock: realClock, settings: LOCAL_SETTINGS, log };
  const links = new BlobLinks(store);
  const quotas = { ...LOCAL_QUOTAS, requestBytes: Infinity, defaultWorkers: threads };
  const api = createApi({ ...services, links, keys: [], openLab: LAB, quotas, pace: LOCAL_PACE });
  if (!paused) setInterval(() => orchestrate({ type: 'sweep' }), SWEEP_MILLISECONDS);
  setInterval(() => links.prune().catch(log), 60_000);

  return async ({ url, method, headers, body }) => {
    if (body instanceof Blob) return links.receive(url, body).then(() => new Response());
    const response = await api.fetch(new Request(url, { method, headers, body }));
    if (method === 'DELETE') await links.prune();
    return response;
  };
}

let serve: ReturnType<typeof startHost> | undefined;

export async function receive(message: HostSetUp | Call): Promise<void> {
  if (!serve) return void (serve = startHost(message as HostSetUp));
  const call = message as Call;
  const response = await serve(call).catch((error) => respondTo(error, log));
  const { status, headers } = response;
  self.postMessage({ id: call.id, status, headers: [...headers], body: await response.text() } satisfies Answer);
}
