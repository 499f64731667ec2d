// What a reviewer would ask of a finding. docs/methods.md defines each check.
import { extent, indicesAbove, mean, range } from '../../arrays.ts';
import type { Engine } from '../../permute/engine.ts';
import { featureEngine, featureShape, featureValues } from '../../permute/features.ts';
import { toUnitLength } from '../../permute/shuffled-scores.ts';
import { adjust, type Adjusted } from '../../sample/adjust.ts';
import { lesionTerms, type LesionSize, type TermName } from '../../sample/design.ts';
import { groupsOf, innerPermutations } from '../../sample/exchangeability.ts';
import type { MainTest, Variation } from '../../sample/main-test.ts';
import type { Sample } from '../../sample/sample.ts';
import { foldsOf } from '../../stats/accuracy.ts';
import { tWithoutEach } from '../../stats/effects.ts';
import { NullDistribution } from '../../stats/fwer.ts';
import { deviationOf, residualsOf, spanOf } from '../../stats/regression.ts';
import { jointTest } from './joint.ts';
import type { ResolvedStudyOptions } from './options.ts';
import type { Replication } from './summary.ts';

/** Of each test, so many of the features that pass are tried without each patient. */
const MOST_FEATURES = 200;
const FEWEST_DF = 5;
/** A value is far out of line when it is this many deviations from the others, past a gap of this share of their range. */
const FAR = 4;
const GAP = 0.3;
const MOST_OUTLIERS = 3;

type Options = Pick<ResolvedStudyOptions, 'permutations' | 'alpha' | 'seed' | 'strata'>;

const negated = ({ basis, scores, withVolumeFit }: Adjusted): Adjusted => ({
  basis,
  scores: scores.map((value) => -value),
  withVolumeFit: withVolumeFit && { ...withVolumeFit, values: withVolumeFit.values.map((value) => -value) },
});

/** The observed largest t and its null. A comparison was free to come out either way, so its null covers `bothWays`. */
function testOf(
  engineOf: (model: Adjusted) => Engine,
  model: Adjusted,
  bothWays: boolean,
  options: Options,
): { observed: number; shuffled: Float32Array; empty: boolean } {
  const engine = engineOf(model);
  const { statistic } = engine.observe();
  const shuffled = engine.run(0, innerPermutations(options));
  const other = bothWays ? engineOf(negated(model)).run(0, shuffled.length) : shuffled;
  return {
    observed: extent(statistic)[1],
    shuffled: shuffled.map((value, i) => Math.max(value, other[i])),
    empty: statistic.every((t) => t === 0),
  };
}

/** The overall p of the same tests with other models, or in another variation. Null where nothing is left to test. */
export function retest(
  mainTests: MainTest[],
  models: Adjusted[],
  bothWays: boolean,
  options: Options,
  variation?: Variation,
): number | null {
  const tests = mainTests
    .map((mainTest, k) => testOf((model) => mainTest.engine(model, variation), models[k], bothWays, options))
    .filter(({ empty }) => !empty);
  return tests.length ? jointTest(tests, options.alpha).p : null;
}

const SIDE_TERMS: TermName[] = ['rootLeft', 'logLeft', 'rootRight', 'logRight'];

/** A model with each hemisphere's lesion volume among its terms. */
export const modelWithinSides = (
  { design, slopeShare }: Pick<MainTest, 'design' | 'slopeShare'>,
  sizes: LesionSize[],
): Adjusted => adjust({ ...design, terms: [...design.terms, ...lesionTerms(sizes, SIDE_TERMS)] }, slopeShare);

/** Strata within the side that holds most of the lesion, and within any blocks. */
export const groupsWithinSides = (
  sizes: LesionSize[],
  blocks: number[] | undefined,
  strata: Options['strata'],
): number[] | undefined =>
  groupsOf(
    {
      volumes: sizes.map(({ volume }) => volume),
      blocks: sizes.map(({ left = 0.5 }, s) => 2 * (blocks?.[s] ?? 0) + Number(left >= 0.5)),
    },
    strata,
  );

/** For each subject left out: the largest t of what passed, as a multiple of its test's threshold. At 1 or less, nothing passes. */
export function marginsWithoutEach(tests: { mainTest: MainTest; t: Float64Array; threshold: number }[]): number[] {
  const margins = Array.from(tests[0].mainTest.model.scores, () => 0);
  for (const { mainTest, t, threshold } of tests) {
    const passing = [...indicesAbove(t, threshold)].sort((a, b) => t[b] - t[a]).slice(0, MOST_FEATURES);
    for (const index of passing)
      tWithoutEach(mainTest.feature(index), mainTest.model.scores, mainTest.model.basis).forEach(
        (own, s) => (margins[s] = Math.max(margins[s], own / Math.max(threshold, 1e-9))),
      );
  }
  return margins;
}

/** The places of the few values, at either end, that lie far from all the rest. The rare value of a binary score is not one. */
export function outliersOf(values: number[]): number[] {
  return [1, -1].flatMap((side) => {
    const inward = range(values.length).sort((a, b) => side * (values[b] - values[a]));
    for (let count = Math.min(MOST_OUTLIERS, Math.floor(values.length / 10)); count > 0; count--) {
      const [nearest, rest] = [values[inward[count - 1]], inward.slice(count).map((s) => values[s])];
      const [least, greatest] = extent(rest);
      if (
        new Set(rest).size > 2 &&
        Math.abs(nearest - rest[0]) > GAP * (greatest - least) &&
        Math.abs(nearest - mean(rest)) > FAR * deviationOf(rest)
      )
        return inward.slice(0, count);
    }
    return [];
  });
}

/** The scores and the nuisance of some subjects alone. */
function modelAmong({ scores, basis: whole }: Adjusted, subjects: number[]): Adjusted {
  const own = (values: ArrayLike<number>): number[] => subjects.map((s) => values[s]);
  const { basis } = spanOf(whole.map(own));
  return { basis, scores: toUnitLength(residualsOf(own(scores), basis)) };
}

/** One for each half; none where the halves are too small, or where one has nothing to test. */
export function halvesOf(
  mainTests: MainTest[],
  volumes: number[],
  { blocks: sites, compared }: Sample,
  options: Options,
): Replication[] {
  const [n, blocks] = [volumes.length, sites?.values];
  const folds = foldsOf(n, options.seed);
  const halves = [0, 1].map((half) => range(n).filter((s) => folds[s] % 2 === half));
  if (mainTests.some(({ model }) => halves[1].length - model.basis.length - 1 < FEWEST_DF)) return [];
  const each = halves.flatMap((finding, half) => {
    const strongest = mainTests.map((mainTest) => {
      // The other half's scores are zero, and so have no say.
      const scores = new Float64Array(n);
      modelAmong(mainTest.model, finding).scores.forEach((value, k) => (scores[finding[k]] = value));
      const t = mainTest.engine({ basis: mainTest.model.basis, scores }).observe().statistic;
      const [, largest] = extent(t);
      return { mainTest, largest, index: t.indexOf(largest) };
    });
    const { mainTest, index } = strongest.reduce((a, b) => (b.largest > a.largest ? b : a));
    const testing = halves[1 - half];
    const own = (values: ArrayLike<number>): number[] => testing.map((s) => values[s]);
    const model = modelAmong(mainTest.model, testing);
    const design = {
      model,
      values: featureValues(1, model, (_, target) => target.set(own(mainTest.feature(index)))),
      tails: 1,
      seed: options.seed,
      blocks: groupsOf({ volumes: own(volumes), blocks: blocks && own(blocks) }, options.strata),
    };
    const engineOf = (own: Adjusted): Engine => featureEngine({ ...design, model: own });
    const { observed: t, shuffled, empty } = testOf(engineOf, model, compared !== undefined, options);
    if (empty) return [];
    return { r: t / Math.sqrt(featureShape(design).df + t * t), p: new NullDistribution(shuffled, options.alpha).p(t) };
  });
  return each.length === halves.length ? each : [];
}
