import { randomUUID } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { FairQueue } from '../fair-queue.ts';
import { JobFolder } from '../job-folder.ts';
import type { Invoker, OrchestratorEvent, Reply, WorkEvent } from '../ports.ts';
import { WorkThread } from '../threads/work-thread.ts';
import { kindOf } from '../trouble.ts';
import type { FolderStore } from './folder-store.ts';
import type { ThreadSetUp } from './thread.ts';

interface Request {
  event: WorkEvent;
  signal?: AbortSignal;
  answer(reply: Reply): void;
}

interface Seat {
  thread: WorkThread;
  writer: string;
  busy: boolean;
  /** The job whose prepared data it holds. */
  job?: string;
  retirement?: NodeJS.Timeout;
}

/** A thread beyond the number asked for is kept this long, for the next task of the job that it was started for. */
const SPARE_MILLISECONDS = 2000;

/** Each thread holds its own copy of the prepared data, so more than this must be asked for. */
export const defaultThreads = (): number => Math.min(8, availableParallelism());

/** Runs workers on threads, which are started as they are needed, and the orchestrator in this one. */
export class ThreadInvoker implements Invoker {
  private seats: Seat[] = [];
  private readonly queue: FairQueue<Request>;
  private readonly underWay = new Set<Promise<void>>();
  private closed = false;

  /** `entry` is the bundle of thread.ts, which lies beside this file's own. */
  constructor(
    private readonly store: FolderStore,
    private readonly size: number,
    private readonly orchestrate: (event: OrchestratorEvent) => void,
    private readonly entry = new URL('./thread.js', import.meta.url),
  ) {
    this.queue = new FairQueue(size);
  }

  call(event: WorkEvent, signal?: AbortSignal): Promise<Reply> {
    return new Promise((answer) => {
      this.queue.add(event.job, { event, signal, answer });
      this.dispatch();
    });
  }

  async send(event: OrchestratorEvent): Promise<void> {
    setImmediate(() => this.closed || this.orchestrate(event));
  }

  /** Stops every thread at once. What they had finished is in the store. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.seats.map(({ thread }) => thread.end()), ...this.underWay]);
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
    const seat = this.seatFor(event.job.id);
    clearTimeout(seat.retirement);
    Object.assign(seat, { busy: true, job: event.job.id });
    const reply = await seat.thread.run(event, signal);
    seat.busy = false;
    seat.retirement = setTimeout(
      () => this.living().length > this.size && seat.thread.end(),
      SPARE_MILLISECONDS,
    ).unref();
    if (!seat.thread.alive) {
      await this.store.clearScratch(seat.writer);
      await new JobFolder(this.store, event.job).clearAfter(event);
    }
    return reply;
  }

  private living(): Seat[] {
    return (this.seats = this.seats.filter(({ thread, busy }) => thread.alive || busy));
  }

  private seatFor(job: string): Seat {
    const idle = this.living().filter(({ busy }) => !busy);
    if (idle.length) return idle.find((seat) => seat.job === job) ?? idle[0];
    const { root, elsewhere } = this.store;
    const writer = randomUUID();
    const seat = {
      thread: new WorkThread(this.entry, { root, elsewhere, writer } satisfies ThreadSetUp),
      writer,
      busy: false,
    };
    this.seats.push(seat);
    return seat;
  }
}
