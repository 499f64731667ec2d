import { featuresOf, variablesOf } from '../../core/analyses/foci/prepare.ts';
import { gateDesign, largestOf, predictFold, train, type Training } from '../../core/analyses/foci/trainer.ts';
import { dot, range } from '../../core/arrays.ts';
import type { Cohort } from '../../core/cohort/assemble.ts';
import { volumeOf } from '../../core/cohort/runs.ts';
import { centresIn, Gaussians } from '../../core/foci/centres.ts';
import { FeatureMatrix } from '../../core/foci/feature-matrix.ts';
import { halfWidth, intervalFrom } from '../../core/foci/model.ts';
import { FOCUS_SHARE, focusCut } from '../../core/foci/single-effects.ts';
import { millilitres } from '../../core/image/grid.ts';
import type { Region } from '../../core/image/write.ts';
import { featureEngine } from '../../core/permute/features.ts';
import { FOLDS } from '../../core/stats/accuracy.ts';
import { sampleOf, verdictsOf } from './trial.ts';

const OPTIONS = { strata: 6, alpha: 0.05, permutations: 999 };
const FWHM = 16;

/** Foci for many scores on one cohort, by the pipeline's own features, gate and fit. */
export class FociTrials {
  private readonly gaussians: Gaussians;
  private readonly matrix: FeatureMatrix;
  private readonly volumes: number[];

  constructor(
    private readonly cohort: Cohort,
    private readonly region: Region,
  ) {
    const centres = centresIn(region);
    this.gaussians = new Gaussians(region, centres, FWHM);
    this.matrix = new FeatureMatrix(featuresOf(cohort, this.gaussians, centres.length), cohort.lesions.length);
    this.volumes = cohort.lesions.map(volumeOf);
  }

  opens(deficits: number[], seed: number): boolean {
    return gateOpens(this.training(deficits), [...deficits.keys()], seed);
  }

  /** The voxels in the foci. */
  foci(deficits: number[], seed: number): Uint32Array {
    const { weights } = train(
      this.training(deficits),
      deficits.map(() => 1),
      this.opens(deficits, seed),
    );
    const map = this.gaussians.map(weights, FOCUS_SHARE);
    const cut = focusCut(map);
    return this.region.voxels.filter((_, place) => map[place] > cut);
  }

  /** Makes a model from the scores of `known`, and says for each other subject whether its 95% interval holds the score. */
  covered(deficits: number[], known: number[], seed: number): Map<number, boolean> {
    const all = this.training(deficits);
    const own = (values: ArrayLike<number>): number[] => known.map((s) => values[s]);
    const features = new Float32Array(all.matrix.features * known.length);
    for (let j = 0; j < all.matrix.features; j++) features.set(own(all.matrix.feature(j)), j * known.length);
    const seen = {
      matrix: new FeatureMatrix(features, known.length),
      nuisance: all.nuisance.map(own),
      deficit: own(deficits),
      volumes: own(all.volumes),
    };
    const ml = this.volumes.map((voxels) => millilitres(this.cohort.grid, voxels));
    const heldOut = range(FOLDS).flatMap((fold) => predictFold(seen, fold, { ...OPTIONS, seed }));
    const interval = intervalFrom(
      heldOut.map(({ subject, predicted }) => seen.deficit[subject] - predicted),
      heldOut.map(({ subject }) => ml[known[subject]]),
    );
    const { weights, line } = train(
      seen,
      known.map(() => 1),
      gateOpens(seen, [...known.keys()], seed),
    );
    const explained = all.matrix.combine(weights);
    const error = (s: number): number =>
      deficits[s] -
      explained[s] -
      dot(
        line,
        all.nuisance.map((column) => column[s]),
      );
    return new Map(
      [...deficits.keys()]
        .filter((s) => !known.includes(s))
        .map((s) => [s, Math.abs(error(s)) <= halfWidth(interval, ml[s])]),
    );
  }

  private training(deficits: number[]): Training {
    return { ...variablesOf(sampleOf(deficits), this.volumes, this.cohort.grid, 'high'), matrix: this.matrix };
  }
}

function gateOpens(training: Training, subjects: number[], seed: number): boolean {
  const engine = featureEngine(gateDesign(training, subjects, { ...OPTIONS, seed }));
  return verdictsOf(engine, [largestOf(engine)], OPTIONS).v1.found;
}
