import { dot, range, sum } from '../arrays.ts';
import { Random, STREAM } from '../random.ts';
import { aucOf, brierOf, calibrationSlopeOf } from './discrimination.ts';
import { centred, isConstant } from './regression.ts';
import type { Accuracy, BinaryAccuracy } from './summary.ts';

type Interval = [number, number];

const RESAMPLES = 2000;
/** Each of these needs a logistic regression. */
const BINARY_RESAMPLES = 1000;
export const FOLDS = 10;

/** Each subject's fold, from 0, in folds of as equal a size as can be. */
export function foldsOf(subjects: number, seed: number): number[] {
  const random = new Random(seed, 0, STREAM.folds);
  const folds = range(subjects).map((index) => index % FOLDS);
  for (let i = subjects - 1; i > 0; i--) {
    const j = random.below(i + 1);
    [folds[i], folds[j]] = [folds[j], folds[i]];
  }
  return folds;
}

/** Some measures in all subjects, and their 95% intervals over the resamples in which the observed scores vary. */
function bootstrapped(
  observed: number[],
  seed: number,
  resamples: number,
  measure: (subjects: number[]) => number[],
): { estimates: number[]; intervals: Interval[] } {
  const [n, random] = [observed.length, new Random(seed, 1, STREAM.folds)];
  const draws = range(resamples)
    .map(() => range(n).map(() => random.below(n)))
    .filter((subjects) => subjects.some((s) => observed[s] !== observed[subjects[0]]))
    .map(measure);
  const estimates = measure(range(n));
  const intervals = estimates.map((_, k): Interval => {
    const sorted = Float64Array.from(draws, (draw) => draw[k]).sort();
    return [sorted[Math.floor(0.025 * sorted.length)], sorted[Math.floor(0.975 * sorted.length)]];
  });
  return { estimates, intervals };
}

/** Null where the observed scores do not vary. */
export function accuracyOf(observed: number[], predicted: number[], baseline: number[], seed: number): Accuracy | null {
  const n = observed.length;
  const measure = (subjects: number[]): number[] => {
    const [y, p] = [observed, predicted].map((values) => centred(subjects.map((s) => values[s])));
    const r2 = (guess: number[]): number => 1 - sum(subjects.map((s) => (observed[s] - guess[s]) ** 2)) / dot(y, y);
    const [own, plain] = [r2(predicted), r2(baseline)];
    return [dot(y, p) / Math.sqrt(dot(y, y) * dot(p, p)) || 0, own, plain, own - plain];
  };
  if (n < 3 || isConstant(observed)) return null;
  const { estimates, intervals } = bootstrapped(observed, seed, RESAMPLES, measure);
  const [[r, r2, baselineR2], [rInterval, r2Interval, baselineR2Interval, gainInterval]] = [estimates, intervals];
  return { r, r2, baselineR2, rInterval, r2Interval, baselineR2Interval, gainInterval };
}

/**
 * Which of some models predicts best, and predictions that allow for that choice: each fold gets those of the model that
 * did best in the other folds. All must have been cross-validated in these `folds`.
 */
export function chooseAmong(
  observed: number[],
  models: number[][],
  folds: number[],
): { best: number; predicted: number[] } {
  const bestWithout = (fold: number): number => {
    const errors = models.map((own) =>
      sum(observed.map((value, s) => (folds[s] === fold ? 0 : (value - own[s]) ** 2))),
    );
    return errors.indexOf(Math.min(...errors));
  };
  const chosen = range(FOLDS).map(bestWithout);
  return { best: bestWithout(-1), predicted: folds.map((fold, s) => models[chosen[fold]][s]) };
}

/** The measures for predicted probabilities. `events` are 0 or 1, and hold both. */
export function binaryAccuracyOf(
  events: number[],
  predicted: number[],
  baseline: number[],
  seed: number,
): BinaryAccuracy {
  const { estimates, intervals } = bootstrapped(events, seed, BINARY_RESAMPLES, (subjects) => {
    const [y, own, plain] = [events, predicted, baseline].map((values) => subjects.map((s) => values[s]));
    const [auc, baselineAuc] = [aucOf(y, own), aucOf(y, plain)];
    return [auc, baselineAuc, brierOf(y, own), brierOf(y, plain), calibrationSlopeOf(y, own), auc - baselineAuc];
  });
  const [auc, baselineAuc, brier, baselineBrier, calibrationSlope] = estimates;
  const [
    aucInterval,
    baselineAucInterval,
    brierInterval,
    baselineBrierInterval,
    calibrationSlopeInterval,
    aucGainInterval,
  ] = intervals;
  return {
    auc,
    aucInterval,
    baselineAuc,
    baselineAucInterval,
    aucGainInterval,
    brier,
    brierInterval,
    baselineBrier,
    baselineBrierInterval,
    calibrationSlope,
    calibrationSlopeInterval,
  };
}
