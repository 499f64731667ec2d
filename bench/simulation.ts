import { setImmediate } from 'node:timers/promises';
import { loadAnalysis } from '../core/analyses/registry.ts';
import type { JobError, Usage } from '../core/api/schemas.ts';
import { countBelow } from '../core/arrays.ts';
import { CLOUD_PACE, CLOUD_SETTINGS, FUNCTIONS, WARM_UP_SECONDS } from '../functions/aws/deployment.ts';
import { END, JobFolder, WORK } from '../functions/job-folder.ts';
import { takeTurn, type Services } from '../functions/orchestrator.ts';
import type { Clock, Invoker, Reply, Store, WarmUp, WorkEvent } from '../functions/ports.ts';
import type { JobRequest } from '../functions/records.ts';
import { outputOf } from '../functions/worker.ts';
import { MemoryStore } from './memory-store.ts';
import type { Cost } from './traffic.ts';

/** Lambda's documented defaults: 1,000 calls at once in an account, and 1,000 new environments a function every 10 s. */
const ACCOUNT_CONCURRENCY = 1000;
const NEW_ENVIRONMENTS_A_SECOND = 100;

/** S3's requests a second to one prefix. All of a job's count as one prefix, and those over the rate wait their turn. */
const S3_RATES = { reads: 5500, writes: 3500 };
/** A function's file descriptors, less those of Node and of the S3 client. Each call in flight holds one. */
const FREE_DESCRIPTORS = 1024 - 22 - 50;

/** What cannot be measured without an account: three times in seconds, a factor, and a function's bytes a second to or from S3. */
export const ASSUMED = { coldStart: 0.5, invoke: 0.03, s3: 0.03, slowdown: 2, bandwidth: 80e6 };

/** What a task takes on this machine; `warm` says that its environment has run a task of this stage before. */
export type Costs = (event: WorkEvent | WarmUp, warm: boolean) => Cost;

/** Gives the seconds for which so many more requests must wait. */
function turnstile(clock: Clock, rate: number): (requests: number) => number {
  let free = 0;
  return (requests) => (free = Math.max(free, clock.now()) + requests / rate) - clock.now();
}

export class VirtualClock implements Clock {
  private time = 0;
  private readonly due: number[] = [];
  private readonly acts: { act?: () => void }[] = [];

  now = (): number => this.time;

  after(seconds: number, act: () => void): () => void {
    const entry: { act?: () => void } = { act };
    const index = countBelow(this.due, this.time + seconds + 1e-9);
    this.due.splice(index, 0, this.time + seconds);
    this.acts.splice(index, 0, entry);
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

const delayed = (store: MemoryStore, clock: VirtualClock, onCreate: (key: string) => unknown): Store =>
  new Proxy(store, {
    get:
      (target, method: 'has' | 'create') =>
      (...args: [string]) =>
        clock.pass(ASSUMED.s3).then(() => (method === 'create' && onCreate(args[0]), target[method as 'has'](...args))),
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
  settings = CLOUD_SETTINGS,
): Promise<{ seconds: number; state?: string; usage?: Usage; error?: JobError }> {
  await loadAnalysis(request.kind);
  const [clock, memory] = [new VirtualClock(), new MemoryStore()];
  const folder = new JobFolder(memory, { lab: 'lab', id: 'job' });
  await folder.open({ ...request, pace: { ...CLOUD_PACE, workers, files: request.pace.files } });
  // Attachments mark no task as done, so they can be there from the start.
  for (const [name, bytes] of objects) if (name.includes('.')) await memory.put(folder.prefix + WORK + name, bytes);
  const idle: Record<WorkEvent['type'], string[]> = { task: [], merge: [] };
  const [reading, writing] = [turnstile(clock, S3_RATES.reads), turnstile(clock, S3_RATES.writes)];
  let [running, started, ended, sockets] = [0, 0, 0, 0];

  /** It computes before it first writes, and overlaps that with nothing. */
  async function spend({ seconds, rounds }: Cost): Promise<void> {
    let computing = ASSUMED.slowdown * seconds;
    for (const { reads, writes, bytes } of rounds) {
      if (writes) await clock.pass(computing).then(() => (computing = 0));
      const waiting = Math.max(reads && reading(reads), writes && writing(writes));
      await clock.pass(waiting + ASSUMED.s3 + bytes / ASSUMED.bandwidth);
    }
    await clock.pass(computing);
  }

  async function invoke(event: WorkEvent | WarmUp): Promise<Reply> {
    await clock.pass(ASSUMED.invoke);
    const role = event.type === 'warm-up' ? event.role : event.type;
    const cold = idle[role].length === 0;
    if (
      running >= ACCOUNT_CONCURRENCY ||
      (cold && started >= ACCOUNT_CONCURRENCY + NEW_ENVIRONMENTS_A_SECOND * clock.now())
    )
      return { type: 'throttled' };
    const [stage, before, began] = [event.type === 'task' ? event.stage : event.type, idle[role].pop(), clock.now()];
    started += Number(cold);
    running++;
    await clock.pass(cold ? ASSUMED.coldStart : 0);
    // A function that was not started ahead does the same things first.
    await Promise.all([
      cold && spend(costs({ type: 'warm-up', job: event.job, role, kind: request.kind }, false)),
      event.type === 'warm-up' && clock.pass(WARM_UP_SECONDS),
    ]);
    if (event.type !== 'warm-up') {
      await spend(costs(event, before === stage));
      const name = outputOf(event);
      await memory.put(folder.prefix + name, objects.get(name.slice(WORK.length)) ?? new Uint8Array(1));
    }
    running--;
    idle[role].push(stage);
    return { type: 'done', seconds: clock.now() - began };
  }

  /** A call that is given up frees its socket, but its function runs on. */
  async function call(event: WorkEvent | WarmUp, signal?: AbortSignal): Promise<Reply> {
    if (sockets >= FREE_DESCRIPTORS) return { type: 'failed', message: 'EMFILE', lasting: true };
    let held = 1;
    const free = (): void => void ([sockets, held] = [sockets - held, 0]);
    sockets++;
    signal?.addEventListener('abort', free);
    return invoke(event).finally(free);
  }

  const invoker: Invoker = {
    call,
    warm: call,
    async send(event) {
      if (event.type !== 'turn') return;
      clock.after(ASSUMED.invoke + ASSUMED.coldStart, async () => {
        running++;
        await takeTurn(services, event.job, event.turn, {
          startUp: ASSUMED.coldStart,
          deadline: clock.now() + FUNCTIONS.orchestrator.seconds,
        });
        running--;
      });
    },
  };
  // The job is over once its end is recorded. The orchestrator then goes on to clear its work.
  const store = delayed(memory, clock, (key) => key === folder.prefix + END && (ended ||= clock.now()));
  const services: Services = { store, invoker, clock, settings, log: () => {} };
  await invoker.send({ type: 'turn', job: folder.ref, turn: 1 });
  await clock.run();
  return { seconds: ended, ...(await folder.end()) };
}
