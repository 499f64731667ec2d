import type { OrchestratorEvent, Store } from '../ports.ts';
import { ThreadPool, type Hand } from '../threads/pool.ts';
import { WorkThread } from '../threads/work-thread.ts';

/** A page may stay open for days, so it gives its workers' memory back. */
const SPARE_SECONDS = 10;

const hire = (entry: string): Hand => ({
  thread: new WorkThread(({ reply, fault, exit }) => {
    const worker = new Worker(entry, { type: 'module', name: 'worker' });
    const kill = (): void => (worker.terminate(), exit());
    worker.onmessage = ({ data }) => reply(data);
    worker.onerror = (event) => {
      // Or it would go on to the host, as a fault of its own.
      event.preventDefault();
      fault({ type: 'failed', message: event.message || 'A worker could not be loaded. Reload the page.' });
      kill();
    };
    return { post: (event) => worker.postMessage(event), kill };
  }),
});

/** Runs the tasks on Web Workers. `entry` is the address of the bundle of entry.ts. */
export class WorkerInvoker extends ThreadPool {
  constructor(store: Store, size: number, orchestrate: (event: OrchestratorEvent) => void, entry: string) {
    super(store, { size, kept: 0, spareSeconds: SPARE_SECONDS, hire: () => hire(entry) }, orchestrate);
  }
}
