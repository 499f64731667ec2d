import type { Clock, Reply, WarmUp } from './ports.ts';
import type { Throttle } from './throttle.ts';

/** Seconds. The calls of the step itself go first, and get the functions that are warm already. */
const BEHIND_THE_WORK = 0.05;

export interface WarmerSurroundings {
  call(role: WarmUp['role'], signal: AbortSignal): Promise<Reply>;
  clock: Clock;
  throttle: Throttle;
  /** The most calls in flight, of any sort. */
  sockets: number;
}

/** Starts functions while one step runs, so that a later step does not wait for them. The work always comes first. */
export class Warmer {
  private readonly calls = new Set<AbortController>();
  private running = 0;
  /** Set once Lambda has no room to spare, or the turn is over. */
  private off = false;

  constructor(private readonly around: WarmerSurroundings) {}

  /** A step begins with this many tasks. */
  makeRoom(tasks: number): void {
    const { throttle, clock, sockets } = this.around;
    this.running = Math.min(tasks, throttle.allowed(clock.now()));
    if (this.running + this.calls.size > sockets) this.giveUp();
  }

  /** Sees that there will be about as many functions as a later step wants. If that cannot be told, nothing is lost. */
  prepare(role: WarmUp['role'], wanted: () => Promise<number>): void {
    const launch = (count: number): void => this.launch(role, count);
    this.around.clock.after(BEHIND_THE_WORK, () => this.off || wanted().then(launch, () => {}));
  }

  stop(): void {
    this.off = true;
    this.giveUp();
  }

  private launch(role: WarmUp['role'], wanted: number): void {
    const { call, throttle, clock } = this.around;
    const room = throttle.allowed(clock.now()) - this.running - this.calls.size;
    for (let left = Math.min(room, role === 'task' ? wanted - this.running : wanted); left > 0 && !this.off; left--) {
      const own = new AbortController();
      this.calls.add(own);
      void call(role, own.signal).then(({ type }) => {
        this.calls.delete(own);
        this.off ||= type === 'throttled';
      });
    }
  }

  private giveUp(): void {
    for (const call of this.calls) call.abort();
  }
}
