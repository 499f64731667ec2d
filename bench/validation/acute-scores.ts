// Draws of the real acute lesions, and simulated scores for them.
import { mean, range } from '../../core/arrays.ts';
import type { Cohort } from '../../core/cohort/assemble.ts';
import { shareOnLeft } from '../../core/cohort/hemispheres.ts';
import { volumeOf } from '../../core/cohort/runs.ts';
import { millilitres } from '../../core/image/grid.ts';
import type { Found, Measure } from '../../core/measures/measures.ts';
import { testableAmong } from '../../core/measures/tests.ts';
import { Random } from '../../core/random.ts';
import type { LesionSize } from '../../core/sample/design.ts';
import { leastLesions } from '../../core/sample/territory.ts';
import { logistic } from '../../core/stats/logistic.ts';
import { isConstant } from '../../core/stats/regression.ts';
import { fixed } from '../../core/text.ts';
import type { Finder } from './finders.ts';
import { regionDamage } from './moss.ts';
import { nullDeficits, NULLS, standardised, withNoise } from './null-scores.ts';
import { soopCohort } from './soop.ts';
import { sampleOf } from './trial.ts';
import { among, drawOf } from './unequal.ts';

export const SETS = 500;
/** The sets are spread over this many random draws of the patients. */
export const DRAWS = 25;
export const CURVE = { volumeControl: 'curve' };

/** Some of the cohort's patients. */
export interface Draw extends Found {
  cohort: Cohort;
  sizes: LesionSize[];
  nihss: number[];
  /** The regions that are damaged in at least a tenth of them. */
  tested: Measure[];
}

type Simulation = (draw: Draw, random: Random) => number[];

const plusNoise = (values: number[], spread: number, random: Random): number[] =>
  values.map((value) => value + spread * random.normal());
export const rootVolume = ({ volumes }: Draw): number[] => standardised(volumes.map(Math.sqrt));
const logVolume = ({ volumes }: Draw): number[] => standardised(volumes.map(Math.log));
const onLeft = ({ sizes }: Draw): number[] => sizes.map(({ volume, left = 0.5 }) => volume * left);
const isLeft = ({ sizes }: Draw): number[] => sizes.map(({ left = 0.5 }) => Number(left >= 0.5));

function redrawn({ volumes, nihss }: Draw, random: Random): number[] {
  const ascending = range(volumes.length).sort((a, b) => volumes[a] - volumes[b]);
  const scores = [...nihss];
  ascending.forEach((patient, rank) => {
    const near = ascending.slice(Math.max(0, rank - 5), rank + 6);
    scores[patient] = nihss[near[random.below(near.length)]];
  });
  return scores;
}

/** Scores that depend on lesion volume alone. docs/validation.md has the formulas. */
export const VOLUME_NULLS: Record<string, Simulation> = {
  ...Object.fromEntries(
    NULLS.map((name): [string, Simulation] => [
      name,
      ({ volumes }, random) => nullDeficits(name, volumes, () => random.normal()),
    ]),
  ),
  binary: (draw, random) => rootVolume(draw).map((z) => Number(random.uniform() < logistic(1.3 * z - 0.8))),
  root: (draw, random) => plusNoise(rootVolume(draw), 0.6, random),
  redrawn,
};

/** Scores that depend on side and volume alone. The first and the last two have a form that is not among the test's terms. */
export const SIDE_NULLS: Record<string, Simulation> = {
  step: (draw, random) =>
    ((left) =>
      plusNoise(
        logVolume(draw).map((z, s) => z + left[s]),
        1,
        random,
      ))(isLeft(draw)),
  'root of left': (draw, random) => plusNoise(standardised(onLeft(draw).map(Math.sqrt)), 0.7, random),
  'left, levelling off': (draw, random) =>
    plusNoise(standardised(onLeft(draw).map((ml) => Math.min(ml, 30))), 0.7, random),
  'floor and spread': (draw, random) =>
    ((left) => logVolume(draw).map((z, s) => Math.max(0, z * left[s] + (0.5 + left[s]) * random.normal())))(
      isLeft(draw),
    ),
};

export const anyTested = ({ tested }: Draw, random: Random): Measure => tested[random.below(tested.length)];

/** The root of volume, plus a part that correlates by r with the damage to a random tested region. */
const withCause =
  (r: number): Simulation =>
  (draw, random) => {
    const own = withNoise(Array.from(anyTested(draw, random).values), r, () => random.normal());
    return rootVolume(draw).map((z, s) => z + own[s]);
  };

/** The share of the sets in which a finder finds something. A constant score cannot be analysed, and is left out. */
export function rateOf(draws: Draw[], finders: Finder[], simulate: Simulation, sites?: number[]): number {
  const found = range(SETS).flatMap((set) => {
    const deficits = simulate(draws[set % DRAWS], new Random(set, 34));
    return isConstant(deficits) ? [] : Number(finders[set % DRAWS]([sampleOf(deficits, sites)], set));
  });
  return mean(found);
}

/** Gives the function that draws so many patients, `DRAWS` times. */
export async function acuteDraws(): Promise<{ everyone: number; drawsOf(patients: number): Draw[] }> {
  const cohort = await soopCohort();
  const regions = await regionDamage(cohort);
  const drawsOf = (patients: number): Draw[] =>
    range(DRAWS).map((draw) => {
      const indices = drawOf(cohort, patients, draw);
      const lesions = among(cohort.lesions, indices);
      const measures = regions.map((region) => ({ ...region, values: among(region.values, indices) }));
      const floor = millilitres(cohort.grid, 1);
      return {
        cohort: { ...cohort, lesions },
        measures,
        tested: among(measures, testableAmong(measures, leastLesions('10%', patients))),
        volumes: lesions.map(volumeOf),
        sizes: lesions.map((runs) => ({ volume: floor * volumeOf(runs), floor, left: shareOnLeft(runs, cohort.grid) })),
        nihss: among(cohort.nihss, indices),
      };
    });
  return { everyone: cohort.lesions.length, drawsOf };
}

/** A weaker effect in a larger cohort keeps the power away from 0 and 1. */
export const causeAt = (patients: number): Simulation => withCause(Math.min(0.9, 6 / Math.sqrt(patients)));

export const withMean = (rates: number[]): string[] => [...rates, mean(rates)].map((rate) => fixed(rate, 3));
