import { countBelow } from '../core/arrays.ts';
import { formatDuration } from '../core/text.ts';
import { taskOf, type Clock, type Outcome, type Reply, type WorkEvent } from './ports.ts';
import type { Settings } from './settings.ts';
import type { Throttle } from './throttle.ts';

interface Item {
  event: WorkEvent;
  attempts: number;
  copies: number;
  /** Its calls that ran out of time or memory. */
  exhausted: number;
  notBefore: number;
  done: boolean;
}

interface Call {
  item: Item;
  started: number;
  /** An overdue call has been given a second copy, and no longer counts against the width. */
  overdue: boolean;
  abandon: AbortController;
}

export interface Surroundings {
  call(event: WorkEvent, signal: AbortSignal): Promise<Reply>;
  clock: Clock;
  throttle: Throttle;
  settings: Settings;
  deadline: number;
  /** Aborted when the job is no longer this invocation's to run. */
  signal: AbortSignal;
  onChange(done: number, running: number, waking: boolean): void;
}

export type Ending =
  | Exclude<Outcome, { type: 'failed' }>
  | { type: 'failed'; message: string; error?: string; event?: WorkEvent }
  | { type: 'out-of-time' };

/** A task that runs out of time or memory is tried once more, since the machine may have been at fault. */
const MOST_EXHAUSTED = 2;
const TOO_LARGE = 'The input is too large for one function. Give a smaller one, or run it on a machine of your own.';

/** Runs every event to completion, as many at once as the throttle allows, with retries and second copies. */
export class FanOut {
  private readonly items: Item[];
  /** A stack: retries go on top, so that a task that always fails ends the job before the rest are paid for. */
  private readonly ready: Item[];
  private pausing: Item[] = [];
  private readonly calls = new Set<Call>();
  /** Ascending. */
  private readonly durations: number[] = [];
  private overdue = 0;
  private done = 0;
  /** When the function first and last refused a call because it is waking. */
  private waking?: { first: number; last: number };
  private ending?: Ending;
  private wake = (): void => {};

  constructor(
    events: WorkEvent[],
    private readonly around: Surroundings,
  ) {
    this.items = events.map((event) => ({ event, attempts: 0, copies: 0, exhausted: 0, notBefore: 0, done: false }));
    this.ready = this.items.toReversed();
  }

  async run(): Promise<Ending> {
    const { clock, settings, deadline, signal } = this.around;
    try {
      for (;;) {
        const now = clock.now();
        if (this.done === this.items.length) return { type: 'done' };
        if (this.ending) return this.ending;
        if (signal.aborted) return { type: 'stopped' };
        const draining = now > deadline - settings.drain;
        if (draining && (this.calls.size === 0 || now > deadline - settings.handOver)) return await this.outOfTime(now);
        const sinceRefusal = now - (this.waking?.last ?? -Infinity);
        if (!draining && sinceRefusal >= settings.wakingPause) this.launch(now);
        // A refusal comes at once, so a call that has lasted is being run.
        if (this.calls.size && sinceRefusal > 2 * (settings.wakingPause + settings.beat)) this.waking = undefined;
        this.around.onChange(this.done, this.calls.size, this.waking !== undefined);
        await new Promise<void>((resolve) => {
          const callOff = clock.after(
            Math.min(settings.beat, this.pausing.length ? settings.retryPause : Infinity),
            resolve,
          );
          this.wake = () => (callOff(), resolve());
        });
      }
    } finally {
      for (const { abandon } of [...this.calls]) abandon.abort();
    }
  }

  private async outOfTime(now: number): Promise<Ending> {
    const { longestCall } = this.around.settings;
    const call = [...this.calls].find(({ item, started }) => !item.done && now - started > longestCall);
    if (!call) return { type: 'out-of-time' };
    const message = `It did not finish in ${longestCall} seconds. ${TOO_LARGE}`;
    const { event } = call.item;
    if (!taskOf(event)?.optional) return { type: 'failed', message, error: 'TimedOut', event };
    await this.around.call({ ...event, giveUp: message }, this.around.signal);
    return { type: 'out-of-time' };
  }

  /** Ends the job. If the task is optional, it ends only its scope: one more call records the failure, and the scope's other tasks are dropped. */
  private giveUp(item: Item, ending: Extract<Ending, { type: 'failed' }>): void {
    const task = taskOf(item.event);
    if (!task?.optional) return void (this.ending ??= { ...ending, event: item.event });
    for (const other of this.items) {
      if (other === item || other.done || taskOf(other.event)?.scope !== task.scope) continue;
      other.done = true;
      this.done++;
    }
    item.event = { ...item.event, giveUp: ending.message };
    this.ready.push(item);
  }

  private launch(now: number): void {
    this.ready.push(...this.pausing.filter((item) => item.notBefore <= now));
    this.pausing = this.pausing.filter((item) => item.notBefore > now);
    this.copyStragglers(now);
    const width = this.around.throttle.allowed(now);
    while (this.calls.size - this.overdue < width && this.calls.size < this.around.settings.calls) {
      const item = this.ready.pop();
      if (!item) return;
      if (item.done) continue;
      const call: Call = { item, started: now, overdue: false, abandon: new AbortController() };
      this.calls.add(call);
      item.attempts++;
      item.copies++;
      void this.around.call(item.event, call.abandon.signal).then((reply) => this.settle(call, reply));
    }
  }

  private copyStragglers(now: number): void {
    const { straggler, firstStraggler, attempts } = this.around.settings;
    const patience = this.durations.length
      ? Math.max(straggler, 3 * this.durations[this.durations.length >> 1])
      : firstStraggler;
    for (const call of this.calls) {
      if (now - call.started < patience) return;
      const { copies, exhausted } = call.item;
      // A task that is simply long must not be copied again and again.
      if (call.overdue || copies > 1 || exhausted || call.item.attempts >= attempts) continue;
      call.overdue = true;
      this.overdue++;
      this.ready.push(call.item);
    }
  }

  private waitForWaking(now: number): void {
    const { waking: longest } = this.around.settings;
    this.waking = { first: this.waking?.first ?? now, last: now };
    if (now - this.waking.first <= longest) return;
    const message = `Its function was still not active after ${formatDuration(longest)}. Whoever runs this site should look at the function's State in Lambda, and deploy again.`;
    this.ending ??= { type: 'failed', message, error: 'NotActive' };
  }

  private settle(call: Call, reply: Reply): void {
    const { clock, throttle, settings } = this.around;
    const { item } = call;
    const now = clock.now();
    this.calls.delete(call);
    this.overdue -= Number(call.overdue);
    item.copies--;
    this.wake();
    if (item.done) return;
    if (reply.type === 'done') {
      this.waking = undefined;
      item.done = true;
      this.done++;
      this.durations.splice(countBelow(this.durations, now - call.started), 0, now - call.started);
    } else if (reply.type === 'throttled' || reply.type === 'waking') {
      item.attempts--;
      if (reply.type === 'throttled') throttle.refuse(this.calls.size, now);
      else this.waitForWaking(now);
      if (!call.overdue) this.ready.push(item);
    } else if (reply.type !== 'failed') this.ending ??= reply;
    else if (reply.lasting) this.ending ??= reply;
    else if (reply.exhausted && !item.event.giveUp && ++item.exhausted >= MOST_EXHAUSTED)
      this.giveUp(item, { ...reply, message: `It ran out of time or memory twice (${reply.message}). ${TOO_LARGE}` });
    else if (item.attempts >= settings.attempts) {
      if (item.copies === 0)
        this.ending ??= {
          ...reply,
          message: `It failed ${item.attempts} times, the last with: ${reply.message}`,
          event: item.event,
        };
    } else if (!call.overdue) {
      item.notBefore = now + settings.retryPause * Math.min(32, 2 ** (item.attempts - 1));
      this.pausing.push(item);
    }
  }
}
