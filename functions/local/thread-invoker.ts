import { availableParallelism } from 'node:os';
import type { Kind } from '../../core/analyses/kinds.ts';
import { newId } from '../ids.ts';
import type { OrchestratorEvent } from '../ports.ts';
import { nodeThread } from '../threads/node-thread.ts';
import { ThreadPool, type Hand } from '../threads/pool.ts';
import type { FolderStore } from './folder-store.ts';
import type { ThreadSetUp } from './thread.ts';

/** A thread beyond the number asked for is kept this long, for the next task of the job that it was started for. */
const SPARE_SECONDS = 2;

/** Each thread holds its own copy of the prepared data, so more than this must be asked for. */
export const defaultThreads = (): number => Math.min(8, availableParallelism());

export class ThreadInvoker extends ThreadPool {
  /** `entry` is the bundle of thread.ts, which lies beside this file's own. */
  constructor(
    store: FolderStore,
    size: number,
    orchestrate: (event: OrchestratorEvent) => void,
    entry = new URL('./thread.js', import.meta.url),
  ) {
    const hire = (kind?: Kind): Hand => {
      const setUp: ThreadSetUp = { root: store.root, elsewhere: store.elsewhere, writer: newId(), kind };
      return { thread: nodeThread(entry, setUp), clear: () => store.clearScratch(setUp.writer) };
    };
    super(store, { size, kept: size, spareSeconds: SPARE_SECONDS, hire }, orchestrate);
  }
}
