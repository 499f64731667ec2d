import { featuresOf } from '../../core/analyses/foci/prepare.ts';
import { foldFit, overallTestDesign, train, type Training } from '../../core/analyses/foci/trainer.ts';
import { dot, range } from '../../core/arrays.ts';
import type { Cohort } from '../../core/cohort/assemble.ts';
import { centresIn, Gaussians } from '../../core/foci/centres.ts';
import { FeatureMatrix } from '../../core/foci/feature-matrix.ts';
import { FOCUS_SHARE, focusCut } from '../../core/foci/single-effects.ts';
import type { Region } from '../../core/image/write.ts';
import { largestOf } from '../../core/permute/engine.ts';
import { featureEngine } from '../../core/permute/features.ts';
import { predictFolds } from '../../core/sample/cross-validation.ts';
import { designAmong, rowOf, type VolumeControl } from '../../core/sample/design.ts';
import { predictionDesign } from '../../core/sample/fitted.ts';
import { FOLDS } from '../../core/stats/accuracy.ts';
import { boundedIntervals, intervalAround } from '../../core/stats/intervals.ts';
import { sampleOf, verdictsOf } from './trial.ts';

const OPTIONS = { strata: 4, slopeShare: 0.5, alpha: 0.05, permutations: 999 };
const FWHM = 16;

/** Foci for many scores on one cohort, by the pipeline's own features, gate and fit. */
export class FociTrials {
  private readonly gaussians: Gaussians;
  private readonly matrix: FeatureMatrix;

  constructor(
    private readonly cohort: Cohort,
    private readonly region: Region,
    private readonly volumeControl: VolumeControl = 'covariate',
  ) {
    const centres = centresIn(region);
    this.gaussians = new Gaussians(region, centres, FWHM);
    this.matrix = new FeatureMatrix(featuresOf(cohort, this.gaussians, centres.length), cohort.lesions.length);
  }

  opens(deficits: number[], seed: number): boolean {
    return isSignificant(this.training(deficits), [...deficits.keys()], seed);
  }

  /** The voxels in the foci. */
  foci(deficits: number[], seed: number): Uint32Array {
    const [{ weights }] = train(this.training(deficits), [
      { subjects: range(deficits.length), hasFoci: this.opens(deficits, seed) },
    ]);
    const map = this.gaussians.map(weights, FOCUS_SHARE);
    const cut = focusCut(map);
    return this.region.voxels.filter((_, index) => map[index] > cut);
  }

  /** Makes a model from the scores of `known`, and gives each other subject's prediction, and whether its 95% interval holds the score. */
  covered(deficits: number[], known: number[], seed: number): { predicted: number; inside: boolean }[] {
    const all = this.training(deficits);
    const own = (values: ArrayLike<number>): number[] => known.map((s) => values[s]);
    const features = new Float32Array(all.matrix.features * known.length);
    for (let j = 0; j < all.matrix.features; j++) features.set(own(all.matrix.feature(j)), j * known.length);
    const seen = {
      matrix: new FeatureMatrix(features, known.length),
      design: { ...all.design, ...designAmong(all.design, known) },
    };
    const heldOut = predictFolds(seen.design, foldFit(seen, { ...OPTIONS, seed }), range(FOLDS), seed);
    const intervals = boundedIntervals(
      heldOut.map(({ subject }) => seen.design.deficit[subject]),
      heldOut.map(({ predicted }) => predicted),
    );
    const [{ weights, line }] = train(seen, [
      { subjects: range(known.length), hasFoci: isSignificant(seen, [...known.keys()], seed) },
    ]);
    const [explained] = all.matrix.combine([weights]);
    return [...deficits.keys()]
      .filter((s) => !known.includes(s))
      .map((s) => {
        const predicted = explained[s] + dot(line, rowOf(all.design, s));
        const [lower, upper] = intervalAround(intervals, predicted, NaN);
        return { predicted, inside: lower <= deficits[s] && deficits[s] <= upper };
      });
  }

  training(deficits: number[], sites?: number[]): Training {
    return {
      design: predictionDesign(
        sampleOf(deficits, sites),
        { ...this.cohort, leftShares: undefined },
        { volumeControl: this.volumeControl, scoreType: 'continuous' },
      ),
      matrix: this.matrix,
    };
  }
}

function isSignificant(training: Training, subjects: number[], seed: number): boolean {
  const engine = featureEngine(overallTestDesign(training, subjects, { ...OPTIONS, seed }));
  return verdictsOf(engine, [largestOf(engine)], OPTIONS).v1.found;
}
