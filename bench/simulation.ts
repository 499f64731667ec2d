import { setImmediate } from 'node:timers/promises';
import { taskName } from '../core/job/analysis.ts';
import { loadAnalysis } from '../core/analyses/registry.ts';
import type { Usage } from '../core/api/schemas.ts';
import { countBelow } from '../core/arrays.ts';
import { CLOUD_PACE, CLOUD_SETTINGS, FUNCTIONS } from '../functions/aws/deployment.ts';
import { JobFolder, SUMMARY, WORK } from '../functions/job-folder.ts';
import { takeTurn, type Services } from '../functions/orchestrator.ts';
import type { Clock, Invoker, Store, WorkEvent } from '../functions/ports.ts';
import type { JobRequest } from '../functions/records.ts';
import { MemoryStore } from './memory-store.ts';

/** Lambda's documented defaults: 1,000 calls at once in an account, and 1,000 new environments a function every 10 s. */
const ACCOUNT_CONCURRENCY = 1000;
const NEW_ENVIRONMENTS_A_SECOND = 100;

/** What cannot be measured without an account. In seconds, but for the last. */
export const ASSUMED = { coldStart: 0.5, invoke: 0.03, s3: 0.03, slowdown: 2 };
/** A task's S3 requests that follow one another. */
const REQUESTS_IN_A_ROW = 5;

/** What a task takes on this machine; `warm` says that its environment has run a task of this stage before. */
export type Costs = (event: WorkEvent, warm: boolean) => number;

class VirtualClock implements Clock {
  private time = 0;
  private readonly due: number[] = [];
  private readonly acts: { act?: () => void }[] = [];

  now = (): number => this.time;

  after(seconds: number, act: () => void): () => void {
    const entry: { act?: () => void } = { act };
    const place = countBelow(this.due, this.time + seconds + 1e-9);
    this.due.splice(place, 0, this.time + seconds);
    this.acts.splice(place, 0, entry);
    return () => (entry.act = undefined);
  }

  pass = (seconds: number): Promise<void> => new Promise((resolve) => this.after(seconds, resolve));

  /** Runs until no timer is left. Time moves on only when all that could happen at this moment has. */
  async run(): Promise<void> {
    for (await setImmediate(); this.due.length;) {
      const [at, { act }] = [this.due.shift() as number, this.acts.shift() ?? {}];
      if (!act) continue;
      this.time = Math.max(this.time, at);
      act();
      await setImmediate();
    }
  }
}

const delayed = (store: MemoryStore, clock: VirtualClock): Store =>
  new Proxy(store, {
    get:
      (target, method: 'has') =>
      (...args: [string]) =>
        clock.pass(ASSUMED.s3).then(() => target[method](...args)),
  });

/**
 * Drives the real orchestrator, with the deployed settings, against a model of Lambda and S3. `objects` are a real job's
 * intermediate objects, from which it plans its tasks.
 */
export async function simulate(
  request: JobRequest,
  objects: Map<string, Uint8Array>,
  costs: Costs,
  workers: number,
): Promise<{ seconds: number; state?: string; usage?: Usage }> {
  await loadAnalysis(request.kind);
  const [clock, memory] = [new VirtualClock(), new MemoryStore()];
  const folder = new JobFolder(memory, { lab: 'lab', id: 'job' });
  await folder.open({ ...request, pace: { ...CLOUD_PACE, workers } });
  const idle: Record<WorkEvent['type'], string[]> = { task: [], merge: [] };
  let [running, started, ended] = [0, 0, 0];

  const invoker: Invoker = {
    async call(event) {
      await clock.pass(ASSUMED.invoke);
      const cold = idle[event.type].length === 0;
      if (
        running >= ACCOUNT_CONCURRENCY ||
        (cold && started >= ACCOUNT_CONCURRENCY + NEW_ENVIRONMENTS_A_SECOND * clock.now())
      )
        return { type: 'throttled' };
      const stage = event.type === 'task' ? event.stage : 'merge';
      const seconds =
        (cold ? ASSUMED.coldStart : 0) +
        REQUESTS_IN_A_ROW * ASSUMED.s3 +
        ASSUMED.slowdown * costs(event, idle[event.type].pop() === stage);
      started += Number(cold);
      running++;
      await clock.pass(seconds);
      running--;
      idle[event.type].push(stage);
      const name = event.type === 'task' ? `${stage}/${taskName(event.task)}` : '';
      await memory.put(folder.prefix + (name ? WORK + name : SUMMARY), objects.get(name) ?? new Uint8Array(1));
      return { type: 'done', seconds };
    },
    async send(event) {
      if (event.type !== 'turn') return;
      clock.after(ASSUMED.invoke + ASSUMED.coldStart, async () => {
        running++;
        await takeTurn(services, event.job, event.turn, { deadline: clock.now() + FUNCTIONS.orchestrator.seconds });
        running--;
        ended = clock.now();
      });
    },
  };
  const services: Services = { store: delayed(memory, clock), invoker, clock, settings: CLOUD_SETTINGS, log: () => {} };
  await invoker.send({ type: 'turn', job: folder.ref, turn: 1 });
  await clock.run();
  return { seconds: ended, ...(await folder.end()) };
}
