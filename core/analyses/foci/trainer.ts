import { FeatureMatrix } from '../../foci/feature-matrix.ts';
import { fitSingleEffects, type SingleEffects } from '../../foci/single-effects.ts';
import { largestOf } from '../../permute/engine.ts';
import { featureEngine, featureValues, type FeatureDesign } from '../../permute/features.ts';
import { bootstrapSample } from '../../random.ts';
import { adjust } from '../../sample/adjust.ts';
import {
  logOddsPerUnit,
  predictorOf,
  type Fitter,
  type PredictionDesign,
  type Predictor,
} from '../../sample/cross-validation.ts';
import { columnsOf, designAmong, without, type DesignMatrix } from '../../sample/design.ts';
import { groupsOf, innerPermutations } from '../../sample/exchangeability.ts';
import { NullDistribution } from '../../stats/fwer.ts';
import type { ResolvedFociOptions } from './options.ts';

/** All that a fit needs: the design, and each subject's features. */
export interface Training {
  design: PredictionDesign;
  matrix: FeatureMatrix;
}

/** A model of the deficit. Without foci it has no weights, and is the baseline. */
export interface Trained extends SingleEffects, Predictor {
  /** From the weighted sum of a lesion to what it adds. It is 1, except where the model gives log odds. */
  factor: number;
}

/** The side of the lesion is for predictions only. Foci, their test and their centre are not adjusted for it. */
export const fociDesign = (design: DesignMatrix): DesignMatrix => without(design, 'side');

type TestOptions = Pick<ResolvedFociOptions, 'strata' | 'slopeShare' | 'seed' | 'alpha' | 'permutations'>;

/** The overall test in these subjects: the largest correlation of any feature with the deficit, against permutations within strata. */
export function overallTestDesign(
  { design, matrix }: Training,
  subjects: number[],
  { strata, slopeShare, seed }: TestOptions,
): FeatureDesign {
  const own = designAmong(fociDesign(design), subjects);
  const model = adjust(own, slopeShare);
  const values = featureValues(matrix.features, model, (j, target) => {
    const feature = matrix.feature(j);
    for (let k = 0; k < subjects.length; k++) target[k] = feature[subjects[k]];
  });
  return { model, values, tails: 1, seed, blocks: groupsOf(own, strata) };
}

/** How often each of `n` subjects is among these. */
function countsOf(subjects: number[], n: number): number[] {
  const counts = new Array<number>(n).fill(0);
  for (const subject of subjects) counts[subject]++;
  return counts;
}

const fitFoci = ({ design, matrix }: Training, samples: number[][]): SingleEffects[] =>
  fitSingleEffects(
    matrix,
    columnsOf(fociDesign(design)),
    design.deficit,
    samples.map((subjects) => countsOf(subjects, design.deficit.length)),
  );

/** A model for each sample of subjects. It has foci only if its overall test is significant. */
export function train(training: Training, samples: { subjects: number[]; hasFoci: boolean }[]): Trained[] {
  const { design, matrix } = training;
  const fits = fitFoci(
    training,
    samples.filter(({ hasFoci }) => hasFoci).map(({ subjects }) => subjects),
  );
  return samples.map(({ subjects, hasFoci }) => {
    const fit = hasFoci ? (fits.shift() as SingleEffects) : { weights: new Float64Array(matrix.features), effects: 0 };
    const [sums] = matrix.combine([fit.weights]);
    const factor = design.scale === 'logistic' ? logOddsPerUnit(design, subjects, sums) : 1;
    return {
      ...fit,
      factor,
      ...predictorOf(
        design,
        subjects,
        sums.map((own) => factor * own),
      ),
    };
  });
}

/** For cross-validation: the overall test is repeated in each fold, as the fit is. */
export function foldFit(training: Training, options: TestOptions): Fitter {
  const isSignificant = (subjects: number[]): boolean => {
    const engine = featureEngine(overallTestDesign(training, subjects, options));
    return new NullDistribution(engine.run(0, innerPermutations(options)), options.alpha).survives(largestOf(engine));
  };
  return (trainings) =>
    train(
      training,
      trainings.map((subjects) => ({ subjects, hasFoci: isSignificant(subjects) })),
    );
}

/** Fits to subjects drawn with replacement. */
export const bootstrapFits = (training: Training, numbers: number[], seed: number): SingleEffects[] =>
  fitFoci(
    training,
    numbers.map((number) => bootstrapSample(training.design.deficit.length, seed, number)),
  );
