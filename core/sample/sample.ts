import { range } from '../arrays.ts';
import {
  pairByName,
  pairWithStack,
  withoutForeign,
  type Exclusion,
  type Pairing,
  type Subject,
} from '../cohort/match.ts';
import { optionError, Problems } from '../errors.ts';
import { isRowNumberName } from '../table/cells.ts';
import { isMeasureColumn, isNumericColumn } from '../table/numbers.ts';
import { columnsNamed, findColumn, rejoined, type Table } from '../table/table.ts';
import { listSome, plural, quote } from '../text.ts';
import { differenceOf } from './difference.ts';
import { checkMissingColumns, codesAmongValues } from './missing.ts';
import { checkedModerator } from './moderator.ts';
import type { CohortOptions } from './options.ts';
import { columnNameOf, conditionVariable, findScore, scoreNames, type ScoreColumn } from './score-columns.ts';
import { groupCodes, strayLevels, strayValues } from './suspects.ts';
import {
  categoricalVariable,
  covariateOf,
  numericVariable,
  withoutCodes,
  type ScoreVariable,
  type Variable,
} from './variables.ts';
import { checkComparedColumns, conditionsOf, refuseSeveralRows, rowsWhere, rowWithValue } from './visits.ts';
import { isWordedColumn } from './worded.ts';

/** Who is analysed for one score, and with what values. */
export interface Sample {
  subjects: Subject[];
  excluded: Exclusion[];
  score: ScoreVariable;
  /** The two scores of a comparison, whose difference `score` is. */
  compared?: ScoreVariable[];
  covariates: Variable[];
  /** The covariates that `--categorical` alone names. */
  onlyCategorical?: string[];
  blocks?: Variable;
  /** Numeric, or with the two levels 0 and 1. It is NaN for a subject without a value, who stays in the sample. */
  moderator?: Variable;
}

export type SampleOptions = Pick<
  CohortOptions,
  'score' | 'covariates' | 'categorical' | 'blocks' | 'idColumn' | 'missing' | 'where'
> &
  Partial<Pick<CohortOptions, 'deficit'>> & {
    volumeColumn?: string;
    moderator?: string;
    compare?: string[];
    features?: string | string[];
  };

/** `sideColumn` is a column that was added for the side of each lesion. */
export type SampleTable = Table & { sideColumn?: number };

type Warn = (message: string) => void;

/** The columns that options name for some other use than the ids. */
export const takenColumns = (
  table: Table,
  { score, compare, covariates, blocks, volumeColumn, moderator }: SampleOptions,
): number[] =>
  [
    ...[score, compare].flatMap((names = []) => scoreNames(table, names).map((name) => columnNameOf(table, name))),
    ...[covariates, blocks, volumeColumn, moderator].flatMap((names) => rejoined(table, [names ?? []].flat())),
  ].flatMap((name) => columnsNamed(table, name));

/** `volumes` counts those of a lone image, which makes it a 4D stack. */
export function pair(table: Table, images: string[], volumes: number, options: SampleOptions): Pairing {
  const [{ idColumn }, taken] = [options, takenColumns(table, options)];
  return volumes > 1
    ? pairWithStack(table, withoutForeign(images)[0], volumes, idColumn, taken)
    : pairByName(table, images, idColumn, taken);
}

/** NiiStat marks its covariates with a star. */
export const markedCovariates = (table: Table): string[] => table.columns.filter((name) => name.startsWith('*'));

const freeColumns = (table: Table, taken: (number | undefined)[]): number[] =>
  range(table.columns.length).filter((column) => {
    const name = table.columns[column];
    const countsRows = column === 0 && table.hasHeader && table.columns.length > 2 && isRowNumberName(name);
    return !taken.includes(column) && !name.startsWith('*') && !countsRows;
  });

/** The columns of numbers, with or without a unit. */
export const measureColumns = (table: Table, taken: (number | undefined)[]): number[] =>
  freeColumns(table, taken).filter((column) => isMeasureColumn(table, column));

/** The columns that could be the score. */
export const scoreCandidates = (table: Table, taken: (number | undefined)[]): number[] =>
  freeColumns(table, taken).filter((column) => isMeasureColumn(table, column) || isWordedColumn(table, column));

/**
 * One sample for each score; or one, where `outcomeOf` gives something else in the score's place. The site shows the
 * same pairing before anything is uploaded.
 */
export function samplesOf(
  whole: SampleTable,
  pairUp: () => Pairing,
  options: SampleOptions,
  warn: Warn,
  outcomeOf?: (visits: Table) => Variable,
): Sample[] {
  const problems = new Problems();
  const pairing = problems.attempt(pairUp);
  const table = withoutCodes(whole, options.missing);
  // A code may be for a column of the measures, which are read later.
  if (options.features === undefined) problems.attempt(() => checkMissingColumns([whole], options.missing));
  const locate = (names: string[], field: string): number[] => [
    ...new Set(rejoined(table, names).flatMap((name) => problems.attempt(() => findColumn(table, name, field)) ?? [])),
  ];
  const blockColumns = locate(options.blocks ? [options.blocks] : [], 'blocks');
  const moderatorColumns = locate(options.moderator ? [options.moderator] : [], 'moderator');
  const categorical = locate(options.categorical ?? [], 'categorical');
  const named = locate(options.covariates ?? markedCovariates(table), 'covariates');
  const covariateColumns = [...new Set([...named, ...categorical.filter((column) => !blockColumns.includes(column))])];
  // It may be in another table.
  const volumeColumns = options.volumeColumn ? columnsNamed(table, options.volumeColumn) : [];
  const conditions = conditionsOf(options.where, whole);
  const chosen = problems.attempt(() => rowsWhere(whole, conditions, options.missing)) ?? [];
  const visits = {
    ...table,
    rows: table.rows.map((row, i) => (chosen[i] ? row : { ...row, cells: row.cells.map(() => '') })),
  };
  // A score that is named twice, as in both --score and --compare, is one object.
  const allScores: ScoreColumn[] = [];
  const distinct = (found: ScoreColumn): ScoreColumn =>
    allScores.find(({ column, condition }) => column === found.column && condition?.text === found.condition?.text) ??
    allScores[allScores.push(found) - 1];
  const locateScores = (names: string[], field: string): ScoreColumn[] => [
    ...new Set(
      scoreNames(table, names)
        .flatMap((name) => problems.attempt(() => findScore(table, name, field)) ?? [])
        .map(distinct),
    ),
  ];
  const others = [...covariateColumns, ...blockColumns, ...volumeColumns, ...moderatorColumns];
  const detected = (): ScoreColumn[] =>
    (pairing && problems.attempt(() => onlyScore(table, [pairing.idColumn, ...others])))?.map((column) =>
      distinct({ column }),
    ) ?? [];
  const scoreColumns =
    outcomeOf || (options.compare && !options.score)
      ? []
      : options.score
        ? locateScores(options.score, 'score')
        : detected();
  const comparedColumns = locateScores(options.compare ?? [], 'compare');
  if (options.compare && comparedColumns.length !== 2 && problems.list.length === 0)
    problems.add(optionError('compare', 'give two different columns, as a,b.'));
  for (const { column } of allScores) {
    const roles = {
      covariates: named,
      categorical,
      blocks: blockColumns,
      volumeColumn: volumeColumns,
      moderator: moderatorColumns,
    };
    const [field] = Object.entries(roles).find(([, columns]) => columns.includes(column)) ?? [];
    if (field) problems.add(optionError(field, `${quote(table.columns[column])} is the score itself. Remove it here.`));
  }
  const deficits = [options.deficit ?? 'low'].flat();
  if (deficits.length > 1 && deficits.length !== allScores.length && problems.list.length === 0)
    problems.add(
      optionError(
        'deficit',
        `there are ${deficits.length} directions for ${plural(allScores.length, 'score')} (${listSome(allScores.map(({ column, condition }) => quote(condition?.text ?? table.columns[column])))}). Give one for all, or one for each in that order.`,
      ),
    );
  const scoreAt = (score: ScoreColumn): ScoreVariable =>
    score.condition
      ? { ...conditionVariable(visits, score.condition, warn), deficit: 'high', condition: true }
      : { ...numericVariable(visits, score.column, warn), deficit: deficits[allScores.indexOf(score)] ?? deficits[0] };
  const [scores, compared] = [scoreColumns, comparedColumns].map((columns) =>
    columns.flatMap((column) => problems.attempt(() => scoreAt(column)) ?? []),
  );
  if (outcomeOf) problems.attempt(() => scores.push({ ...outcomeOf(visits), deficit: 'high' }));
  const groupsAt = (column: number): Variable =>
    column === whole.sideColumn
      ? { ...categoricalVariable(whole, column), fromLesions: true }
      : categoricalVariable(table, column);
  const covariateAt = (column: number): Variable | [] =>
    categorical.includes(column) || column === whole.sideColumn
      ? groupsAt(column)
      : (problems.attempt(() => covariateOf(table, column, warn)) ?? []);
  const covariates = covariateColumns.flatMap(covariateAt);
  const [moderator] = moderatorColumns.flatMap(covariateAt);
  const [blocks] = blockColumns.map(groupsAt);
  problems.throwIfAny();
  const { subjects, excluded, warnings } = pairing as Pairing;
  warnings.forEach(warn);
  checkComparedColumns(table, conditions, warn);
  const used = [...allScores.map(({ column }) => column), ...others];
  for (const doubt of codesAmongValues(whole, table, used, options.missing)) warn(`${table.name}: ${doubt}`);
  const visited = ({ rows }: Subject): boolean => rows.some((row) => chosen[row]);
  const unvisited = subjects.filter((subject) => !visited(subject));
  const everyone = {
    onlyCategorical: covariateColumns.slice(named.length).map((column) => table.columns[column]),
    subjects: subjects.filter(visited),
    excluded: [...excluded, ...unvisited.map(({ id }) => ({ id, reason: `no row where ${conditions.join(' and ')}` }))],
  };
  const directions = compared.length ? [compared, compared.toReversed()] : [];
  return [...scores.map((score) => ({ score })), ...directions.map((pair) => ({ score: pair[0], compared: pair }))].map(
    (outcome) => completeCases(table, { ...everyone, ...outcome, covariates, blocks, moderator }, warn),
  );
}

/** Plain numbers come before those with a unit or in words, which are more often a covariate. */
function onlyScore(table: Table, taken: (number | undefined)[]): number[] {
  const all = scoreCandidates(table, taken);
  const plain = all.filter((column) => isNumericColumn(table, column));
  const candidates = [plain, measureColumns(table, taken)].find(({ length }) => length) ?? all;
  if (candidates.length === 1) return candidates;
  throw optionError(
    'score',
    candidates.length
      ? `${table.name} has several numeric columns. Choose from ${listSome(
          all.map((column) => quote(table.columns[column])),
          20,
        )}.`
      : `${table.name} has no numeric column among ${listSome(table.columns.map(quote), 20)}. Give the score as numbers, or as Yes and No.`,
  );
}

/** From variables with a value for each row of the table to those with one for each subject who has them all. */
function completeCases(table: Table, byRow: Sample, warn: Warn): Sample {
  const { covariates, blocks } = byRow;
  const scores = byRow.compared ?? [byRow.score];
  const scored = ({ rows }: Subject): number[] =>
    rows.filter((row) => scores.some(({ values }) => !Number.isNaN(values[row])));
  refuseSeveralRows(table, byRow.subjects, scored);
  const visitOf = (subject: Subject): number => scored(subject)[0] ?? subject.rows[0];
  const rowOf = ({ values }: Variable, subject: Subject): number =>
    rowWithValue(values, visitOf(subject), subject.rows);
  const excluded = [...byRow.excluded];
  const subjects = byRow.subjects.filter((subject) => {
    // Only a subject who lacks another value can lack a side, since its image is then not read.
    const lacking = [...scores, ...covariates, ...(blocks ? [blocks] : [])].filter(
      (variable) => !variable.fromLesions && Number.isNaN(variable.values[rowOf(variable, subject)]),
    );
    if (lacking.length)
      excluded.push({ id: subject.id, reason: `no value for ${lacking.map(({ name }) => name).join(', ')}` });
    return lacking.length === 0;
  });
  const repeated = subjects.filter(({ rows }) => rows.length > 1);
  // Where most have one row, a second may be another patient under a mistyped id.
  if (repeated.length && repeated.length < subjects.length / 4)
    warn(
      `${table.name}: ${listSome(repeated.map(({ id }) => id))} has several rows, and the one with a score is used. Check the ids.`,
    );

  const sample = mapVariables({ ...byRow, subjects, excluded }, (variable) => {
    const rows = subjects.map((subject) => rowOf(variable, subject));
    const filled = rows.filter((row) => !Number.isNaN(variable.values[row]));
    const own = { ...variable, values: filled.map((row) => variable.values[row]) };
    const lines = filled.map((row) => table.rows[row].line);
    const borrowed = rows.filter((row, s) => row !== visitOf(subjects[s])).length;
    const doubts = [
      ...(own.levels ? strayLevels(own, lines) : strayValues(own, lines)),
      ...(own.levels || scores.some((score) => score === variable) ? [] : groupCodes(own)),
      ...(borrowed ? [`${quote(own.name)} is taken from another visit's row for ${plural(borrowed, 'subject')}.`] : []),
    ];
    if (!variable.fromLesions) for (const doubt of doubts) warn(`${table.name}: ${doubt}`);
    return rows.map((row) => variable.values[row]);
  });
  return sample.moderator && subjects.length ? { ...sample, moderator: checkedModerator(sample.moderator) } : sample;
}

/** The sample with only the subjects at these indices. */
export const subsetOf = (sample: Sample, indices: number[]): Sample => ({
  ...mapVariables(sample, ({ values }) => indices.map((index) => values[index])),
  subjects: indices.map((index) => sample.subjects[index]),
});

function mapVariables(sample: Sample, pick: (variable: Variable) => number[]): Sample {
  const mapped = <V extends Variable>(variable: V): V => ({ ...variable, values: pick(variable) });
  const compared = sample.compared?.map(mapped);
  return {
    ...sample,
    compared,
    score: compared ? differenceOf(compared) : mapped(sample.score),
    covariates: sample.covariates.map(mapped),
    blocks: sample.blocks && mapped(sample.blocks),
    moderator: sample.moderator && mapped(sample.moderator),
  };
}
