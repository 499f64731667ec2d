// The default of volume, and the clinical questions, on real acute lesions in both hemispheres. The measures are AAL's regions.
import { groupsWithinSides, modelWithinSides } from '../../core/analyses/study/robustness.ts';
import { mean, range, sum } from '../../core/arrays.ts';
import { candidatesOf } from '../../core/measures/conditional.ts';
import { doesAsWell, searchOf, trialsOf } from '../../core/measures/explanation.ts';
import { moderationOf } from '../../core/measures/moderation.ts';
import { explanationOf } from '../../core/measures/sets.ts';
import { testsOf } from '../../core/measures/tests.ts';
import { largestOf } from '../../core/permute/engine.ts';
import { featureEngine } from '../../core/permute/features.ts';
import { strataOf } from '../../core/permute/strata.ts';
import { Random } from '../../core/random.ts';
import type { Adjusted } from '../../core/sample/adjust.ts';
import { testDesign } from '../../core/sample/design.ts';
import { oddsFitter } from '../../core/sample/odds.ts';
import type { Sample } from '../../core/sample/sample.ts';
import { logistic } from '../../core/stats/logistic.ts';
import { fixed } from '../../core/text.ts';
import { printTable } from '../harness.ts';
import {
  acuteDraws,
  anyTested,
  causeAt,
  CURVE,
  DRAWS,
  rateOf,
  rootVolume,
  SETS,
  SIDE_NULLS,
  VOLUME_NULLS,
  withMean,
  type Draw,
} from './acute-scores.ts';
import { finderOf, lesionFinder, measureFinder, measureOptionsOf, type Finder } from './finders.ts';
import { standardised, withNoise } from './null-scores.ts';
import { LesionTrials, sampleOf } from './trial.ts';

const SITES = 6;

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

export async function acute(): Promise<void> {
  const { everyone, drawsOf } = await acuteDraws();
  const drawn = new Map([18, 30, 60, 130, everyone].map((patients) => [patients, drawsOf(patients)]));
  const larger = [...drawn].filter(([patients]) => patients >= 60);
  const settings = [...[...drawn.keys()].map((patients) => [patients, 0]), [130, SITES], [everyone, SITES]];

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

/** The same nulls for voxels. */
export async function acuteVoxels(): Promise<void> {
  const { drawsOf } = await acuteDraws();
  printTable(
    `Voxels, in ${SETS} sets a cell`,
    ['Patients', ...Object.keys(VOLUME_NULLS), 'Mean', 'Power: curve', 'line'],
    [30, 130].map((patients) => {
      const draws = drawsOf(patients);
      const trials = draws.map(({ cohort }) => new LesionTrials(cohort));
      const [curve, line] = [CURVE, {}].map((given) => trials.map((own) => lesionFinder(own, given)));
      return [
        patients,
        ...withMean(Object.values(VOLUME_NULLS).map((simulate) => rateOf(draws, curve, simulate))),
        ...[curve, line].map((finders) => fixed(rateOf(draws, finders, causeAt(patients)))),
      ];
    }),
  );
}

/** How often a named set holds a cause, with one to three causes among the tested regions. */
export async function namedSets(): Promise<void> {
  const [STUDIES, PATIENTS] = [90, 300];
  const draws = (await acuteDraws()).drawsOf(PATIENTS);
  const sets = range(STUDIES).flatMap((seed) => {
    const [draw, random] = [draws[seed % DRAWS], new Random(seed, 38)];
    const causes = range(1 + (seed % 3)).map(() => anyTested(draw, random));
    const each = causes.map(({ values }) => standardised(Array.from(values)));
    const own = withNoise(
      range(PATIENTS).map((s) => sum(each.map((values) => values[s]))),
      0.7,
      () => random.normal(),
    );
    const sample = sampleOf(rootVolume(draw).map((z, s) => z + own[s]));
    const options = measureOptionsOf({ ...CURVE, seed, permutations: 199 });
    const groups = strataOf(draw.volumes, options.strata as number);
    const candidates = candidatesOf(draw.tested, { sample, volumes: draw.volumes, groups }, options);
    const search = searchOf(candidates);
    const passed = trialsOf(search).map((trial) => doesAsWell(candidates, search, trial));
    return explanationOf(candidates, search, passed).sets.map(({ named, members }) => ({
      named,
      holds: causes.some(({ name }) => members.includes(name)),
    }));
  });
  printTable(
    `Sets in ${STUDIES} studies of ${PATIENTS} patients`,
    ['', 'Sets', 'That hold a cause'],
    [true, false].map((isNamed) => {
      const own = sets.filter(({ named }) => named === isNamed);
      return [isNamed ? 'Named' : 'Not named', own.length, own.filter(({ holds }) => holds).length];
    }),
  );
}
