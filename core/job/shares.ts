import { range } from '../arrays.ts';
import { splitTasks, taskName, type Analysis, type Job, type Task } from './analysis.ts';
import { foldersOf, mergeParts, type Whole } from './parts.ts';
import { byName, Results, SHARES, within } from './results.ts';
import type { Summary } from './summary.ts';

/**
 * A merge in which every part's maps, and every part's report, are tasks of their own. Each calls `mergePart`, and keeps
 * its share of the files. `wholeOf` gives nothing where there is one result, in the folder itself.
 */
export function mergeInShares<Options>(
  wholeOf: (job: Job<Options>) => Promise<Whole | undefined>,
  mergePart: (job: Job<Options>, part: number, results: Results) => Promise<Summary>,
): Required<Omit<Analysis<Options>, 'stages'>> {
  return {
    shares: {
      async tasks(job) {
        const whole = await wholeOf(job);
        return range(whole?.names.length ?? 1).flatMap((part) => sharesOf(job, whole, part));
      },
      async write(job, { part, from, to }, destination) {
        const whole = await wholeOf(job);
        const own = whole ? within(destination, foldersOf(whole.names)[part].folder) : destination;
        return mergePart(job, part, new Results(own, to - from === 1 ? SHARES[from] : undefined));
      },
    },
    async merge(job, results) {
      const whole = await wholeOf(job);
      const summaryOf = (part: number): Promise<Summary> => joined(job, sharesOf(job, whole, part));
      return whole ? mergeParts(job, results, whole, summaryOf) : summaryOf(0);
    },
  };
}

/** Both halves work out the corrections, and keep the compiler's threads busy too, so halving needs cores to spare. */
const sharesOf = ({ pace }: Job<unknown>, whole: Whole | undefined, part: number): Task[] =>
  splitTasks(part, SHARES.length, 4 * (whole?.names.length ?? 1) <= pace.workers ? 1 : SHARES.length);

/** The summaries differ only in their files, and in the last one's warning that a report could not be drawn. */
async function joined(job: Job<unknown>, tasks: Task[]): Promise<Summary> {
  const summaries = await Promise.all(tasks.map((task) => job.load<Summary>(`merge/${taskName(task)}`)));
  return { ...summaries[summaries.length - 1], files: byName(summaries.flatMap(({ files }) => files)) };
}
