import { range } from '../arrays.ts';
import { splitTasks, taskName, type Analysis, type Job, type JobView, type Shares, type Task } from './analysis.ts';
import { foldersOf, mergeSubfolders, type Whole } from './parts.ts';
import { byName, Results, within } from './results.ts';
import type { Summary } from './summary.ts';

/** The outputs of one part's merge, in the order of their tasks. Each is made once, and neither needs the other. */
export interface Outputs<Options> extends Pick<Shares<Options>, 'ready'> {
  /** null.tsv.gz, from the permutations in their own order. */
  table(job: Job<Options>, scoreIndex: number, results: Results): Promise<void>;
  /** The maps, the report and the summary, from the null's order statistics. */
  result(job: Job<Options>, scoreIndex: number, results: Results): Promise<Summary>;
}

const tasksOf = (scoreIndex: number): Task[] => splitTasks(scoreIndex, 2, 1);

/** A merge in which every output of every part is a task. `wholeOf` gives nothing where there is one result, in the folder itself. */
export function mergeInShares<Options>(
  wholeOf: (job: JobView<Options>) => Promise<Whole | undefined>,
  { table, result, ready }: Outputs<Options>,
): Required<Omit<Analysis<Options>, 'stages'>> {
  return {
    shares: {
      ready,
      tasks: async (job) => range((await wholeOf(job))?.names.length ?? 1).flatMap(tasksOf),
      async write(job, { scoreIndex, from }, destination) {
        const whole = await wholeOf(job);
        const results = new Results(
          whole ? within(destination, foldersOf(whole.names)[scoreIndex].folder) : destination,
        );
        if (from > 0) return result(job, scoreIndex, results);
        await table(job, scoreIndex, results);
        return { files: await results.written() };
      },
    },
    async merge(job, results) {
      const whole = await wholeOf(job);
      const summaryOf = async (scoreIndex: number): Promise<Summary> => {
        const [{ files }, summary] = await Promise.all(
          tasksOf(scoreIndex).map((task) => job.load<Summary>(`merge/${taskName(task)}`)),
        );
        return { ...summary, files: byName([...files, ...summary.files]) };
      };
      return whole ? mergeSubfolders(job, results, whole, summaryOf) : summaryOf(0);
    },
  };
}
