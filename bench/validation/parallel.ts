import { fork } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { mapConcurrently } from '../../core/arrays.ts';

const SELF = fileURLToPath(import.meta.url);

/** Calls a function that `module` exports once for each item, each in a process of its own. Items and results are JSON. */
export const inProcesses = <T, R>(module: string, step: (item: T) => Promise<R>, items: T[]): Promise<R[]> =>
  mapConcurrently(
    items,
    availableParallelism(),
    (item) =>
      new Promise<R>((resolve, reject) => {
        fork(SELF, [module, step.name, JSON.stringify(item)])
          .once('message', (result) => resolve(result as R))
          .once('close', () => reject(new Error(`${step.name} failed on ${JSON.stringify(item)}.`)));
      }),
  );

if (process.argv[1] === SELF) {
  const [module, name, item] = process.argv.slice(2);
  // Not awaited here: the module imports this one.
  void import(module).then(async (steps) => process.send?.(await steps[name](JSON.parse(item))));
}
