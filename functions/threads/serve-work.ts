import { parentPort } from 'node:worker_threads';
import { adoptZlibLock } from '../../core/files/zlib-lock.ts';
import type { Reply, Store, WarmUp, WorkEvent } from '../ports.ts';
import { work } from '../worker.ts';

/** The code that runs inside a WorkThread, in a thread or a process. The first message says where the store is. */
export function serveWork<SetUp>(storeOf: (setUp: SetUp) => Store): void {
  const parent: { on(event: 'message', listener: (message: SetUp | WorkEvent) => void): unknown } =
    parentPort ?? process.on('disconnect', () => process.exit());
  const answer = (reply: Reply): unknown => (parentPort ? parentPort.postMessage(reply) : process.send?.(reply));
  let store: Store | undefined;
  parent.on('message', (message) => {
    if (store) return void work(store, message as WorkEvent | WarmUp).then(answer);
    adoptZlibLock((message as { zlibLock?: Int32Array }).zlibLock);
    store = storeOf(message as SetUp);
  });
}
