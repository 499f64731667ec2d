// The search is one task for each score. The trials of rivals are many more, and are divided.
import { mapConcurrently, sum } from '../arrays.ts';
import { splitTasks, taskName, wholePart, type Job, type JobView, type Stage, type Task } from '../job/analysis.ts';
import { lesionTermsIn, type TermName } from '../sample/design.ts';
import { tasksByScore } from '../sample/plan.ts';
import { reach } from '../stats/fwer.ts';
import type { Candidates } from './conditional.ts';
import { doesAsWell, explanationOf, searchOf, trialsOf, type Explanation, type Search } from './explanation.ts';

/** What the orchestrator needs, to divide the trials. */
interface Trials {
  count: number;
  /** Seconds for one. */
  cost: number;
}

/** A kind's prepare stage leaves them; null where there is nothing to explain with. */
const loadCandidates = (job: Job<unknown>, part: number): Promise<Candidates | null> =>
  job.load(`prepare/${taskName(wholePart(part))}.candidates`);

const searchObject = (part: number): string => `explain/${taskName(wholePart(part))}`;

async function trialTasks(job: JobView<unknown>): Promise<Task[]> {
  const { workers, shortest, longest } = job.pace;
  const all = await Promise.all((await tasksByScore(job)).map(({ part }) => job.load<Trials>(searchObject(part))));
  const seconds = Math.min(
    longest,
    Math.max(shortest, sum(all.map(({ count, cost }) => count * cost)) / (2 * workers)),
  );
  return all.flatMap(({ count, cost }, part) => splitTasks(part, count, Math.ceil(seconds / cost)));
}

export const explanationStages: Stage<unknown>[] = [
  {
    name: 'explain',
    label: 'Finding what accounts for it',
    tasks: tasksByScore,
    async run(job, { part }) {
      const candidates = await loadCandidates(job, part);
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
    async run(job, { part, from, to }) {
      const [candidates, search] = await job.keep(`search-${part}`, () =>
        Promise.all([loadCandidates(job, part), job.load<Search>(`${searchObject(part)}.search`)]),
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
  /** Whether places and connections competed. */
  competing: boolean;
}

/** Unless the kind's own test `found` something there are no sets, so that they add no second chance of a false finding. */
export async function loadExplained(job: Job<unknown>, part: number, found: boolean): Promise<Explained | undefined> {
  const candidates = await loadCandidates(job, part);
  if (!candidates) return undefined;
  const { names, permutations } = candidates;
  const terms = lesionTermsIn(candidates.design);
  const competing = candidates.sorts !== undefined;
  if (!found) return { explanation: { sets: [], complete: true }, changes: [], permutations, terms, competing };
  const search = await job.load<Search>(`${searchObject(part)}.search`);
  const tasks = (await trialTasks(job)).filter((task) => task.part === part);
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
