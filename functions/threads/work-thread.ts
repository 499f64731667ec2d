import { fork } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Reply, WorkEvent } from '../ports.ts';
import { kindOf } from '../trouble.ts';
import { isAddressSpaceShort, NO_GUARD_PAGES } from './address-space.ts';

/** A task that looks at its checkpoints stops by itself in this time, and its thread stays warm. */
const GRACE_MILLISECONDS = 1500;

interface Channel {
  events: EventEmitter;
  post(message: object): void;
  kill(): void;
}

// The flags of a program that uses the library, such as --input-type, may not suit a thread, so none is passed on.
function start(entry: URL): Channel {
  if (!isAddressSpaceShort()) {
    const thread = new Worker(entry, { execArgv: [] });
    return { events: thread, post: (message) => thread.postMessage(message), kill: () => void thread.terminate() };
  }
  // A thread cannot have the flag alone, and shares the limit. A process has its own of both.
  const child = fork(entry, { execArgv: [NO_GUARD_PAGES], stdio: 'ignore', detached: true });
  return { events: child, post: (message) => child.send(message, () => {}), kill: () => child.kill('SIGKILL') };
}

/** Runs one task at a time on a thread of its own, so that any kind of work can be stopped, even in a loop that never yields. */
export class WorkThread {
  alive = true;
  private readonly channel: Channel;
  private readonly ended: Promise<void>;
  private answer?: (reply: Reply) => void;
  private lastWord: Reply = { type: 'failed', message: 'A worker thread stopped.', error: 'ThreadStopped' };

  /** `entry` is a bundle that calls `serveWork`, which gets `setUp`. */
  constructor(entry: URL, setUp: object = {}) {
    this.channel = start(entry);
    this.channel.post(setUp);
    this.ended = new Promise((resolve) => {
      const over = (): void => {
        this.alive = false;
        this.answer?.(this.lastWord);
        resolve();
      };
      this.channel.events
        .on('message', (reply: Reply) => this.lastWord.type === 'stopped' || this.answer?.(reply))
        .on('error', (error: NodeJS.ErrnoException) => {
          const exhausted = error.code === 'ERR_WORKER_OUT_OF_MEMORY';
          this.lastWord = { type: 'failed', message: error.message, error: kindOf(error), exhausted };
          // A process that could not be started never exits.
          if (error.syscall?.startsWith('spawn')) over();
        })
        .on('exit', over);
    });
  }

  /** Never rejects. If `signal` is aborted and the task goes on, the thread is ended. */
  async run(event: WorkEvent, signal?: AbortSignal): Promise<Reply> {
    if (!this.alive) return this.lastWord;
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
    this.lastWord = { type: 'stopped' };
    this.channel.kill();
    return this.ended;
  }
}
