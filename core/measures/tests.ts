import { dot, extent, range } from '../arrays.ts';
import { optionError } from '../errors.ts';
import { featureEngine, featureShape, featureValues, type FeatureDesign } from '../permute/features.ts';
import type { Model } from '../permute/tests/test.ts';
import { eachAlone } from '../sample/comparison.ts';
import { testDesign } from '../sample/design.ts';
import { shuffleGroups } from '../sample/exchangeability.ts';
import { testOfFeatures, type MainTest } from '../sample/main-test.ts';
import { checkSample, modelOf } from '../sample/model.ts';
import type { Sample } from '../sample/sample.ts';
import { leftOutWarnings } from '../sample/sentences.ts';
import type { Compared } from '../sample/summary.ts';
import { leastLesions } from '../sample/territory.ts';
import { effectFitter } from '../stats/effects.ts';
import { isConstant, residualsOf } from '../stats/regression.ts';
import { plural } from '../text.ts';
import { damagedIn, type Found, type Measure } from './measures.ts';
import type { MeasureOptions } from './options.ts';

/** The unpermuted tests of a table of measures. */
export interface MeasureTests {
  sample: Sample;
  volumes: number[];
  measures: Measure[];
  /** The indices of the measures that are tested, and for each of those its t and its effect on the deficit. */
  tested: number[];
  t: Float64Array;
  effects: { slope: number; se: number }[];
  /** In a comparison: the t of each score alone. */
  alone: Float64Array[];
  df: number;
  /** In how many subjects a tested measure is damaged, at the least. */
  least: number;
  groups?: number[];
}

export const testableAmong = (measures: Measure[], least: number): number[] =>
  range(measures.length).filter((m) => damagedIn(measures[m]) >= least && !isConstant(measures[m].values));

/** `noun` is what a measure is called, such as "region". */
export function testsOf(
  { sample, measures, volumes }: Found & { sample: Sample },
  options: MeasureOptions,
  warn: (message: string) => void,
  noun = 'region',
): MeasureTests & { design: FeatureDesign } {
  checkSample(sample);
  leftOutWarnings(sample).forEach(warn);
  const model = modelOf(sample, volumes, { ...options, test: 't' }, warn);
  const least = leastLesions(options.minLesions, volumes.length);
  const tested = testableAmong(measures, least);
  if (tested.length === 0)
    throw optionError(
      'minLesions',
      `none of the ${plural(measures.length, noun)} is damaged in at least ${least} subjects, and unequally. Lower it, or check that the lesions and the ${noun}s share one space.`,
    );
  const groups = shuffleGroups(sample, volumes, model.scores, options, warn);
  const values = featureValues(tested.length, model, (k, target) => target.set(measures[tested[k]].values));
  const design = { model, values, tails: options.tails, seed: options.seed, blocks: groups };
  const { df } = featureShape(design);
  const observed = (own: Model): Float64Array => featureEngine({ ...design, model: own }).observe().statistic;
  const t = observed(model);
  const alone = eachAlone(sample).map((own) => observed(modelOf(own, volumes, { ...options, test: 't' }, warn)));
  // The model's scores have unit length; their product with the deficit is the length that they had.
  const spread = Math.abs(dot(model.scores, sample.score.values));
  const fit = effectFitter(model.scores, model.basis);
  const effects = tested.map((m, k) => {
    const left = residualsOf(measures[m].values, model.basis);
    const se = spread / Math.sqrt((df + t[k] ** 2) * dot(left, left));
    if (t[k] === 0 && !(se < 1e6 * spread)) return { slope: 0, se: 0 };
    const robust = options.methods === '0.3' ? undefined : fit(measures[m].values);
    return { slope: t[k] * se, se: Math.max(se, spread * (robust?.robustSe ?? 0)) };
  });
  return { design, sample, volumes, measures, tested, t, effects, alone, df, least, groups };
}

export const testOfMeasures = (
  features: FeatureDesign,
  { sample, volumes, measures, tested }: MeasureTests,
  { volumeControl, slopeShare }: MeasureOptions,
): Omit<MainTest, 'shuffled'> => ({
  ...testOfFeatures(
    features,
    tested.map((m) => damagedIn(measures[m])),
  ),
  design: testDesign(sample, volumes, volumeControl),
  slopeShare,
});

/** A comparison's result, with the measure that is strongest for the first score by itself. */
export function withStrongest(compared: Compared | undefined, tests?: MeasureTests): Compared | undefined {
  if (!compared || !tests) return compared;
  const [, t] = extent(tests.alone[0]);
  return { ...compared, strongest: { region: tests.measures[tests.tested[tests.alone[0].indexOf(t)]].name, t } };
}
