import type { Kind } from '../../core/analyses/kinds.ts';
import { FairQueue } from '../fair-queue.ts';
import { JobFolder } from '../job-folder.ts';
import type { Invoker, OrchestratorEvent, Reply, Store, WorkEvent } from '../ports.ts';
import { kindOf } from '../trouble.ts';
import type { WorkThread } from './work-thread.ts';

interface Request {
  event: WorkEvent;
  signal?: AbortSignal;
  answer(reply: Reply): void;
}

export interface Hand {
  thread: WorkThread;
  /** Removes what the thread left half-written, once it has been ended by force. */
  clear?(): Promise<void>;
}

interface Slot extends Hand {
  busy: boolean;
  /** The job whose prepared data it holds. */
  job?: string;
  idleTimer?: ReturnType<typeof setTimeout>;
}

export interface PoolSettings {
  size: number;
  /** How many threads stay when they are idle. Any other is ended after `spareSeconds`. */
  kept: number;
  spareSeconds: number;
  /** Starts a thread. `kind` is the analysis that it will run, where that is known. */
  hire(kind?: Kind): Hand;
}

/** Runs workers on threads, which are started as they are needed, and the orchestrator in this one. */
export class ThreadPool implements Invoker {
  private slots: Slot[] = [];
  private readonly queue: FairQueue<Request>;
  private readonly underWay = new Set<Promise<void>>();
  private closed = false;

  constructor(
    private readonly store: Store,
    private readonly settings: PoolSettings,
    private readonly orchestrate: (event: OrchestratorEvent) => void,
  ) {
    this.queue = new FairQueue(settings.size);
  }

  /** Starts threads now, so that they load while something else is done. */
  warmUp(threads: number, kind: Kind): void {
    while (this.living().length < Math.min(threads, this.settings.size)) this.hire(kind);
  }

  call(event: WorkEvent, signal?: AbortSignal): Promise<Reply> {
    return new Promise((answer) => {
      this.queue.add(event.job, { event, signal, answer });
      this.dispatch();
    });
  }

  async send(event: OrchestratorEvent): Promise<void> {
    setTimeout(() => this.closed || this.orchestrate(event));
  }

  /** Stops every thread at once. The tasks that they had finished are in the store. */
  async close(): Promise<void> {
    this.closed = true;
    for (const { idleTimer } of this.slots) clearTimeout(idleTimer);
    await Promise.all([...this.slots.map(({ thread }) => thread.end()), ...this.underWay]);
  }

  private dispatch(): void {
    for (let request = this.queue.next(); request; request = this.queue.next()) {
      const { event, signal, answer } = request;
      if (this.closed || signal?.aborted) {
        this.queue.finish(event.job);
        answer({ type: 'stopped' });
        continue;
      }
      const call = this.run(event, signal)
        .catch((error): Reply => ({ type: 'failed', message: error.message, error: kindOf(error) }))
        .then((reply) => {
          this.underWay.delete(call);
          this.queue.finish(event.job);
          answer(reply);
          this.dispatch();
        });
      this.underWay.add(call);
    }
  }

  private async run(event: WorkEvent, signal?: AbortSignal): Promise<Reply> {
    const slot = this.slotFor(event.job.id);
    clearTimeout(slot.idleTimer);
    Object.assign(slot, { busy: true, job: event.job.id });
    const reply = await slot.thread.run(event, signal);
    slot.busy = false;
    const { kept, spareSeconds } = this.settings;
    if (!this.closed)
      slot.idleTimer = setTimeout(() => this.living().length > kept && slot.thread.end(), 1000 * spareSeconds);
    if (!slot.thread.alive) {
      clearTimeout(slot.idleTimer);
      await slot.clear?.();
      await new JobFolder(this.store, event.job).clearAfter(event);
    }
    return reply;
  }

  private living(): Slot[] {
    return (this.slots = this.slots.filter(({ thread, busy }) => thread.alive || busy));
  }

  private slotFor(job: string): Slot {
    const idle = this.living().filter(({ busy }) => !busy);
    return idle.find((slot) => slot.job === job) ?? idle[0] ?? this.hire();
  }

  private hire(kind?: Kind): Slot {
    const slot = { ...this.settings.hire(kind), busy: false };
    this.slots.push(slot);
    return slot;
  }
}
