import { extent } from '../arrays.ts';
import { seriesColour } from '../report/colours.ts';
import { figure, paragraph, section, sideBySide, type Content } from '../report/page.ts';
import { plot, type Point } from '../report/plot.ts';
import { foldsOf } from '../stats/accuracy.ts';
import type { Accuracy } from '../stats/summary.ts';
import { writeTsv } from '../table/write.ts';
import { fixed, significant } from '../text.ts';
import type { CrossValidated } from './cross-validation.ts';
import { RESEARCH_ONLY } from './fitted.ts';
import type { Sample } from './sample.ts';

// How the kinds that predict scores show their accuracy.

export function predictionsTsv({ subjects, score }: Sample, seed: number, guesses?: CrossValidated): Uint8Array {
  const folds = foldsOf(subjects.length, seed);
  const short = (value: number): number => Number(significant(value, 7));
  return writeTsv(
    ['id', 'observed', 'predicted', 'baseline', 'fold'],
    subjects.map(({ id }, s) => [
      id,
      score.values[s],
      ...(guesses ? [short(guesses.predicted[s]), short(guesses.baseline[s]), folds[s] + 1] : [null, null, null]),
    ]),
  );
}

export const withInterval = (value: number, [low, high]: number[]): string =>
  `${fixed(value)} (${fixed(low)} to ${fixed(high)})`;

export const accuracyRows = (accuracy: Accuracy, baseline: string): string[][] => [
  ['R² (95% interval)', withInterval(accuracy.r2, accuracy.r2Interval)],
  [`R² of ${baseline} alone`, withInterval(accuracy.baselineR2, accuracy.baselineR2Interval)],
  ['Gain in R²', withInterval(accuracy.r2 - accuracy.baselineR2, accuracy.gainInterval)],
  ['r of predicted with observed', withInterval(accuracy.r, accuracy.rInterval)],
];

export const baselineName = (covariates: unknown[]): string => (covariates.length ? 'covariates and volume' : 'volume');

/** Predicted against observed, for the model and for the baseline, on the same axes. */
export function predictionFigures(
  score: string,
  observed: number[],
  guesses: { caption: string; values: number[]; r2: number }[],
): Content {
  const [least, greatest] = extent([...observed, ...guesses.flatMap(({ values }) => values)]);
  const domain: Point = [least - 0.04 * (greatest - least), greatest + 0.04 * (greatest - least)];
  return sideBySide(
    guesses.map(({ caption, values, r2 }, k) =>
      figure(
        'predicted-against-observed',
        plot(
          `Predicted against observed: ${caption}`,
          { label: `Observed ${score}`, domain },
          { label: 'Predicted', domain },
          [
            { colour: '#777777', style: 'dashed', points: domain.map((at) => [at, at]) },
            { colour: seriesColour(2 * k), style: 'dots', points: observed.map((value, s) => [value, values[s]]) },
          ],
        ),
        `${caption}: R² = ${fixed(r2)}. Each point is a patient; the dashed line is a perfect prediction.`,
        `predicted against observed ${caption}`,
      ),
    ),
  );
}

/** `model` is what predicts, such as "Foci". */
export function predictionSection(
  model: string,
  { score, covariates }: Sample,
  { predicted, baseline }: CrossValidated,
  accuracy: Accuracy,
): Content {
  const plain = baselineName(covariates);
  return section(
    'Prediction',
    predictionFigures(score.name, score.values, [
      { caption: `${model} with ${plain}`, values: predicted, r2: accuracy.r2 },
      { caption: `Baseline of ${plain} alone`, values: baseline, r2: accuracy.baselineR2 },
    ]),
    paragraph(
      `Each patient is predicted by a fit that had not seen their score. The intervals come from resampling these patients, and leave out how the model would change with others. Patients from another hospital or stage may be predicted less well. ${RESEARCH_ONLY}`,
    ),
  );
}

export const accuracyInWords = (accuracy: Accuracy, covariates: unknown[]): string =>
  `R² was ${withInterval(accuracy.r2, accuracy.r2Interval)}, against ${withInterval(accuracy.baselineR2, accuracy.baselineR2Interval)} for ${baselineName(covariates)} alone (95% bootstrap intervals)`;
