// The default of volume, and the clinical questions, on real acute lesions in both hemispheres. The measures are AAL's regions.
import { groupsWithinSides, modelWithinSides } from '../../core/analyses/study/robustness.ts';
import { mean, range } from '../../core/arrays.ts';
import { shareOnLeft } from '../../core/cohort/hemispheres.ts';
import { volumeOf } from '../../core/cohort/runs.ts';
import { millilitres } from '../../core/image/grid.ts';
import type { Found, Measure } from '../../core/measures/measures.ts';
import { moderationOf } from '../../core/measures/moderation.ts';
import { testableAmong, testsOf } from '../../core/measures/tests.ts';
import { largestOf } from '../../core/permute/engine.ts';
import { featureEngine } from '../../core/permute/features.ts';
import { Random } from '../../core/random.ts';
import type { Adjusted } from '../../core/sample/adjust.ts';
import { testDesign, type LesionSize } from '../../core/sample/design.ts';
import { oddsFitter } from '../../core/sample/odds.ts';
import type { Sample } from '../../core/sample/sample.ts';
import { leastLesions } from '../../core/sample/territory.ts';
import { isConstant } from '../../core/stats/regression.ts';
import { fixed } from '../../core/text.ts';
import { printTable } from '../harness.ts';
import { finderOf, measureFinder, measureOptionsOf, type Finder } from './finders.ts';
import { regionDamage } from './moss.ts';
import { nullDeficits, NULLS, standardised, withNoise } from './null-scores.ts';
import { soopCohort } from './soop.ts';
import { sampleOf } from './trial.ts';
import { among, drawOf } from './unequal.ts';

const SETS = 500;
/** The sets are spread over this many random draws of the patients. */
const DRAWS = 25;
const SITES = 6;
const CURVE = { volumeControl: 'curve' };

/** Some of the cohort's patients. */
interface Draw extends Found {
  sizes: LesionSize[];
  nihss: number[];
  /** The regions that are damaged in at least a tenth of them. */
  tested: Measure[];
}

type Simulation = (draw: Draw, random: Random) => number[];

const logistic = (logOdds: number): number => 1 / (1 + Math.exp(-logOdds));
const plusNoise = (values: number[], spread: number, random: Random): number[] =>
  values.map((value) => value + spread * random.normal());
const rootVolume = ({ volumes }: Draw): number[] => standardised(volumes.map(Math.sqrt));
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
const VOLUME_NULLS: Record<string, Simulation> = {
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
const SIDE_NULLS: Record<string, Simulation> = {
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

const anyTested = ({ tested }: Draw, random: Random): Measure => tested[random.below(tested.length)];

/** The root of volume, plus a part that correlates by r with the damage to a random tested region. */
const withCause =
  (r: number): Simulation =>
  (draw, random) => {
    const own = withNoise(Array.from(anyTested(draw, random).values), r, () => random.normal());
    return rootVolume(draw).map((z, s) => z + own[s]);
  };

/** The share of the sets in which a finder finds something. A constant score cannot be analysed, and is left out. */
function rateOf(draws: Draw[], finders: Finder[], simulate: Simulation, sites?: number[]): number {
  const found = range(SETS).flatMap((set) => {
    const deficits = simulate(draws[set % DRAWS], new Random(set, 34));
    return isConstant(deficits) ? [] : Number(finders[set % DRAWS]([sampleOf(deficits, sites)], set));
  });
  return mean(found);
}

function withinSidesFinder(draw: Draw): Finder {
  const options = measureOptionsOf(CURVE);
  const modelOf = (sample: Sample): Adjusted =>
    modelWithinSides({ design: testDesign(sample, draw.volumes, 'curve'), slopeShare: options.slopeShare }, draw.sizes);
  const sample = sampleOf(draw.volumes.map(Math.sin));
  const { design } = testsOf({ ...draw, sample }, options, () => {});
  const model = { ...design.model, ...modelOf(sample) };
  const engine = featureEngine({ ...design, model, blocks: groupsWithinSides(draw.sizes, undefined, options.strata) });
  return finderOf(engine, model, modelOf, () => largestOf(engine));
}

/** How often a moderator of two levels is found. The region has the same effect in both. */
function moderatorRate(draws: Draw[], share: number, spread: number): number {
  const found = range(4 * SETS).flatMap((set) => {
    const [draw, random] = [draws[set % DRAWS], new Random(set, 35)];
    const cause = anyTested(draw, random);
    const values = draw.volumes.map(() => Number(random.uniform() < share));
    const deficits = rootVolume(draw).map(
      (z, s) => z + 2 * cause.values[s] + (values[s] ? spread : 1) * random.normal(),
    );
    const sample = { ...sampleOf(deficits), moderator: { name: 'group', values, levels: ['a', 'b'] } };
    const options = { ...measureOptionsOf(CURVE), moderator: 'group' };
    const [{ p }] = moderationOf({ ...draw, measures: [cause], sample }, options).moderation ?? [];
    return p === null ? [] : Number(p <= 0.05);
  });
  return mean(found);
}

/** How often the 95% interval holds the true odds ratio, which is e² for complete loss. */
function oddsCoverage(draws: Draw[], cuts: number[]): number {
  const held = range(SETS).flatMap((set) => {
    const [draw, random] = [draws[set % DRAWS], new Random(set, 36)];
    const { values } = anyTested(draw, random);
    const levels = rootVolume(draw).map((z, s) => {
      const chance = random.uniform();
      return cuts.filter((cut) => chance < logistic(z + 2 * values[s] - cut)).length;
    });
    const design = testDesign(sampleOf(levels), draw.volumes, 'curve');
    const interval = oddsFitter(design, cuts.length > 1 ? 'ordinal' : 'binary')?.(values).oddsRatioInterval;
    return interval ? Number(interval[0] <= Math.exp(2) && Math.exp(2) <= interval[1]) : [];
  });
  return mean(held);
}

const withMean = (rates: number[]): string[] => [...rates, mean(rates)].map((rate) => fixed(rate, 3));

export async function acute(): Promise<void> {
  const cohort = await soopCohort();
  const regions = await regionDamage(cohort);
  const drawsOf = (patients: number): Draw[] =>
    range(DRAWS).map((draw) => {
      const indices = drawOf(cohort, patients, draw);
      const lesions = among(cohort.lesions, indices);
      const measures = regions.map((region) => ({ ...region, values: among(region.values, indices) }));
      const floor = millilitres(cohort.grid, 1);
      return {
        measures,
        tested: among(measures, testableAmong(measures, leastLesions('10%', patients))),
        volumes: lesions.map(volumeOf),
        sizes: lesions.map((runs) => ({ volume: floor * volumeOf(runs), floor, left: shareOnLeft(runs, cohort.grid) })),
        nihss: among(cohort.nihss, indices),
      };
    });
  const everyone = cohort.lesions.length;
  const drawn = new Map([18, 30, 60, 130, everyone].map((patients) => [patients, drawsOf(patients)]));
  const larger = [...drawn].filter(([patients]) => patients >= 60);
  const settings = [...[...drawn.keys()].map((patients) => [patients, 0]), [130, SITES], [everyone, SITES]];
  // A weaker effect in a larger cohort keeps the power away from 0 and 1.
  const causeAt = (patients: number): Simulation => withCause(Math.min(0.9, 6 / Math.sqrt(patients)));

  printTable(
    `Regions, in ${SETS} sets a cell`,
    ['Patients', ...Object.keys(VOLUME_NULLS), 'Mean', 'Power: curve', 'line'],
    settings.map(([patients, count]) => {
      const draws = drawn.get(patients) as Draw[];
      const sites = count ? range(patients).map((s) => s % count) : undefined;
      const [curve, line] = [CURVE, { volumeControl: 'covariate' }].map((given) =>
        draws.map((draw) => measureFinder(draw, sites, given)),
      );
      return [
        `${patients}${count ? ` in ${count} sites` : ''}`,
        ...withMean(Object.values(VOLUME_NULLS).map((simulate) => rateOf(draws, curve, simulate, sites))),
        ...[curve, line].map((finders) => fixed(rateOf(draws, finders, causeAt(patients), sites))),
      ];
    }),
  );
  printTable(
    `Regions within the hemispheres, in ${SETS} sets a cell`,
    ['Patients', ...Object.keys(SIDE_NULLS), 'Mean', 'Mean of the overall test', 'Power: within', 'overall'],
    larger.map(([patients, draws]) => {
      const [within, overall] = [
        draws.map(withinSidesFinder),
        draws.map((draw) => measureFinder(draw, undefined, CURVE)),
      ];
      const ratesOf = (finders: Finder[]): number[] =>
        Object.values(SIDE_NULLS).map((simulate) => rateOf(draws, finders, simulate));
      return [
        patients,
        ...withMean(ratesOf(within)),
        fixed(mean(ratesOf(overall))),
        ...[within, overall].map((finders) => fixed(rateOf(draws, finders, causeAt(patients)))),
      ];
    }),
  );
  printTable(
    'A hypothesis, a moderator and the intervals of odds ratios',
    [
      'Patients',
      'Hypothesis',
      'Moderator: equal groups',
      'a quarter, with twice the spread',
      'a quarter, with half the spread',
      'Coverage: binary',
      'ordinal',
    ],
    larger.map(([patients, draws]) => {
      const finders = draws.map((draw, k) =>
        measureFinder({ ...draw, measures: [anyTested(draw, new Random(k, 37))] }, undefined, CURVE),
      );
      const figures = [
        mean(Object.values(VOLUME_NULLS).map((simulate) => rateOf(draws, finders, simulate))),
        moderatorRate(draws, 0.5, 1),
        moderatorRate(draws, 0.25, 2),
        moderatorRate(draws, 0.25, 0.5),
        oddsCoverage(draws, [0.5]),
        oddsCoverage(draws, [-1, 0, 1, 2]),
      ];
      return [patients, ...figures.map((figure) => fixed(figure, 3))];
    }),
  );
}
