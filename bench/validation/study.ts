import { jointTest } from '../../core/analyses/study/joint.ts';
import { mean, range } from '../../core/arrays.ts';
import { bundleMeasures, type Measure } from '../../core/measures/measures.ts';
import { fixed } from '../../core/text.ts';
import { printTable } from '../harness.ts';
import { lesionFinder, measureFinder, overallTestFinder, type Finder } from './finders.ts';
import { FociTrials } from './foci-trial.ts';
import { aalParcels, damageTo, hcpCuts, leftArea, sharesOf } from './moss.ts';
import { normalsOf, nullDeficits, NULLS, withNoise } from './null-scores.ts';
import { inProcesses } from './parallel.ts';
import { LesionTrials, sampleOf } from './trial.ts';
import { among, cohortNamed, COHORTS, drawOf } from './unequal.ts';

const SETS = 400;
const POWER_SETS = 100;
const DRAWS = 10;
const SHUFFLES = 399;
const ALPHA = 0.05;
/** The deficit's correlation with its cause, where power is measured. */
const EFFECT = 0.5;
const CAUSES = ['BA 45', 'The arcuate'];
const SETTINGS = COHORTS.flatMap((name) => [131, 60].map((subjects) => ({ name, subjects })));

/** For each null and each cause, how often these pass: the joint test, any of the four, and each of the four. */
export async function studyRates({ name, subjects }: (typeof SETTINGS)[number]): Promise<number[][]> {
  const whole = await cohortNamed(name);
  const cut = await hcpCuts(whole);
  const [regions, bundles] = [sharesOf(await aalParcels(whole)), bundleMeasures(cut.cuts, cut)];
  const causes = [
    damageTo(await leftArea(45), whole),
    bundles.find((own) => own.name === 'Association_ArcuateFasciculusL')?.values ?? [],
  ];
  const outcomes = [...NULLS, ...CAUSES].map((): number[][] => []);
  const draws = subjects < whole.lesions.length ? DRAWS : 1;
  for (const draw of range(draws)) {
    const indices = drawOf(whole, subjects, draw);
    const cohort = { ...whole, lesions: among(whole.lesions, indices) };
    const trials = new LesionTrials(cohort);
    const { region, volumes } = trials.layout;
    const given = { strata: 4 };
    const ofMeasures = (all: Measure[]): Finder =>
      measureFinder(
        { volumes, measures: all.map((own) => ({ ...own, values: among(own.values, indices) })) },
        undefined,
        given,
      );
    const finders = [
      lesionFinder(trials, given),
      ofMeasures(regions),
      ofMeasures(bundles),
      overallTestFinder(new FociTrials(cohort, region).training(volumes.map(Math.sin)), given),
    ];
    const passes = (deficits: number[], set: number): number[] => {
      const { p, each } = jointTest(
        finders.map((finder) => finder.draws(sampleOf(deficits), set, SHUFFLES)),
        ALPHA,
      );
      return [p, Math.min(...each), ...each].map((own) => Number(own <= ALPHA));
    };
    for (let set = draw; set < SETS; set += draws) {
      NULLS.forEach((score, k) => outcomes[k].push(passes(nullDeficits(score, volumes, normalsOf(set, score)), set)));
      if (set < POWER_SETS)
        causes.forEach((damage, k) =>
          outcomes[NULLS.length + k].push(
            passes(withNoise(among(damage, indices), EFFECT, normalsOf(set, 'power')), set),
          ),
        );
    }
  }
  return outcomes.map((sets) => sets[0].map((_, column) => mean(sets.map((own) => own[column]))));
}

export async function study(): Promise<void> {
  const rates = await inProcesses(import.meta.url, studyRates, SETTINGS);
  const cohorts = SETTINGS.map(({ name, subjects }) => `${name}, ${subjects}`);
  printTable(
    `The share of ${SETS} null studies that name a place (and in which any of the four parts alone passes)`,
    ['Cohort', ...NULLS],
    cohorts.map((cohort, i) => [
      cohort,
      ...NULLS.map((_, k) => `${fixed(rates[i][k][0], 3)} (${fixed(rates[i][k][1], 3)})`),
    ]),
  );
  printTable(
    `Power at r = ${EFFECT}, in ${POWER_SETS} studies`,
    ['Cohort', 'The cause', 'Study', 'Any of the four', 'Voxels', 'Regions', 'Bundles', 'Foci'],
    cohorts.flatMap((cohort, i) =>
      CAUSES.map((cause, k) => [cohort, cause, ...rates[i][NULLS.length + k].map((rate) => fixed(rate))]),
    ),
  );
}
