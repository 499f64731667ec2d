import type { JobRef } from './ports.ts';

/** A lab's, or one job's, tasks under way, and when it last started one. */
interface Share {
  running: number;
  served: number;
}

interface Lab<T> extends Share {
  jobs: Map<string, Share & { waiting: T[] }>;
}

const byClaim = (a: Share, b: Share): number => a.running - b.running || a.served - b.served;

/**
 * Shares `size` places equally among the labs that have work, and a lab's among its jobs, however many tasks each has
 * waiting. A task cannot be paused, so a newcomer does not wait for a place: it starts beside the others, up to its
 * share, and they start nothing more until the total is below `size` again.
 */
export class FairQueue<T> {
  private readonly labs = new Map<string, Lab<T>>();
  private running = 0;
  private started = 0;

  constructor(private readonly size: number) {}

  add({ lab: name, id }: JobRef, task: T): void {
    const lab: Lab<T> = this.labs.get(name) ?? { running: 0, served: 0, jobs: new Map() };
    const job = lab.jobs.get(id) ?? { running: 0, served: 0, waiting: [] };
    job.waiting.push(task);
    lab.jobs.set(id, job);
    this.labs.set(name, lab);
  }

  /** The task to start now, if any. `finish` gives its place back. */
  next(): T | undefined {
    const share = Math.ceil(this.size / this.labs.size);
    for (const lab of [...this.labs.values()].sort(byClaim)) {
      const [job] = [...lab.jobs.values()].filter(({ waiting }) => waiting.length).sort(byClaim);
      if (!job) continue;
      // Threads hold memory, so however many jobs a lab starts, it runs at most twice its share.
      const owed = lab.running < share || (job.running < Math.ceil(share / lab.jobs.size) && lab.running < 2 * share);
      if (this.running >= this.size && !owed) continue;
      this.running++;
      lab.running++;
      job.running++;
      lab.served = job.served = ++this.started;
      return job.waiting.shift();
    }
    return undefined;
  }

  finish({ lab: name, id }: JobRef): void {
    const lab = this.labs.get(name);
    const job = lab?.jobs.get(id);
    if (!lab || !job) return;
    this.running--;
    lab.running--;
    job.running--;
    if (job.running + job.waiting.length === 0) lab.jobs.delete(id);
    if (lab.jobs.size === 0) this.labs.delete(name);
  }
}
