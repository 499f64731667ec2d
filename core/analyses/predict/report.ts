import { mean } from '../../arrays.ts';
import type { Exclusion } from '../../cohort/match.ts';
import { lesionRuleSentences } from '../../cohort/one-rule.ts';
import { commandLine } from '../../job/options.ts';
import type { Summary } from '../../job/summary.ts';
import { methodsSections, page, paragraph, section, table, type Block, type Page } from '../../report/page.ts';
import { accuracyOfPredictions, type CrossValidated } from '../../sample/cross-validation.ts';
import { RESEARCH_ONLY } from '../../sample/fitted.ts';
import { accuracyInWords, baselineName, eventInWords, predictionFigures } from '../../sample/prediction.ts';
import { exclusionSentence, mirrorNotes } from '../../sample/sentences.ts';
import type { Accuracy } from '../../stats/summary.ts';
import { capitalised, count, percent, plural, significant } from '../../text.ts';
import { VERSION } from '../../version.ts';
import { sortOf, type AnyModel, type Prediction } from './model.ts';
import { predictOptions, type PredictOptions } from './options.ts';

export interface PatientRow extends Prediction {
  id: string;
  observed: number | null;
  flag: string | null;
  mirrored: boolean;
}

interface PredictFindings extends Pick<Summary, 'table' | 'warnings'> {
  options: PredictOptions;
  subjects: { used: string[]; excluded: Exclusion[]; flagged: string[] };
  /** Over the patients with an observed score. `coverage` is the share of them inside their intervals; a probability has none. */
  prediction: (Accuracy & { coverage: number | null }) | null;
  notes: string[];
}

/** A table often has rows for more patients than are to be predicted. Only summary.json lists those. */
export const askedFor = (excluded: Exclusion[]): Exclusion[] =>
  excluded.filter(({ reason }) => reason !== 'no image' && reason !== 'no row that --where chooses');

/** The patients with an observed score. For a binary score, that must be one of the model's two values. */
const scoredAmong = (rows: PatientRow[], { scale, range }: AnyModel): (PatientRow & { observed: number })[] =>
  rows.filter(
    (row): row is PatientRow & { observed: number } =>
      row.observed !== null && (scale !== 'logistic' || Boolean(range?.includes(row.observed))),
  );

const predictionsOf = (rows: PatientRow[], model: AnyModel): CrossValidated => ({
  predicted: rows.map(({ predicted }) => predicted),
  baseline: rows.map(({ baseline }) => baseline),
  withSide: model.terms?.includes('leftShare') || undefined,
});

function intervalSentence({ interval, scale, score, range }: AnyModel): string {
  if (!interval)
    return `Each prediction is the probability that ${eventInWords(score, range ?? [])}, and has no interval.`;
  const limited = scale === 'limited' ? ' No prediction lies outside the scores that the model was fitted on.' : '';
  return 'least' in interval
    ? `The 95% intervals come from its cross-validated errors, widen with lesion volume as those did, and are not cut to the ends of the scale.${limited}`
    : `The 95% intervals come from its cross-validated errors, and change with the prediction as those did. They stay within the scores that it was fitted on, ${interval.range.map((end) => significant(end, 4)).join(' to ')}${limited ? ', as the predictions do' : ', even where a prediction does not'}.`;
}

export function predictFindings(
  options: PredictOptions,
  model: AnyModel,
  rows: PatientRow[],
  excluded: Exclusion[],
  warnings: string[],
): PredictFindings {
  const [scored, isBinary] = [scoredAmong(rows, model), model.scale === 'logistic'];
  const observed = scored.map((row) => (isBinary ? Number(row.observed === model.range?.[1]) : row.observed));
  const accuracy = accuracyOfPredictions(observed, predictionsOf(scored, model), isBinary, 1);
  const coverage = isBinary
    ? null
    : mean(scored.map((row) => Number(Number(row.lower) <= row.observed && row.observed <= Number(row.upper))));
  const unknown = rows.filter((row) => row.observed !== null).length - scored.length;
  if (unknown)
    warnings.push(
      `The model predicts a score that is ${model.range?.join(' or ')}. ${plural(unknown, 'patient')} with another value ${unknown > 1 ? 'are' : 'is'} left out of the accuracy. Give the outcome as it was when the model was fitted.`,
    );
  const ids = (some: PatientRow[]): string[] => some.map(({ id }) => id);
  const plain = baselineName(model.covariates, predictionsOf([], model));
  return {
    options,
    subjects: { used: ids(rows), excluded, flagged: ids(rows.filter(({ flag }) => flag)) },
    prediction: accuracy && { ...accuracy, coverage },
    table: [
      ['Patient', isBinary ? 'Probability' : 'Predicted', '95% interval', 'Observed', 'Caution'],
      ...rows.map((row) => [
        row.id,
        significant(row.predicted),
        row.lower === null || row.upper === null ? '–' : `${significant(row.lower)} to ${significant(row.upper)}`,
        row.observed === null ? '–' : significant(row.observed, 4),
        row.flag ?? '',
      ]),
    ],
    notes: [
      RESEARCH_ONLY,
      ...(isBinary ? [intervalSentence(model)] : []),
      ...(model.kind !== 'foci-model' || model.weights.length
        ? []
        : [`This model has no foci (p = ${significant(model.p, 2)}), and predicts from ${plain} alone.`]),
      ...(accuracy
        ? [
            `In the ${plural(scored.length, 'patient')} with a score, ${accuracyInWords(accuracy, model.covariates)}${coverage === null ? '' : `, and ${percent(coverage)} lay inside their intervals`}. That is a fair test only if the model was not fitted on them.`,
          ]
        : []),
      ...mirrorNotes(model.mirror, ids(rows.filter((row) => row.mirrored))),
    ],
    warnings,
  };
}

export function predictReport(
  { options, subjects, prediction, notes, ...findings }: PredictFindings & Pick<Summary, 'inputs'>,
  model: AnyModel,
  rows: PatientRow[],
  patientPages: Block[],
): Page {
  const scored = scoredAmong(rows, model);
  const score = { ...model.score, values: scored.map((row) => row.observed) };
  return page({
    title: `Predicted ${model.score.name}`,
    lead: notes[0],
    findings: { maps: [], options, inputs: findings.inputs },
    warnings: findings.warnings,
    sections: [
      notes.slice(1).map((note) => paragraph(note)),
      prediction &&
        section(
          'Accuracy',
          predictionFigures(capitalised(sortOf(model)), { ...model, score }, predictionsOf(scored, model), prediction),
        ),
      section('Predictions', table(findings.table)),
      patientPages,
      methodsSections(
        () => [
          `${model.score.name} was predicted for ${plural(rows.length, 'patient')} with Voxelburst ${VERSION}, from a model of ${sortOf(model)} fitted on ${count(model.subjects)}.`,
          ...lesionRuleSentences(options),
          exclusionSentence(askedFor(subjects.excluded)),
          intervalSentence(model),
          'The predictions assume that the new patients come from the same population.',
        ],
        commandLine('predict', predictOptions, options),
      ),
    ],
  });
}
