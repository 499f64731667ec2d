// The search is one task for each score. The trials of rivals are many more, and are divided.
import { mapConcurrently, sum } from '../arrays.ts';
import { singleTask, splitTasks, taskName, type Job, type JobView, type Stage, type Task } from '../job/analysis.ts';
import { lesionTermsIn, type TermName } from '../sample/design.ts';
import { tasksByScore } from '../sample/plan.ts';
import { reach } from '../stats/fwer.ts';
import type { Candidates } from './conditional.ts';
import { doesAsWell, searchOf, trialsOf, type Search } from './explanation.ts';
import { explanationOf } from './sets.ts';
import type { Explanation } from './summary.ts';

/** What the orchestrator needs, to divide the trials. */
interface Trials {
  count: number;
  /** Seconds for one. */
  cost: number;
}

/** A kind's prepare stage leaves them; null where there is nothing to explain with. */
const loadCandidates = (job: Job<unknown>, scoreIndex: number): Promise<Candidates | null> =>
  job.load(`prepare/${taskName(singleTask(scoreIndex))}.candidates`);

const searchObject = (scoreIndex: number): string => `explain/${taskName(singleTask(scoreIndex))}`;

async function trialTasks(job: JobView<unknown>): Promise<Task[]> {
  const { workers, shortest, longest } = job.pace;
  const all = await Promise.all(
    (await tasksByScore(job)).map(({ scoreIndex }) => job.load<Trials>(searchObject(scoreIndex))),
  );
  const seconds = Math.min(
    longest,
    Math.max(shortest, sum(all.map(({ count, cost }) => count * cost)) / (2 * workers)),
  );
  return all.flatMap(({ count, cost }, scoreIndex) => splitTasks(scoreIndex, count, Math.ceil(seconds / cost)));
}

export const explanationStages: Stage<unknown>[] = [
  {
    name: 'explain',
    label: 'Finding what accounts for it',
    tasks: tasksByScore,
    async run(job, { scoreIndex }) {
      const candidates = await loadCandidates(job, scoreIndex);
      if (!candidates) return { result: { count: 0, cost: 1 } satisfies Trials };
      const search = searchOf(candidates);
      const cost =
        candidates.permutations * candidates.design.deficit.length * (4e-8 + 1e-10 * candidates.values.length);
      return { result: { count: trialsOf(search).length, cost } satisfies Trials, attachments: { search } };
    },
  },
  {
    name: 'rivals',
    label: 'Trying what else would do',
    tasks: trialTasks,
    async run(job, { scoreIndex, from, to }) {
      const [candidates, search] = await job.keep(`search-${scoreIndex}`, () =>
        Promise.all([loadCandidates(job, scoreIndex), job.load<Search>(`${searchObject(scoreIndex)}.search`)]),
      );
      const passed: boolean[] = [];
      for (const trial of trialsOf(search).slice(from, to)) {
        await job.checkpoint();
        passed.push(doesAsWell(candidates as Candidates, search, trial));
      }
      return { result: passed };
    },
  },
];

export interface Explained {
  explanation: Explanation;
  /** Each candidate that survives the first test or is in a set, the strongest first, with its t before and after. */
  changes: { name: string; before: number; after: number; survives: boolean }[];
  permutations: number;
  /** The terms of the lesion that its tests adjusted for. */
  terms: TermName[];
  /** Whether regions and bundles competed. */
  competing: boolean;
}

/** Unless the kind's own test `found` something there are no sets, so that they add no second chance of a false finding. */
export async function loadExplained(
  job: Job<unknown>,
  scoreIndex: number,
  found: boolean,
): Promise<Explained | undefined> {
  const candidates = await loadCandidates(job, scoreIndex);
  if (!candidates) return undefined;
  const { names, permutations } = candidates;
  const terms = lesionTermsIn(candidates.design);
  const competing = candidates.kinds !== undefined;
  if (!found) return { explanation: { sets: [], complete: true }, changes: [], permutations, terms, competing };
  const search = await job.load<Search>(`${searchObject(scoreIndex)}.search`);
  const tasks = (await trialTasks(job)).filter((task) => task.scoreIndex === scoreIndex);
  const passed = await mapConcurrently(tasks, 16, (task) => job.load<boolean[]>(`rivals/${taskName(task)}`));
  const explanation = explanationOf(candidates, search, passed.flat());
  const inSets = new Set(explanation.sets.flatMap(({ members }) => members));
  const changes = names
    .map((name, c) => ({
      name,
      before: search.before[c],
      after: search.after[c],
      survives: reach(search.before[c]) > search.threshold,
    }))
    .filter(({ name, survives }) => survives || inSets.has(name))
    .sort((a, b) => b.before - a.before);
  return { explanation, changes, permutations, terms, competing };
}
