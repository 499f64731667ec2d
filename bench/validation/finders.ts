// Whether a kind finds anything for a set of scores, by its own models, strata, kernels and thresholds.
import { overallTestDesign, type Training } from '../../core/analyses/foci/trainer.ts';
import { regionsOptions } from '../../core/analyses/regions/options.ts';
import { range } from '../../core/arrays.ts';
import { Problems } from '../../core/errors.ts';
import type { Counts } from '../../core/inference/permute.ts';
import { parseOptions } from '../../core/job/options.ts';
import { measureEngine } from '../../core/measures/engine.ts';
import type { Found } from '../../core/measures/measures.ts';
import { withMeasureDefaults, type MeasureOptions } from '../../core/measures/options.ts';
import { rowsOf } from '../../core/measures/rows.ts';
import type { MeasureRow } from '../../core/measures/summary.ts';
import { testsOf } from '../../core/measures/tests.ts';
import { Engine, largestOf } from '../../core/permute/engine.ts';
import { featureEngine } from '../../core/permute/features.ts';
import { lesionEngine } from '../../core/permute/lesion-engine.ts';
import { shufflerOf } from '../../core/permute/shuffle.ts';
import type { Model } from '../../core/permute/tests/test.ts';
import { adjust } from '../../core/sample/adjust.ts';
import { shufflingOf } from '../../core/sample/exchangeability.ts';
import { modelOf } from '../../core/sample/model.ts';
import type { Sample } from '../../core/sample/sample.ts';
import { NullDistribution } from '../../core/stats/fwer.ts';
import { LesionTrials, sampleOf, verdictsOf } from './trial.ts';

const PERMUTATIONS = 199;
const ALPHA = 0.05;

/** Several samples are corrected jointly. Each set has shuffles of its own. */
export interface Finder {
  (samples: Sample[], set: number): boolean;
  /** The observed statistic of one sample, and that of each of so many shuffles. */
  draws(sample: Sample, set: number, shuffles: number): { observed: number; shuffled: Float32Array };
}

type Scores = Pick<Model, 'scores' | 'withVolumeFit'>;

/** An engine reads its model's scores at each shuffle, so one serves every set. */
export function finderOf(
  engine: Pick<Engine, 'run'>,
  model: Scores,
  scoresOf: (sample: Sample) => Scores,
  observe: () => number,
): Finder {
  const use = ({ scores, withVolumeFit }: Scores): unknown => Object.assign(model, { scores, withVolumeFit });
  const draws: Finder['draws'] = (sample, set, shuffles) => {
    use(scoresOf(sample));
    return { observed: observe(), shuffled: engine.run(set * shuffles, (set + 1) * shuffles) };
  };
  const finds = (samples: Sample[], set: number): boolean => {
    const all = samples.map(scoresOf);
    const observed = Math.max(...all.map((scores) => (use(scores), observe())));
    const run = (from: number, to: number): Float32Array =>
      all
        .map((scores) => (use(scores), engine.run(set * PERMUTATIONS + from, set * PERMUTATIONS + to)))
        .reduce((a, b) => a.map((value, i) => Math.max(value, b[i])));
    return verdictsOf({ columns: ['v1'], run }, [observed], { permutations: PERMUTATIONS, alpha: ALPHA }).v1.found;
  };
  return Object.assign(finds, { draws });
}

export function lesionFinder(trials: LesionTrials, given: Record<string, unknown>): Finder {
  const { volumes } = trials.layout;
  const options = trials.options({ ...given, v: [1] });
  const design = trials.design(volumes.map(Math.sin), { ...given, v: [1] });
  const [shuffle, unshuffled] = [shufflerOf(volumes.length, 1, design.blocks), Uint16Array.from(volumes.keys())];
  const engine = lesionEngine(design, (index) => (index < 0 ? unshuffled : shuffle(index)));
  return finderOf(
    engine,
    design.model,
    (sample) => modelOf(sample, volumes, options, () => {}),
    () => engine.run(-1, 0)[0],
  );
}

export function overallTestFinder(training: Training, given: Record<string, unknown>): Finder {
  const sample = sampleOf(training.design.deficit, training.design.blocks);
  const options = { ...shufflingOf(given, [sample], 'if few'), seed: 1, alpha: ALPHA, permutations: PERMUTATIONS };
  const subjects = range(sample.subjects.length);
  const design = overallTestDesign(training, subjects, options);
  const engine = featureEngine(design);
  const scoresOf = ({ score }: Sample): Scores =>
    adjust({ ...training.design, deficit: score.values }, options.slopeShare);
  return finderOf(engine, design.model, scoresOf, () => largestOf(engine));
}

/** Lesion volume is a straight line, unless the curve is given. */
export const measureOptionsOf = (given: Record<string, unknown>): MeasureOptions =>
  withMeasureDefaults(
    parseOptions(regionsOptions, { scores: 'table', deficit: 'high', volumeControl: 'covariate', ...given }),
    [],
    new Problems(),
  );

export function measureFinder(found: Found, sites: number[] | undefined, given: Record<string, unknown>): Finder {
  const options = measureOptionsOf({ ...given, ...(sites && { blocks: 'site' }) });
  const { design } = testsOf({ ...found, sample: sampleOf(found.volumes.map(Math.sin), sites) }, options, () => {});
  const engine = featureEngine(design);
  const scoresOf = (sample: Sample): Scores => modelOf(sample, found.volumes, { ...options, test: 't' }, () => {});
  return finderOf(engine, design.model, scoresOf, () => largestOf(engine));
}

/** The rows of `regions`, in full. */
export function measureRowsOf(found: Found, sample: Sample, options: MeasureOptions, parametric = false): MeasureRow[] {
  const tests = testsOf({ ...found, sample }, options, () => {});
  const counts: Counts = { bonferroni: 0, fdr: 0 };
  const largest = new NullDistribution(measureEngine(tests.design).run(0, options.permutations, counts), options.alpha);
  return rowsOf(tests, largest, options.tails, parametric ? undefined : counts.reached);
}
