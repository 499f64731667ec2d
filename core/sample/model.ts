import { InputError, optionError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { Model } from '../permute/tests/test.ts';
import { collinearColumns, isConstant } from '../stats/regression.ts';
import { count, listSome, plural, quote } from '../text.ts';
import { adjust } from './adjust.ts';
import { covariateTerms, testDesign, without, type Term, type VolumeControl } from './design.ts';
import type { Sample } from './sample.ts';

const VOLUME = 'lesion volume';
const FEWEST_SUBJECTS = 4;

export interface ModelOptions {
  test: string;
  volumeControl: VolumeControl;
  slopeShare: number;
}

/** Refuses what the table alone shows to be impossible, before any image is read. */
export function checkSample(sample: Sample): void {
  const { score, covariates, subjects, excluded } = sample;
  const n = subjects.length;
  if (n > LIMITS.subjects)
    throw new InputError(`There are ${count(n)} subjects; the limit is ${count(LIMITS.subjects)}.`);
  if (n < FEWEST_SUBJECTS) {
    const reasons = excluded.length
      ? ` Left out: ${listSome(
          excluded.map(({ id, reason }) => `${id} (${reason})`),
          5,
        )}.`
      : '';
    throw optionError(
      'scores',
      `only ${plural(n, 'subject')} can be analysed for ${quote(score.name)}, and at least ${FEWEST_SUBJECTS} are needed.${reasons}`,
    );
  }
  for (const { name, values } of [...(sample.compared ?? []), score])
    if (isConstant(values))
      throw optionError(
        scoreField(sample),
        `${quote(name)} is constant: every subject has ${values[0]}. Choose a column that varies.`,
      );
  const constant = covariates.filter(({ values }) => isConstant(values)).map(({ name }) => name);
  if (constant.length)
    throw optionError(
      blamed(sample, constant),
      `${listSome(constant.map(quote))} is the same for every subject. Remove it.`,
    );
  const width = covariates.reduce((total, { values, levels }) => total + (levels ? new Set(values).size - 1 : 1), 0);
  if (width > Math.min(n - FEWEST_SUBJECTS, 200)) {
    throw optionError(
      blamed(
        sample,
        covariates.map(({ name }) => name),
      ),
      `they make ${plural(width, 'column')}, too many for ${plural(n, 'subject')}. Use fewer, or merge the levels of a categorical one.`,
    );
  }
  refuseCollinear(sample, covariateTerms(covariates));
}

const scoreField = ({ compared }: Sample): string => (compared ? 'compare' : 'score');

/** The option that brought these covariates into the model. */
const blamed = ({ onlyCategorical = [] }: Sample, names: string[]): string =>
  names.every((name) => name === VOLUME || onlyCategorical.includes(name)) ? 'categorical' : 'covariates';

function refuseCollinear(sample: Sample, columns: Term[]): void {
  const names = [
    ...new Set(collinearColumns(columns.map(({ values }) => values)).map((column) => columns[column].name)),
  ];
  if (names.length === 0) return;
  const remedy = names.includes(VOLUME)
    ? 'Lesion volume is in the model already: remove the column.'
    : 'Remove one of them.';
  throw optionError(
    blamed(sample, names),
    `${names.map(quote).join(' and ')} are collinear: one follows from the rest. ${remedy}`,
  );
}

/** The deficit, the covariates and the control for lesion volume, in the form that the kernels take. */
export function modelOf(
  sample: Sample,
  volumes: number[],
  { test, volumeControl, slopeShare }: ModelOptions,
  warn: (message: string) => void,
): Model {
  const design = testDesign(sample, volumes, volumeControl);
  if (design.terms.some(({ role }) => role === 'volume')) {
    if (isConstant(volumes)) warn('Every lesion has the same volume, so there is no volume to control for.');
    else
      refuseCollinear(sample, [
        ...covariateTerms(sample.covariates),
        { name: VOLUME, role: 'volume', values: volumes },
      ]);
  }
  const adjusted = adjust(design, slopeShare);
  if (volumeControl === 'curve' && volumes.length - adjusted.basis.length < 2)
    throw optionError('volumeControl', `${plural(volumes.length, 'subject')} are too few for a curve. Use covariate.`);
  if (adjusted.scores.every((score) => score === 0))
    throw optionError(
      scoreField(sample),
      `${quote(sample.score.name)} is fully explained by the covariates and lesion volume. Remove a covariate, or choose another score.`,
    );
  // Under `score`, volume is taken out of the score but not out of the lesions. A two-sample test has no model, so there the two are the same.
  const basis = volumeControl === 'score' && test === 't' ? adjust(without(design, 'volume')).basis : adjusted.basis;
  const lesionValues = Float64Array.from(volumes, (volume) =>
    volumeControl !== 'dtlvc' && test !== 'svr' ? 1 : volume ? 1 / Math.sqrt(volume) : 0,
  );
  return { ...adjusted, basis, lesionValues };
}
