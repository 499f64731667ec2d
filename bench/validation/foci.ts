import { mean, range } from '../../core/arrays.ts';
import type { Cohort } from '../../core/cohort/assemble.ts';
import { shufflerOf } from '../../core/permute/shuffle.ts';
import { fixed } from '../../core/text.ts';
import { printTable } from '../harness.ts';
import { FociTrials } from './foci-trial.ts';
import { localisation } from './localisation.ts';
import { damageTo, leftArea, mossCohort } from './moss.ts';
import { normalsOf, nullDeficits, NULLS, withNoise } from './null-scores.ts';
import { inProcesses } from './parallel.ts';
import { LesionTrials } from './trial.ts';

const SETS = 400;
const MODELS = 20;
const KNOWN = 90;

async function mossTrials(): Promise<{ cohort: Cohort; trials: FociTrials; volumes: number[] }> {
  const cohort = await mossCohort();
  const { region, volumes } = new LesionTrials(cohort).layout;
  return { cohort, volumes, trials: new FociTrials(cohort, region) };
}

/** For each null, the share of the sets in which the gate opens. */
export async function gateRates(): Promise<number[]> {
  const { trials, volumes } = await mossTrials();
  return NULLS.map((name) =>
    mean(range(SETS).map((seed) => Number(trials.opens(nullDeficits(name, volumes, normalsOf(seed, name)), seed)))),
  );
}

const SCORES = ['BA 45 with noise', 'ceiling', 'spread', 'skewed'] as const;

/** For each sort of score, the share of new patients inside their interval: all, and the halves with small and large lesions. */
export async function coverage(): Promise<number[][]> {
  const { cohort, trials, volumes } = await mossTrials();
  const damage = damageTo(await leftArea(45), cohort);
  const median = volumes.toSorted((a, b) => a - b)[volumes.length >> 1];
  return SCORES.map((name) => {
    const outcomes = range(MODELS).flatMap((seed) => {
      const deficits =
        name === SCORES[0]
          ? withNoise(damage, 0.8, normalsOf(seed, 'power'))
          : nullDeficits(name, volumes, normalsOf(seed, name));
      return [...trials.covered(deficits, [...shufflerOf(volumes.length, 2020)(seed).slice(0, KNOWN)], seed)];
    });
    const share = (chosen: (volume: number) => boolean): number =>
      mean(outcomes.filter(([s]) => chosen(volumes[s])).map(([, inside]) => Number(inside)));
    return [share(() => true), share((volume) => volume <= median), share((volume) => volume > median)];
  });
}

export async function foci(): Promise<void> {
  await localisation();
  const [[rates], [covered]] = await Promise.all([
    inProcesses(import.meta.url, gateRates, [0]),
    inProcesses(import.meta.url, coverage, [0]),
  ]);
  printTable(`The gate's error rate at α = 0.05 in ${SETS} sets`, [...NULLS], [rates.map((rate) => fixed(rate, 3))]);
  printTable(
    `New patients inside their 95% interval, for ${MODELS} models of ${KNOWN} patients each`,
    ['Score', 'All', 'Smaller lesions', 'Larger lesions'],
    SCORES.map((name, row) => [name, ...covered[row].map((share) => fixed(share, 3))]),
  );
}
