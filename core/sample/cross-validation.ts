// Ten-fold cross-validation of any model that adds a measure of damage to the terms of a design.
import { dot, extent, range } from '../arrays.ts';
import { accuracyOf, binaryAccuracyOf, foldsOf } from '../stats/accuracy.ts';
import { fitLogistic, logistic } from '../stats/logistic.ts';
import { coefficientsOf, spanOf } from '../stats/regression.ts';
import type { Accuracy } from '../stats/summary.ts';
import { columnsOf, designAmong, rowOf, type DesignMatrix } from './design.ts';
import type { Sample } from './sample.ts';
import { asLevels, scoreTypeOf, type Typed } from './score-type.ts';
import { oriented, type Direction } from './variables.ts';

export interface PredictionDesign extends DesignMatrix {
  /**
   * How the sum of a model's terms becomes a prediction: as it is; limited to the range of the scores that were seen; or,
   * for a binary score, as log odds.
   */
  scale: 'unlimited' | 'limited' | 'logistic';
  /** Which end of the score the deficit is. */
  direction: Direction;
}

/** A fitted model of the deficit. */
export interface Predictor {
  /** What the location of the lesion adds, for every subject of the design. */
  added: ArrayLike<number>;
  /** The coefficients of the design's terms beside that, and alone. */
  line: number[];
  baseline: number[];
}

/** Firth's logistic regression on columns that may be collinear. A column that follows from those before it gets 0. */
function logisticCoefficients(columns: ArrayLike<number>[], events: number[], offset?: number[]): number[] {
  const { logOdds } = fitLogistic(spanOf(columns).basis, events, { penalty: 'firth', offset });
  return coefficientsOf(
    columns,
    logOdds.map((own, s) => own - (offset?.[s] ?? 0)),
  );
}

/** Whether each of some subjects has the deficit. The levels come from everyone, since these may all have the same. */
export function eventsAmong({ deficit }: DesignMatrix, subjects: number[]): number[] {
  const events = asLevels(deficit);
  return subjects.map((s) => events[s]);
}

/** Completes a model in the `training` subjects: by least squares, or for a binary score by logistic regression. */
export function predictorOf(design: PredictionDesign, training: number[], added: ArrayLike<number>): Predictor {
  const own = designAmong(design, training);
  const [columns, offset] = [columnsOf(own), training.map((s) => added[s])];
  if (design.scale !== 'logistic') {
    const remainder = own.deficit.map((value, k) => value - offset[k]);
    return { added, line: coefficientsOf(columns, remainder), baseline: coefficientsOf(columns, own.deficit) };
  }
  const events = eventsAmong(design, training);
  return {
    added,
    line: logisticCoefficients(columns, events, offset),
    baseline: logisticCoefficients(columns, events),
  };
}

/** The log odds that go with one unit of a measure of damage, beside the design's terms. Damage can only add to them. */
export function logOddsPerUnit(design: DesignMatrix, training: number[], measure: ArrayLike<number>): number {
  const columns = [...columnsOf(designAmong(design, training)), training.map((s) => measure[s])];
  return Math.max(0, logisticCoefficients(columns, eventsAmong(design, training))[columns.length - 1]);
}

/** From the sum of a model's terms to its prediction. `seen` is the range of what it was fitted to. */
export const onScale = (total: number, scale: PredictionDesign['scale'], [least, greatest]: number[]): number =>
  scale === 'logistic' ? logistic(total) : scale === 'limited' ? Math.min(greatest, Math.max(least, total)) : total;

/** Fits one model to each list of subjects. It is given several at once, since foci are fitted faster together. */
export type Fitter = (trainings: number[][]) => Predictor[];

/** One subject's score, from a fit that has not seen it. For a binary score, it is the probability of the higher value. */
export interface HeldOut {
  subject: number;
  predicted: number;
  baseline: number;
}

/** The scores of the subjects in some folds, each from a fit that sees only the other folds. */
export function predictFolds(design: PredictionDesign, fit: Fitter, folds: number[], seed: number): HeldOut[] {
  const foldOf = foldsOf(design.deficit.length, seed);
  const everyone = range(foldOf.length);
  const trainings = folds.map((fold) => everyone.filter((s) => foldOf[s] !== fold));
  const scores = oriented(design.deficit, design.direction);
  return fit(trainings).flatMap(({ added, line, baseline }, f) => {
    const seen = extent(trainings[f].map((s) => scores[s]));
    return everyone
      .filter((s) => foldOf[s] === folds[f])
      .map((subject) => {
        const row = rowOf(design, subject);
        const totals = oriented([dot(line, row) + added[subject], dot(baseline, row)], design.direction);
        const [predicted, plain] = totals.map((total) => onScale(total, design.scale, seen));
        return { subject, predicted, baseline: plain };
      });
  });
}

/** The same for all subjects, in their order. */
export interface CrossValidated {
  predicted: number[];
  baseline: number[];
  /** Set where both know the side of the lesion. */
  withSide?: true;
}

export function crossValidated(heldOut: HeldOut[]): CrossValidated {
  const inOrder = heldOut.toSorted((a, b) => a.subject - b.subject);
  return { predicted: inOrder.map(({ predicted }) => predicted), baseline: inOrder.map(({ baseline }) => baseline) };
}

/** What predictions are compared with: the scores, or for a binary score 0 and 1 in place of its two values. */
export const observedOf = (sample: Sample, options: Typed): number[] =>
  scoreTypeOf(sample, options) === 'binary' ? asLevels(sample.score.values) : sample.score.values;

/** Null where the observed scores do not vary. */
export function accuracyOfPredictions(
  observed: number[],
  { predicted, baseline, withSide }: CrossValidated,
  isBinary: boolean,
  seed: number,
): Accuracy | null {
  const accuracy = accuracyOf(observed, predicted, baseline, seed);
  return accuracy && { ...accuracy, withSide, ...(isBinary && binaryAccuracyOf(observed, predicted, baseline, seed)) };
}

export const accuracyFor = (
  sample: Sample,
  predictions: CrossValidated,
  options: Typed & { seed: number },
): Accuracy | null =>
  accuracyOfPredictions(
    observedOf(sample, options),
    predictions,
    scoreTypeOf(sample, options) === 'binary',
    options.seed,
  );
