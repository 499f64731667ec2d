import { range } from '../arrays.ts';
import { splitTasks, taskName, wholePart, type Analysis, type Job, type Shares, type Task } from './analysis.ts';
import { foldersOf, mergeParts, type Whole } from './parts.ts';
import { byName, Results, within } from './results.ts';
import type { Summary } from './summary.ts';

/** The items of a part's tasks. */
const SHARES = ['table', 'maps', 'report'] as const;

/** How a kind writes one part's result. */
export interface PartWriter<Options> extends Pick<Shares<Options>, 'ready'> {
  /** Writes null.tsv.gz, which no other file needs. */
  table(job: Job<Options>, part: number, results: Results): Promise<void>;
  /** Writes the rest. It may be called twice: for the maps, and for the report. */
  rest(job: Job<Options>, part: number, results: Results): Promise<Summary>;
}

/**
 * A merge in which every part's null table, maps and report are tasks of their own. `wholeOf` gives nothing where
 * there is one result, in the folder itself.
 */
export function mergeInShares<Options>(
  wholeOf: (job: Job<Options>) => Promise<Whole | undefined>,
  { table, rest, ready }: PartWriter<Options>,
): Required<Omit<Analysis<Options>, 'stages'>> {
  return {
    shares: {
      ready,
      async tasks(job) {
        const whole = await wholeOf(job);
        return range(whole?.names.length ?? 1).flatMap((part) => sharesOf(job, whole, part));
      },
      async write(job, { part, from, to }, destination) {
        const whole = await wholeOf(job);
        const own = whole ? within(destination, foldersOf(whole.names)[part].folder) : destination;
        const share = SHARES[from];
        if (share !== 'table') return rest(job, part, new Results(own, to - from === 1 ? share : undefined));
        const results = new Results(own);
        await table(job, part, results);
        return { files: await results.written() };
      },
    },
    async merge(job, results) {
      const whole = await wholeOf(job);
      const summaryOf = (part: number): Promise<Summary> => joined(job, sharesOf(job, whole, part));
      return whole ? mergeParts(job, results, whole, summaryOf) : summaryOf(0);
    },
  };
}

/** The maps and the report each need the corrections, and keep the compiler's threads busy too, so parting them needs cores to spare. */
function sharesOf({ pace }: Job<unknown>, whole: Whole | undefined, part: number): Task[] {
  if (4 * (whole?.names.length ?? 1) <= pace.workers) return splitTasks(part, SHARES.length, 1);
  return [wholePart(part), { part, from: 1, to: SHARES.length }];
}

/** The last share's summary is the whole, but for the files of the others. */
async function joined(job: Job<unknown>, tasks: Task[]): Promise<Summary> {
  const summaries = await Promise.all(tasks.map((task) => job.load<Summary>(`merge/${taskName(task)}`)));
  return { ...summaries[summaries.length - 1], files: byName(summaries.flatMap(({ files }) => files)) };
}
