import { fork } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import { Worker } from 'node:worker_threads';
import { newZlibLock, takeZlibLock } from '../../core/files/zlib-lock.ts';
import { kindOf } from '../trouble.ts';
import { isAddressSpaceShort, NO_GUARD_PAGES } from './address-space.ts';
import { WorkThread } from './work-thread.ts';

let ahead: { entry: string; thread: Worker } | undefined;

// The flags of a program that uses the library, such as --input-type, may not suit a thread, so none is passed on.
const newThread = (entry: URL, workerData?: string): Worker => new Worker(entry, { execArgv: [], workerData });

/** Starts the next thread of `entry` before it is asked for. If it never is, it does not hold the process up. */
export function startAhead(entry: URL, workerData: string): void {
  if (isAddressSpaceShort()) return;
  const forget = (): void => (ahead = undefined);
  ahead = { entry: entry.href, thread: newThread(entry, workerData).on('error', forget).on('exit', forget) };
  ahead.thread.unref();
}

function start(entry: URL): { events: EventEmitter; post(message: object): void; kill(): void; zlibLock?: Int32Array } {
  if (!isAddressSpaceShort()) {
    const thread = ahead?.entry === entry.href ? ahead.thread : newThread(entry);
    ahead = undefined;
    thread.ref();
    const zlibLock = newZlibLock();
    // A thread that has stopped has the id −1. It may have stopped while it held the lock, so it is not waited for.
    const kill = (): void =>
      void (takeZlibLock(zlibLock) || thread.threadId < 0 ? thread.terminate() : setImmediate(kill));
    return { events: thread, post: (message) => thread.postMessage(message), kill, zlibLock };
  }
  // A thread shares the flags and the address-space limit of its process, so a separate process is started.
  const child = fork(entry, { execArgv: [NO_GUARD_PAGES], stdio: 'ignore', detached: true });
  return { events: child, post: (message) => child.send(message, () => {}), kill: () => child.kill('SIGKILL') };
}

/** `entry` is a bundle that calls `serveWork`, which gets `setUp`. */
export const nodeThread = (entry: URL, setUp: object = {}): WorkThread =>
  new WorkThread(({ reply, fault, exit }) => {
    const channel = start(entry);
    channel.post({ ...setUp, zlibLock: channel.zlibLock });
    channel.events
      .on('message', reply)
      .on('error', (error: NodeJS.ErrnoException) => {
        const exhausted = error.code === 'ERR_WORKER_OUT_OF_MEMORY';
        fault({ type: 'failed', message: error.message, error: kindOf(error), exhausted });
        // A process that could not be started never exits.
        if (error.syscall?.startsWith('spawn')) exit();
      })
      .on('exit', exit);
    return channel;
  });
