// A job can run whole analyses inside itself. Each has a scope: its own options, its own stored objects, and its own failure.
import { DamagedObjectError } from '../files/stored.ts';
import type { Job, JobView, Stage } from './analysis.ts';

export interface Scope {
  name: string;
  options: unknown;
  /** The stages that the job runs once, for all its scopes. */
  sharedStages: string[];
}

/** Runs a step of an analysis on a view of the job, in which it finds its options and its objects as if it ran alone. */
export async function withinScope<J extends JobView<unknown>, T>(
  job: J,
  scope: Scope,
  step: (view: J) => Promise<T>,
): Promise<T> {
  const storedName = (name: string): string => {
    const [stage, object] = name.split('/');
    return scope.sharedStages.includes(stage) ? name : `${stage}/${scope.name}-${object}`;
  };
  // Inside the scope, a damaged object goes by the name that the analysis knows. Outside, it goes by its stored name.
  const load = <V>(name: string): Promise<V> =>
    job
      .load<V>(storedName(name))
      .catch((error) => Promise.reject(error instanceof DamagedObjectError ? new DamagedObjectError([name]) : error));
  const keep: Job<unknown>['keep'] = (name, make) => (job as J & Job<unknown>).keep(`${scope.name}-${name}`, make);
  try {
    return await step({ ...job, options: scope.options, load, keep });
  } catch (error) {
    throw error instanceof DamagedObjectError ? new DamagedObjectError(error.objects.map(storedName)) : error;
  }
}

/** Every stage of several analyses, each name once, in an order that keeps the order of each analysis. */
export function stagesInOrder<S extends Pick<Stage<unknown>, 'name'>>(lists: S[][]): S[] {
  const firsts = lists.flatMap((list) => list.slice(0, 1));
  if (firsts.length === 0) return [];
  const next = firsts.find(({ name }) => !lists.some((list) => list.slice(1).some((later) => later.name === name)));
  if (!next) throw new Error(`The analyses disagree on the order of ${firsts.map(({ name }) => name).join(', ')}.`);
  return [next, ...stagesInOrder(lists.map((list) => list.filter(({ name }) => name !== next.name)))];
}
