import type { Reply, WorkEvent } from '../ports.ts';
import { work } from '../worker.ts';
import { BrowserStore } from './store.ts';

/** How Chromium, Firefox and Safari say that they have no memory for an array, or for WebAssembly. */
const OUT_OF_MEMORY =
  /allocation failed|invalid array buffer length|(could not|cannot|failed to) allocate|out of memory/i;
const REMEDY =
  'This browser could not get the memory for it. Close other tabs and programs, and run it again; or run it on a server, or with the voxelburst command. Your files are kept.';

const store = new BrowserStore();

export async function receive(event: WorkEvent): Promise<void> {
  const reply = await work(store, event);
  const starved = reply.type === 'failed' && OUT_OF_MEMORY.test(reply.message);
  self.postMessage((starved ? { ...reply, message: REMEDY, lasting: true } : reply) satisfies Reply);
}
