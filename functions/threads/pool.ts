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

interface Seat extends Hand {
  busy: boolean;
  /** The job whose prepared data it holds. */
  job?: string;
  retirement?: ReturnType<typeof setTimeout>;
}

export interface Staffing {
  size: number;
  /** How many threads stay when they are idle. Any other is ended after `spareSeconds`. */
  kept: number;
  spareSeconds: number;
  /** Starts a thread. `kind` is the analysis that it will run, where that is known. */
  hire(kind?: Kind): Hand;
}

/** Runs workers on threads, which are started as they are needed, and the orchestrator in this one. */
export class ThreadPool implements Invoker {
  private seats: Seat[] = [];
  private readonly queue: FairQueue<Request>;
  private readonly underWay = new Set<Promise<void>>();
  private closed = false;

  constructor(
    private readonly store: Store,
    private readonly staffing: Staffing,
    private readonly orchestrate: (event: OrchestratorEvent) => void,
  ) {
    this.queue = new FairQueue(staffing.size);
  }

  /** Starts threads now, so that they load while something else is done. */
  warmUp(threads: number, kind: Kind): void {
    while (this.living().length < Math.min(threads, this.staffing.size)) this.hire(kind);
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
    for (const { retirement } of this.seats) clearTimeout(retirement);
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
    const { kept, spareSeconds } = this.staffing;
    if (!this.closed)
      seat.retirement = setTimeout(() => this.living().length > kept && seat.thread.end(), 1000 * spareSeconds);
    if (!seat.thread.alive) {
      clearTimeout(seat.retirement);
      await seat.clear?.();
      await new JobFolder(this.store, event.job).clearAfter(event);
    }
    return reply;
  }

  private living(): Seat[] {
    return (this.seats = this.seats.filter(({ thread, busy }) => thread.alive || busy));
  }

  private seatFor(job: string): Seat {
    const idle = this.living().filter(({ busy }) => !busy);
    return idle.find((seat) => seat.job === job) ?? idle[0] ?? this.hire();
  }

  private hire(kind?: Kind): Seat {
    const seat = { ...this.staffing.hire(kind), busy: false };
    this.seats.push(seat);
    return seat;
  }
}
