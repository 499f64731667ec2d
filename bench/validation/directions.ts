// How often the warning on a score's direction fires, when the direction is right and when it is wrong.
import { range } from '../../core/arrays.ts';
import { testableAmong, testsOf } from '../../core/measures/tests.ts';
import { lesionEngine } from '../../core/permute/lesion-engine.ts';
import { Random } from '../../core/random.ts';
import { directionWarnings } from '../../core/sample/direction.ts';
import { leastLesions } from '../../core/sample/territory.ts';
import { fixed } from '../../core/text.ts';
import { printTable } from '../harness.ts';
import { measureOptionsOf } from './finders.ts';
import { mossCohort, regionDamage } from './moss.ts';
import { normalsOf, withNoise } from './null-scores.ts';
import { inProcesses } from './parallel.ts';
import { soopCohort } from './soop.ts';
import { LesionTrials, sampleOf } from './trial.ts';
import { among, drawOf } from './unequal.ts';

const SETS = 300;
const DRAWS = 10;
const SETTINGS = [
  ...[30, 60, 131].map((subjects) => ({ name: 'moss', subjects })),
  ...[30, 60, 131, 484].map((subjects) => ({ name: 'soop', subjects })),
];
/** The deficit's correlation with the damage to one region, which is drawn from those that can be tested. */
const EFFECTS = [0, 0.5, 0.7];

/** For each effect, and for voxels and regions: the share of right directions that are doubted, and of wrong ones. */
export async function directionRates({ name, subjects }: (typeof SETTINGS)[number]): Promise<number[][][]> {
  const whole = name === 'moss' ? await mossCohort() : await soopCohort();
  const regions = await regionDamage(whole);
  const rates = EFFECTS.map(() => range(2).map(() => [0, 0]));
  const draws = subjects < whole.lesions.length ? DRAWS : 1;
  for (const draw of range(draws)) {
    const drawn = drawOf(whole, subjects, draw);
    const trials = new LesionTrials({ ...whole, lesions: among(whole.lesions, drawn) });
    const { volumes } = trials.layout;
    const measures = regions.map((region) => ({ ...region, values: among(region.values, drawn) }));
    const options = measureOptionsOf({});
    const causes = testableAmong(measures, leastLesions(options.minLesions, subjects));
    for (let set = draw; set < SETS; set += draws)
      EFFECTS.forEach((effect, e) => {
        const cause = measures[causes[new Random(set).below(causes.length)]];
        const sample = sampleOf(withNoise(cause.values, effect, normalsOf(set, 'power')));
        const statistics = [
          lesionEngine(trials.design(sample.score.values, { v: [1] })).observe().statistic,
          testsOf({ sample, measures, volumes }, options, () => {}).t,
        ];
        statistics.forEach((t, kind) => {
          const wrong = { ...sample, score: { ...sample.score, deficit: 'low' as const } };
          const warnings = [
            directionWarnings(sample, volumes, t),
            directionWarnings(
              wrong,
              volumes,
              t.map((own) => -own),
            ),
          ];
          warnings.forEach(({ length }, k) => (rates[e][kind][k] += length / SETS));
        });
      });
  }
  return rates;
}

export async function directions(): Promise<void> {
  const rates = await inProcesses(import.meta.url, directionRates, SETTINGS);
  printTable(
    `The share of ${SETS} scores whose direction is doubted: when it is right, and when it is wrong`,
    ['Cohort', ...EFFECTS.flatMap((effect) => ['`lesion`', '`regions`'].map((kind) => `r = ${effect}, ${kind}`))],
    SETTINGS.map(({ name, subjects }, i) => [
      `${name}, ${subjects}`,
      ...rates[i].flat().map(([right, wrong]) => `${fixed(right, 3)}, ${fixed(wrong)}`),
    ]),
  );
}
