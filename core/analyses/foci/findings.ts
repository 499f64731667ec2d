import { range } from '../../arrays.ts';
import { runsOf } from '../../cohort/runs.ts';
import { fociModelBytes } from '../../foci/model.ts';
import { byVoxel } from '../../inference/corrections.ts';
import { surviving, type ThresholdedMap } from '../../inference/maps.ts';
import { loadNull } from '../../inference/nulls.ts';
import type { Job } from '../../job/analysis.ts';
import { Results } from '../../job/results.ts';
import { statisticOfTest } from '../../permute/lesion-engine.ts';
import { accuracyFor, type CrossValidated } from '../../sample/cross-validation.ts';
import { fittedOf } from '../../sample/fitted.ts';
import type { Score } from '../../sample/scores.ts';
import { NullDistribution } from '../../stats/fwer.ts';
import { boundedIntervals, symmetricIntervals } from '../../stats/intervals.ts';
import type { Accuracy } from '../../stats/summary.ts';
import type { FociOptions, ResolvedFociOptions } from './options.ts';
import { loadTraining, type Unpermuted } from './prepare.ts';
import { fociCosts, loadStability, NULL_COLUMNS, refitStage } from './stages.ts';
import { train } from './trainer.ts';

/** What the gate, the fit and the refits found. */
export interface Outcome extends CrossValidated {
  p: number;
  hasFoci: boolean;
  effects: number;
  /** The weight map, in deficit for each ml; and the share of the bootstrap samples. Both are zero without foci. */
  weights: Float64Array;
  stability: Float32Array;
  /** The t map where it survives at v = 1. */
  t: ThresholdedMap;
  accuracy: Accuracy | null;
}

/** Works out the outcome, and writes the null and the model. */
export async function outcomeFor(
  job: Job<FociOptions>,
  { scoreIndex, sample, options }: Score<ResolvedFociOptions>,
  { region }: Unpermuted,
  tested: NonNullable<Unpermuted['tested']>,
  results: Results,
): Promise<Outcome> {
  const { columns } = await loadNull(job, { costs: fociCosts }, scoreIndex);
  const [overall, largestT] = NULL_COLUMNS.map(
    (name) => new NullDistribution(columns.get(name) as Float32Array, options.alpha),
  );
  const [p, hasFoci] = [overall.p(tested.overall), overall.survives(tested.overall)];
  const training = await loadTraining(job, scoreIndex);
  const [trained] = train(training, [{ subjects: range(sample.subjects.length), hasFoci }]);
  const [predictions, stability] = await Promise.all([
    refitStage.predictions(job, scoreIndex),
    loadStability(job, scoreIndex, region.voxels.length),
  ]);

  const { values: observed } = sample.score;
  const { predicted, baseline } = predictions as CrossValidated;
  const used = [...trained.weights.keys()].filter((centre) => trained.weights[centre] !== 0);
  const interval =
    options.intervals === 'bounded'
      ? boundedIntervals(observed, predicted)
      : symmetricIntervals(observed, predicted, training.design.volumes);
  const { score, subjects, ...fitted } = fittedOf(sample, training.design, trained, interval);
  results.add(
    'model.json',
    fociModelBytes({
      score,
      subjects,
      p,
      mirror: options.mirror,
      ...fitted,
      grid: region.grid,
      mask: [...runsOf(region.voxels)],
      fwhm: options.fwhm,
      centres: used.map((centre) => training.centres[centre]),
      weights: used.map((centre) => trained.factor * trained.weights[centre]),
    }),
  );
  const t = byVoxel(tested.patchOf, tested.observed.statistic);
  return {
    p,
    hasFoci,
    effects: trained.effects,
    weights: training.gaussians.map(trained.weights),
    stability: hasFoci ? stability : stability.fill(0),
    t: {
      name: 't-fwer-v1',
      label: 'For comparison: the t map at v = 1',
      symbol: 't',
      meaning: statisticOfTest({ test: 't', tails: 1 }, tested.model).meaning,
      threshold: largestT.threshold,
      ...surviving(t, (index) => largestT.survives(t[index])),
    },
    predicted,
    baseline,
    accuracy: accuracyFor(sample, predictions as CrossValidated, options),
  };
}
