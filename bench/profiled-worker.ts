import { FolderStore } from '../functions/local/folder-store.ts';
import type { WarmUp, WorkEvent } from '../functions/ports.ts';
import { work } from '../functions/worker.ts';
import { peakMegabytes } from './peak-memory.ts';
import { CountingStore } from './traffic.ts';

// A warm function in a process of its own, which reports its peak memory, and its use of the store, with each reply.
process.on(
  'message',
  async ({
    root,
    elsewhere,
    event,
  }: {
    root: string;
    elsewhere: Record<string, string>;
    event: WorkEvent | WarmUp;
  }) => {
    const store = new CountingStore(new FolderStore(root, elsewhere));
    const reply = await work(store, event);
    process.send?.({ reply, rounds: store.rounds, megabytes: peakMegabytes() });
  },
);
