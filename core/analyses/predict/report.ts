import { mean } from '../../arrays.ts';
import type { Exclusion } from '../../cohort/match.ts';
import { lesionRuleSentences } from '../../cohort/one-rule.ts';
import { commandLine } from '../../job/options.ts';
import type { Summary } from '../../job/summary.ts';
import { methodsSections, page, paragraph, section, table, type Page } from '../../report/page.ts';
import { RESEARCH_ONLY } from '../../sample/fitted.ts';
import { baselineName, predictionFigures, withInterval } from '../../sample/prediction.ts';
import { exclusionSentence, mirrorNotes } from '../../sample/sentences.ts';
import { accuracyOf } from '../../stats/accuracy.ts';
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
  /** Over the patients with an observed score. `coverage` is the share of them inside their intervals. */
  prediction: (Accuracy & { coverage: number }) | null;
  notes: string[];
}

const scoredAmong = (rows: PatientRow[]): (PatientRow & { observed: number })[] =>
  rows.filter((row): row is PatientRow & { observed: number } => row.observed !== null);

export function predictFindings(
  options: PredictOptions,
  model: AnyModel,
  rows: PatientRow[],
  excluded: Exclusion[],
  warnings: string[],
): PredictFindings {
  const scored = scoredAmong(rows);
  const [observed, predicted, baseline] = (['observed', 'predicted', 'baseline'] as const).map((key) =>
    scored.map((row) => row[key]),
  );
  const accuracy = accuracyOf(observed, predicted, baseline, 1);
  const coverage = mean(scored.map((row) => Number(row.lower <= row.observed && row.observed <= row.upper)));
  const ids = (some: PatientRow[]): string[] => some.map(({ id }) => id);
  const plain = baselineName(model.covariates);
  return {
    options,
    subjects: { used: ids(rows), excluded, flagged: ids(rows.filter(({ flag }) => flag)) },
    prediction: accuracy && { ...accuracy, coverage },
    table: [
      ['Patient', 'Predicted', '95% interval', 'Observed', 'Caution'],
      ...rows.map((row) => [
        row.id,
        significant(row.predicted),
        `${significant(row.lower)} to ${significant(row.upper)}`,
        row.observed === null ? '–' : significant(row.observed, 4),
        row.flag ?? '',
      ]),
    ],
    notes: [
      RESEARCH_ONLY,
      ...(model.kind !== 'foci-model' || model.weights.length
        ? []
        : [`This model has no foci (p = ${significant(model.p, 2)}), and predicts from ${plain} alone.`]),
      ...(accuracy
        ? [
            `In the ${plural(scored.length, 'patient')} with a score, R² is ${withInterval(accuracy.r2, accuracy.r2Interval)}, against ${withInterval(accuracy.baselineR2, accuracy.baselineR2Interval)} for ${plain} alone, and ${percent(coverage)} lie inside their intervals. That is a fair test only if the model was not fitted on them.`,
          ]
        : []),
      ...mirrorNotes(model.mirror, ids(rows.filter((row) => row.mirrored))),
    ],
    warnings,
  };
}

export function predictReport(
  { options, subjects, prediction, notes, ...findings }: PredictFindings,
  model: AnyModel,
  rows: PatientRow[],
): Page {
  const scored = scoredAmong(rows);
  const plain = baselineName(model.covariates);
  return page({
    title: `Predicted ${model.score.name}`,
    lead: notes[0],
    warnings: findings.warnings,
    sections: [
      notes.slice(1).map((note) => paragraph(note)),
      prediction &&
        section(
          'Accuracy',
          predictionFigures(
            model.score.name,
            scored.map((row) => row.observed),
            [
              {
                caption: `${capitalised(sortOf(model))} with ${plain}`,
                values: scored.map((row) => row.predicted),
                r2: prediction.r2,
              },
              {
                caption: `Baseline of ${plain} alone`,
                values: scored.map((row) => row.baseline),
                r2: prediction.baselineR2,
              },
            ],
          ),
        ),
      section('Predictions', table(findings.table)),
      methodsSections(
        () => [
          `${model.score.name} was predicted for ${plural(rows.length, 'patient')} with Voxelburst ${VERSION}, from a model of ${sortOf(model)} fitted on ${count(model.subjects)}.`,
          ...lesionRuleSentences(options),
          exclusionSentence(subjects.excluded),
          'least' in model.interval
            ? 'The 95% intervals come from its cross-validated errors, widen with lesion volume as those did, and are not cut to the ends of the scale.'
            : `The 95% intervals come from its cross-validated errors, and change with the prediction as those did. They stay within the scores that it was fitted on, ${model.interval.range.map((end) => significant(end, 4)).join(' to ')}, even where a prediction does not.`,
          'They assume that the new patients come from the same population.',
        ],
        commandLine('predict', predictOptions, options),
      ),
    ],
  });
}
