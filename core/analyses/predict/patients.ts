import { range } from '../../arrays.ts';
import { withoutForeign, type Exclusion, type Subject } from '../../cohort/match.ts';
import { notPatients } from '../../cohort/not-patients.ts';
import { optionError } from '../../errors.ts';
import { baseName, howToConvert, isForeignImage, withoutImageEnding } from '../../files/names.ts';
import type { Fitted } from '../../sample/fitted.ts';
import { checkMissingColumns } from '../../sample/missing.ts';
import { pair } from '../../sample/sample.ts';
import { strayValues } from '../../sample/suspects.ts';
import { categoricalVariable, numericVariable, valueKey, withoutCodes, type Variable } from '../../sample/variables.ts';
import { conditionsOf, refuseSeveralRows, rowsWhere, rowWithValue } from '../../sample/visits.ts';
import { columnsNamed, findColumn, rejoined, type Table } from '../../table/table.ts';
import { unitOf } from '../../table/units.ts';
import { listSome, quote } from '../../text.ts';
import type { PredictOptions } from './options.ts';

export interface Patient extends Subject {
  /** One value for each column of the model's covariates. */
  terms: number[];
  observed: number | null;
}

export interface Patients {
  patients: Patient[];
  excluded: Exclusion[];
}

type Warn = (message: string) => void;

/** Without a table, an image's name is its patient's. */
export function patientsOfImages(images: string[], volumes: number, model: Fitted, warn: Warn): Patients {
  if (model.covariates.length)
    throw optionError(
      'scores',
      `the model needs each patient's ${listSome(model.covariates.map(({ name }) => quote(name)))}. Give a table that holds them.`,
    );
  const nobody = notPatients(images, images);
  if (nobody.size)
    warn(
      `${listSome([...nobody])} is named as an atlas, a template or a mean image, and is not read. Rename it if it is a patient's lesion.`,
    );
  const readable = withoutForeign(images).filter((image) => !nobody.has(image));
  const short = readable.map((image) => withoutImageEnding(baseName(image)));
  const ids = new Set(short).size === short.length ? short : readable.map(withoutImageEnding);
  const subjects: Omit<Subject, 'rows'>[] =
    volumes > 1
      ? range(volumes).map((volume) => ({ id: String(volume + 1), image: readable[0], volume }))
      : readable.map((image, i) => ({ id: ids[i], image }));
  return {
    patients: subjects.map((subject) => ({ ...subject, rows: [], terms: [], observed: null })),
    excluded: images
      .filter(isForeignImage)
      .map((image) => ({ id: image, reason: `a format that is not read; ${howToConvert(image)}` })),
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
  const names = model.covariates.map(({ name }) => name);
  const [scoreName] = options.score
    ? rejoined(table, options.score)
    : table.hasHeader
      ? [model.score.name]
      : table.columns;
  const pairing = pair(whole, images, volumes, { idColumn: options.idColumn, score: [scoreName], covariates: names });
  pairing.warnings.forEach(warn);
  const hasScore = options.score !== undefined || columnsNamed(table, scoreName).length > 0;
  if (!hasScore && names.length === 0)
    warn(
      `${table.name} has no column ${quote(scoreName)}, so no accuracy is given. Name the observed scores with --score.`,
    );
  const scores = hasScore
    ? inUnit(numericVariable(table, findColumn(table, scoreName, 'score'), warn), model.score.unit).values
    : [];
  const covariates = model.covariates.map(({ name, unit, levels }) => {
    const column = findColumn(table, name, 'scores');
    return levels ? categoricalVariable(table, column) : inUnit(numericVariable(table, column, warn), unit);
  });

  const chosen = rowsWhere(whole, conditionsOf(options.where));
  const visitsOf = ({ rows }: Subject): number[] => {
    const own = rows.filter((row) => chosen[row]);
    const scored = own.filter((row) => Number.isFinite(scores[row]));
    return scored.length ? scored : own;
  };
  refuseSeveralRows(table, pairing.subjects, visitsOf);
  const found: Patients = { patients: [], excluded: [...pairing.excluded] };
  for (const subject of pairing.subjects) {
    const [visit] = visitsOf(subject);
    const terms = covariates.map((variable, c) =>
      termsFor(
        variable,
        variable.values[rowWithValue(variable.values, visit, subject.rows)],
        model.covariates[c].levels,
      ),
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
