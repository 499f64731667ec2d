import { range } from '../core/arrays.ts';
import { Engine } from '../core/permute/engine.ts';
import { significant } from '../core/text.ts';
import { fastest, printTable, run, secondsOf } from './harness.ts';

export const PYTHON = '/usr/bin/python3';

/** Gives the seconds of one permutation. */
export type Timer = () => number;

/** Times a run of a quarter of a second or so. */
export function timerOf(engine: Engine): Timer {
  const count = 32 * Math.ceil(0.25 / fastest(3, () => secondsOf(() => engine.run(0, 32))));
  return () => secondsOf(() => engine.run(0, count)) / count;
}

/** A script that prints its own seconds. OpenBLAS is left to pick the best kernel for this processor. */
export function pythonTimer(...args: string[]): Timer {
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '1', OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
  return () => Number(run(PYTHON, args, env).stdout);
}

/** Prints each engine's best time beside the baseline's. They take turns, so that a busy spell falls on all alike. */
export function race(
  title: string,
  rounds: number,
  numpy: Timer,
  engines: Record<string, Engine>,
  others: [string, number][] = [],
): void {
  const timers = Object.values(engines).map(timerOf);
  const all = range(rounds).map(() => [numpy(), ...timers.map((timer) => fastest(3, timer))]);
  const times = ['NumPy baseline', ...Object.keys(engines)].map(
    (name, k) => [name, Math.min(...all.map((round) => round[k]))] as const,
  );
  const baseline = times[0][1];
  printTable(
    title,
    ['Kernel', 'ms', "× the baseline's time", "× the baseline's speed"],
    [...times, ...others].map(([name, seconds]) => [
      name,
      significant(1000 * seconds),
      significant(seconds / baseline, 2),
      significant(baseline / seconds),
    ]),
  );
}
