import type { Reply, WarmUp, WorkEvent } from '../ports.ts';

/** A task that reaches a checkpoint within this time stops by itself, and its thread can be reused. */
const GRACE_MILLISECONDS = 1500;

export interface Channel {
  post(event: WorkEvent | WarmUp): void;
  kill(): void;
}

/** What a channel reports. `exit` comes last, also after `kill`. */
export interface Listeners {
  reply(reply: Reply): void;
  fault(reply: Reply): void;
  exit(): void;
}

/** Runs one task at a time on a thread of its own, so that any kind of work can be stopped, even in a loop that never yields. */
export class WorkThread {
  alive = true;
  private readonly channel: Channel;
  private readonly ended: Promise<void>;
  private answer?: (reply: Reply) => void;
  private finalReply: Reply = { type: 'failed', message: 'A worker thread stopped.', error: 'ThreadStopped' };

  constructor(open: (listeners: Listeners) => Channel) {
    let over = (): void => {};
    this.ended = new Promise((resolve) => (over = resolve));
    this.channel = open({
      reply: (reply) => this.finalReply.type === 'stopped' || this.answer?.(reply),
      fault: (reply) => (this.finalReply = reply),
      exit: () => {
        this.alive = false;
        this.answer?.(this.finalReply);
        over();
      },
    });
  }

  /** Never rejects. If `signal` is aborted and the task goes on, the thread is ended. */
  async run(event: WorkEvent | WarmUp, signal?: AbortSignal): Promise<Reply> {
    if (!this.alive) return this.finalReply;
    let timer: NodeJS.Timeout | undefined;
    const giveUp = (): void => void (timer = setTimeout(() => this.end(), GRACE_MILLISECONDS));
    signal?.addEventListener('abort', giveUp);
    const reply = await new Promise<Reply>((answer) => {
      this.answer = answer;
      this.channel.post(event);
    });
    signal?.removeEventListener('abort', giveUp);
    clearTimeout(timer);
    return reply;
  }

  end(): Promise<void> {
    this.alive = false;
    this.finalReply = { type: 'stopped' };
    this.channel.kill();
    return this.ended;
  }
}
