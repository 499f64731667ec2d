import { extent } from '../arrays.ts';
import { seriesColour } from '../report/colours.ts';
import { figure, paragraph, section, sideBySide, table, type Content } from '../report/page.ts';
import { plot, type Point } from '../report/plot.ts';
import { probabilityFigures } from '../report/probability-figures.ts';
import { foldsOf } from '../stats/accuracy.ts';
import type { Accuracy, BinaryAccuracy } from '../stats/summary.ts';
import { writeTsv } from '../table/write.ts';
import { capitalised, fixed, listAll, significant } from '../text.ts';
import type { CrossValidated } from './cross-validation.ts';
import { RESEARCH_ONLY } from './fitted.ts';
import type { Sample } from './sample.ts';
import { asLevels } from './score-type.ts';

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

/** What the baseline knows, such as "covariates, volume and side". */
export const baselineName = (covariates: unknown[], accuracy?: Pick<Accuracy, 'withSide'> | null): string =>
  listAll([...(covariates.length ? ['covariates'] : []), 'volume', ...(accuracy?.withSide ? ['side'] : [])]);

export const isOfProbabilities = (accuracy: Accuracy): accuracy is Accuracy & BinaryAccuracy =>
  accuracy.auc !== undefined;

export const accuracyRows = (accuracy: Accuracy, baseline: string): string[][] =>
  isOfProbabilities(accuracy)
    ? [
        ['AUC (95% interval)', withInterval(accuracy.auc, accuracy.aucInterval)],
        [`AUC of ${baseline} alone`, withInterval(accuracy.baselineAuc, accuracy.baselineAucInterval)],
        ['Gain in AUC', withInterval(accuracy.auc - accuracy.baselineAuc, accuracy.aucGainInterval)],
        ['Brier score (lower is better)', withInterval(accuracy.brier, accuracy.brierInterval)],
        [`Brier score of ${baseline} alone`, withInterval(accuracy.baselineBrier, accuracy.baselineBrierInterval)],
        ['Calibration slope (1 is ideal)', withInterval(accuracy.calibrationSlope, accuracy.calibrationSlopeInterval)],
      ]
    : [
        ['R² (95% interval)', withInterval(accuracy.r2, accuracy.r2Interval)],
        [`R² of ${baseline} alone`, withInterval(accuracy.baselineR2, accuracy.baselineR2Interval)],
        ['Gain in R²', withInterval(accuracy.r2 - accuracy.baselineR2, accuracy.gainInterval)],
        ['r of predicted with observed', withInterval(accuracy.r, accuracy.rInterval)],
      ];

/** Predicted against observed, for the model and for the baseline, on the same axes. */
export function scatterFigures(
  score: string,
  observed: number[],
  guesses: { caption: string; name?: string; values: number[]; r2: number }[],
): Content {
  const [least, greatest] = extent([...observed, ...guesses.flatMap(({ values }) => values)]);
  const domain: Point = [least - 0.04 * (greatest - least), greatest + 0.04 * (greatest - least)];
  return sideBySide(
    guesses.map(({ caption, name = caption, values, r2 }, k) =>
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
        `predicted against observed ${name}`,
      ),
    ),
  );
}

/** What a binary score's probability is of, such as "mrs>2" or "outcome = 2". */
export const eventInWords = ({ name, condition }: { name: string; condition?: boolean }, values: number[]): string =>
  condition ? name : `${name} = ${extent(values)[1]}`;

/** The figures that suit the score. `model` is what predicts, such as "Foci". */
export function predictionFigures(
  model: string,
  { score, covariates }: { score: { name: string; values: number[]; condition?: boolean }; covariates: unknown[] },
  { predicted, baseline }: CrossValidated,
  accuracy: Accuracy,
): Content {
  // The files keep their names whether or not the baseline knows the side.
  const [plain, inFileName] = [baselineName(covariates, accuracy), baselineName(covariates)];
  if (isOfProbabilities(accuracy))
    return probabilityFigures(eventInWords(score, score.values), asLevels(score.values), [
      { name: model, values: predicted, auc: accuracy.auc },
      { name: `${capitalised(plain)} alone`, values: baseline, auc: accuracy.baselineAuc },
    ]);
  return scatterFigures(score.name, score.values, [
    { caption: `${model} with ${plain}`, name: `${model} with ${inFileName}`, values: predicted, r2: accuracy.r2 },
    {
      caption: `Baseline of ${plain} alone`,
      name: `Baseline of ${inFileName} alone`,
      values: baseline,
      r2: accuracy.baselineR2,
    },
  ]);
}

export const predictionSection = (
  model: string,
  sample: Sample,
  predictions: CrossValidated,
  accuracy: Accuracy,
): Content =>
  section(
    'Prediction',
    table([
      ['In ten-fold cross-validation', 'Value'],
      ...accuracyRows(accuracy, baselineName(sample.covariates, accuracy)),
    ]),
    predictionFigures(model, sample, predictions, accuracy),
    paragraph(
      `Each patient is predicted by a fit that had not seen their score. The intervals come from resampling these patients, and leave out how the model would change with others. Patients from another hospital or stage may be predicted less well. ${RESEARCH_ONLY}`,
    ),
  );

export function accuracyInWords(accuracy: Accuracy, covariates: unknown[]): string {
  const alone = `for ${baselineName(covariates, accuracy)} alone`;
  return isOfProbabilities(accuracy)
    ? `the AUC was ${withInterval(accuracy.auc, accuracy.aucInterval)}, against ${withInterval(accuracy.baselineAuc, accuracy.baselineAucInterval)} ${alone}; the Brier score was ${withInterval(accuracy.brier, accuracy.brierInterval)}, and the calibration slope ${withInterval(accuracy.calibrationSlope, accuracy.calibrationSlopeInterval)} (95% bootstrap intervals)`
    : `R² was ${withInterval(accuracy.r2, accuracy.r2Interval)}, against ${withInterval(accuracy.baselineR2, accuracy.baselineR2Interval)} ${alone} (95% bootstrap intervals)`;
}
