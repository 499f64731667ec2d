// Ten-fold cross-validation of any model that adds a measure of damage to the terms of a design.
import { dot, range } from '../arrays.ts';
import { foldsOf } from '../stats/accuracy.ts';
import { coefficientsOf } from '../stats/regression.ts';
import { columnsOf, designAmong, rowOf, type DesignMatrix } from './design.ts';
import { oriented, type Direction } from './variables.ts';

/** A fitted model of the deficit. */
export interface Predictor {
  /** What the location of the lesion adds, for every subject of the design. */
  added: ArrayLike<number>;
  /** The coefficients of the design's terms beside that, and alone. */
  line: number[];
  baseline: number[];
}

/** Completes a model by least squares in the `training` subjects. */
export function predictorOf(design: DesignMatrix, training: number[], added: ArrayLike<number>): Predictor {
  const own = designAmong(design, training);
  const remainder = training.map((s) => design.deficit[s] - added[s]);
  return {
    added,
    line: coefficientsOf(columnsOf(own), remainder),
    baseline: coefficientsOf(columnsOf(own), own.deficit),
  };
}

/** Fits one model to each list of subjects. It is given several at once, since foci are fitted faster together. */
export type Fitter = (trainings: number[][]) => Predictor[];

/** One subject's deficit, from a fit that has not seen it. */
export interface HeldOut {
  subject: number;
  predicted: number;
  baseline: number;
}

/** The deficits of the subjects in some folds, each from a fit that sees only the other folds. */
export function predictFolds(design: DesignMatrix, fit: Fitter, folds: number[], seed: number): HeldOut[] {
  const foldOf = foldsOf(design.deficit.length, seed);
  const everyone = range(foldOf.length);
  return fit(folds.map((fold) => everyone.filter((s) => foldOf[s] !== fold))).flatMap(({ added, line, baseline }, f) =>
    everyone
      .filter((s) => foldOf[s] === folds[f])
      .map((subject) => {
        const row = rowOf(design, subject);
        return { subject, predicted: dot(line, row) + added[subject], baseline: dot(baseline, row) };
      }),
  );
}

/** The same for all subjects, in the score's own units. */
export interface CrossValidated {
  predicted: number[];
  baseline: number[];
}

export function crossValidated(heldOut: HeldOut[], deficit: Direction): CrossValidated {
  const inOrder = heldOut.toSorted((a, b) => a.subject - b.subject);
  const [predicted, baseline] = (['predicted', 'baseline'] as const).map((key) =>
    oriented(
      inOrder.map((one) => one[key]),
      deficit,
    ),
  );
  return { predicted, baseline };
}
