import { range, sum } from '../../arrays.ts';
import type { Placed } from '../../cohort/assemble.ts';
import type { Exclusion, Subject } from '../../cohort/match.ts';
import { subjectsOfImages } from '../../cohort/named-by-image.ts';
import { optionError } from '../../errors.ts';
import {
  absentWord,
  cellsEqualTo,
  isEquality,
  namesAbsentWord,
  numberIn,
  type Condition,
} from '../../sample/conditions.ts';
import type { Fitted } from '../../sample/fitted.ts';
import { isLesionSide, sideOf, SIDES, splitWhere, unmetBy } from '../../sample/lesion-columns.ts';
import { checkMissingColumns } from '../../sample/missing.ts';
import { pair } from '../../sample/sample.ts';
import { columnNameOf, conditionNamed, conditionVariable, scoreNames } from '../../sample/score-columns.ts';
import { strayValues } from '../../sample/suspects.ts';
import { categoricalVariable, numericVariable, valueKey, withoutCodes, type Variable } from '../../sample/variables.ts';
import { checkComparedColumns, refuseSeveralRows, rowsWhere, rowWithValue } from '../../sample/visits.ts';
import { isMissing } from '../../table/cells.ts';
import { cellsOf, columnsNamed, findColumn, type Table } from '../../table/table.ts';
import { unitOf } from '../../table/units.ts';
import { answerOf } from '../../table/words.ts';
import { listSome, quote } from '../../text.ts';
import type { PredictOptions } from './options.ts';

export interface Patient extends Subject {
  /** One value for each column of the model's covariates. `chosenByLesion` adds those of the lesion's side. */
  terms: number[];
  observed: number | null;
}

export interface Patients {
  patients: Patient[];
  excluded: Exclusion[];
  /** The conditions of --where on the side and the volume of the lesions. */
  conditions: Condition[];
  /** The index of the model's covariate that is taken from the side of the lesions, or -1. */
  side: number;
}

type Warn = (message: string) => void;

/** A model's "side" with other levels, such as L and R, came from a table and may mean something else. */
const sideAmong = ({ covariates }: Fitted, table?: Table): number =>
  covariates.findIndex(
    ({ name, levels }) => isLesionSide(name, table) && levels?.every((level) => SIDES.includes(valueKey(level))),
  );

/** Without a table, an image's name is its patient's. */
export function patientsOfImages(
  images: string[],
  volumes: number,
  model: Fitted,
  { where }: PredictOptions,
  warn: Warn,
): Patients {
  const side = sideAmong(model);
  const needed = model.covariates.filter((_, c) => c !== side);
  if (needed.length)
    throw optionError(
      'scores',
      `the model needs each patient's ${listSome(needed.map(({ name }) => quote(name)))}. Give a table that holds them.`,
    );
  const { onLesions, onTable } = splitWhere(where);
  if (onTable.length)
    warn(`--where ${onTable.join(' and ')} is not applied, since there is no table. Give one with --scores.`);
  const { subjects, excluded, notRead } = subjectsOfImages(images, volumes);
  if (notRead) warn(notRead);
  return {
    patients: subjects.map((subject) => ({ ...subject, terms: [], observed: null })),
    excluded,
    conditions: onLesions,
    side,
  };
}

export function patientsOfTable(
  whole: Table,
  images: string[],
  volumes: number,
  model: Fitted,
  options: PredictOptions,
  warn: Warn,
): Patients {
  checkMissingColumns([whole], options.missing);
  const table = withoutCodes(whole, options.missing);
  const side = sideAmong(model, table);
  const inTable = model.covariates.filter((_, c) => c !== side);
  const names = inTable.map(({ name }) => name);
  const [scoreName] = options.score
    ? scoreNames(table, options.score)
    : table.hasHeader
      ? [model.score.name]
      : table.columns;
  const pairing = pair(whole, images, volumes, { idColumn: options.idColumn, score: [scoreName], covariates: names });
  pairing.warnings.forEach(warn);
  const scoreColumn = columnNameOf(table, scoreName);
  const hasScore = options.score !== undefined || columnsNamed(table, scoreColumn).length > 0;
  if (!hasScore && names.length === 0)
    warn(
      `${table.name} has no column ${quote(scoreColumn)}, so no accuracy is given. Name the observed scores with --score.`,
    );
  const scores = hasScore ? observedScores(table, scoreName, model, warn) : [];
  const covariates = inTable.map(({ name, unit, levels }) => {
    const column = findColumn(table, name, 'scores');
    return levels ? categoricalVariable(table, column) : inUnit(numericVariable(table, column, warn), unit);
  });

  const { onLesions, onTable } = splitWhere(options.where, whole);
  const chosen = rowsWhere(whole, onTable, options.missing);
  checkComparedColumns(table, onTable, warn);
  const visitsOf = ({ rows }: Subject): number[] => {
    const own = rows.filter((row) => chosen[row]);
    const scored = own.filter((row) => Number.isFinite(scores[row]));
    return scored.length ? scored : own;
  };
  refuseSeveralRows(table, pairing.subjects, visitsOf);
  const found: Patients = { patients: [], excluded: [...pairing.excluded], conditions: onLesions, side };
  for (const subject of pairing.subjects) {
    const [visit] = visitsOf(subject);
    const terms = covariates.map((variable, c) =>
      termsFor(variable, variable.values[rowWithValue(variable.values, visit, subject.rows)], inTable[c].levels),
    );
    const reason = visit === undefined ? 'no row that --where chooses' : terms.find((term) => typeof term === 'string');
    if (reason) found.excluded.push({ id: subject.id, reason });
    else
      found.patients.push({
        ...subject,
        terms: (terms as number[][]).flat(),
        observed: Number.isFinite(scores[visit]) ? scores[visit] : null,
      });
  }
  for (const variable of [{ name: scoreName, values: scores }, ...covariates.filter(({ levels }) => !levels)]) {
    const rows = [...variable.values.keys()].filter((row) => Number.isFinite(variable.values[row]));
    const doubts = strayValues(
      { ...variable, values: rows.map((row) => variable.values[row]) },
      rows.map((row) => table.rows[row].line),
    );
    for (const doubt of doubts) warn(`${table.name}: ${doubt}`);
  }
  return found;
}

/** The observed scores, from a column or from a condition on one. */
function observedScores(table: Table, name: string, model: Fitted, warn: Warn): number[] {
  const condition = conditionNamed(table, name);
  if (condition) {
    if (namesAbsentWord(table, condition, 'score')) warn(`${table.name}: ${absentWord(table, condition, 'score')}`);
    return conditionVariable(table, condition, warn).values;
  }
  const column = findColumn(table, name, 'score');
  const renamed = conditionOfModel(table, column, model);
  if (!renamed) return inUnit(numericVariable(table, column, warn), model.score.unit).values;
  warn(`The model predicts ${quote(model.score.name)}, so it is checked against ${quote(renamed.text)}.`);
  return conditionVariable(table, renamed, warn).values;
}

/** The model's condition, moved to a raw column of another name. A column of 0 and 1 is taken to hold the outcome already. */
function conditionOfModel(table: Table, column: number, { score }: Fitted): Condition | undefined {
  const own = score.deficit === 'high' ? conditionNamed(table, score.name) : undefined;
  const [name, cells] = [table.columns[column], cellsOf(table, column).filter((cell) => !isMissing(cell))];
  if (!own || cells.every((cell) => answerOf(cell) !== undefined || /^([01]|true|false)$/.test(valueKey(cell))))
    return undefined;
  const fits = !Number.isNaN(numberIn(own)) || (isEquality(own) && cellsEqualTo(own, cells).includes(true));
  return fits ? { ...own, name, text: `${name}${own.operator}${own.value}` } : undefined;
}

/** Once the images are read: the patients whose lesions meet the conditions, with the terms of their sides. */
export function chosenByLesion(
  { conditions, side }: Patients,
  model: Fitted,
  all: { patients: Patient[]; lesions: Placed[] },
): { patients: Patient[]; lesions: Placed[]; excluded: Exclusion[] } {
  const firstTerm = sum(model.covariates.slice(0, side).map(({ levels }) => (levels ? levels.length - 1 : 1)));
  const termsOfSide = (patient: Patient, lesion: Placed): number[] | string => {
    if (side < 0) return [];
    const { name, levels } = model.covariates[side];
    return termsFor({ name, values: [0], levels: [sideOf(patient, lesion, 'lesions')] }, 0, levels);
  };
  const chosen: ReturnType<typeof chosenByLesion> = { patients: [], lesions: [], excluded: [] };
  for (const [s, patient] of all.patients.entries()) {
    const terms = unmetBy(patient, all.lesions[s], conditions) ?? termsOfSide(patient, all.lesions[s]);
    if (typeof terms === 'string') chosen.excluded.push({ id: patient.id, reason: terms });
    else {
      chosen.patients.push({ ...patient, terms: patient.terms.toSpliced(firstTerm, 0, ...terms) });
      chosen.lesions.push(all.lesions[s]);
    }
  }
  return chosen;
}

/** A covariate's columns for one patient, or why there are none. */
function termsFor({ name, levels = [] }: Variable, value: number, known?: string[]): number[] | string {
  if (!Number.isFinite(value)) return `no value for ${name}`;
  if (!known) return [value];
  const level = known.map(valueKey).indexOf(valueKey(levels[value]));
  return level < 0
    ? `${name} ${quote(levels[value])}, which the model has not seen`
    : range(known.length - 1).map((k) => Number(k + 1 === level));
}

/** A column in the unit that the model was fitted in. Bare numbers are taken to be in it already. */
function inUnit(variable: Variable, wanted: string | undefined): Variable {
  if (!variable.unit || !wanted) return variable;
  const [own, theirs] = [variable.unit, wanted].map((unit) => unitOf(unit.normalize('NFKC')));
  if (own.measures !== theirs.measures)
    throw optionError(
      'scores',
      `${quote(variable.name)} is in ${variable.unit}, but the model has it in ${wanted}. Convert it.`,
    );
  const factor = own.size / theirs.size;
  return { ...variable, values: variable.values.map((value) => value * factor) };
}
