import { range } from '../../arrays.ts';
import { pairByName, pairWithStack, type Exclusion, type Pairing, type Subject } from '../../cohort/match.ts';
import { optionError, Problems } from '../../errors.ts';
import { isMissing, nameKey } from '../../table/cells.ts';
import { isNumericColumn, numbersOf } from '../../table/numbers.ts';
import { cellsOf, findColumn, type Table } from '../../table/table.ts';
import { listSome, quote } from '../../text.ts';
import type { LesionOptions } from './options.ts';

/** A column as numbers, NaN where a cell is empty. A categorical column holds the number of each cell's level. */
export interface Variable {
  name: string;
  values: number[];
  /** The levels of a categorical column, each as it was first written. */
  levels?: string[];
}

/** Who is analysed for one score, and with what values. */
export interface Sample {
  subjects: Subject[];
  excluded: Exclusion[];
  score: Variable;
  covariates: Variable[];
  blocks?: Variable;
}

export type SampleOptions = Pick<LesionOptions, 'score' | 'covariates' | 'blocks' | 'idColumn'>;

/** `volumes` counts those of a lone image, which makes it a 4D stack. */
export const pair = (table: Table, images: string[], volumes: number, idColumn?: string): Pairing =>
  volumes > 1 ? pairWithStack(table, images[0], volumes, idColumn) : pairByName(table, images, idColumn);

/** NiiStat marks its covariates with a star. */
export const markedCovariates = (table: Table): string[] => table.columns.filter((name) => name.startsWith('*'));

/** The columns that could be the score. */
export const scoreCandidates = (table: Table, taken: (number | undefined)[]): string[] =>
  range(table.columns.length)
    .filter(
      (column) => !taken.includes(column) && !table.columns[column].startsWith('*') && isNumericColumn(table, column),
    )
    .map((column) => table.columns[column]);

/** One sample for each score. The site shows the same pairing before anything is uploaded. */
export function samplesOf(
  table: Table,
  pairUp: () => Pairing,
  options: SampleOptions,
  warn: (message: string) => void,
): Sample[] {
  const problems = new Problems();
  const pairing = problems.attempt(pairUp);
  const locate = (names: string[], field: string): number[] => [
    ...new Set(names.flatMap((name) => problems.attempt(() => findColumn(table, name, field)) ?? [])),
  ];
  const covariateColumns = locate(options.covariates ?? markedCovariates(table), 'covariates');
  const blockColumns = locate(options.blocks ? [options.blocks] : [], 'blocks');
  const scoreNames =
    options.score ??
    (pairing && problems.attempt(() => onlyScore(table, [pairing.idColumn, ...covariateColumns, ...blockColumns])));
  const scoreColumns = locate(scoreNames ?? [], 'score');
  for (const column of scoreColumns.filter((c) => covariateColumns.includes(c))) {
    problems.add(
      optionError('covariates', `${quote(table.columns[column])} is the score itself. Remove it from the covariates.`),
    );
  }
  const read = (column: number, categorical: boolean): Variable => ({
    name: table.columns[column],
    ...(categorical
      ? levelsOf(table, column)
      : { values: Array.from(problems.attempt(() => numbersOf(table, column, warn)) ?? []) }),
  });
  const scores = scoreColumns.map((column) => read(column, false));
  const covariates = covariateColumns.map((column) => read(column, !isNumericColumn(table, column)));
  const blocks = blockColumns.map((column) => read(column, true));
  problems.throwIfAny();
  (pairing as Pairing).warnings.forEach(warn);
  return scores.map((score) => completeCases(pairing as Pairing, score, covariates, blocks[0]));
}

function onlyScore(table: Table, taken: (number | undefined)[]): string[] {
  const candidates = scoreCandidates(table, taken);
  if (candidates.length === 1) return candidates;
  throw optionError(
    'score',
    candidates.length
      ? `${table.name} has several numeric columns. Choose from ${listSome(candidates.map(quote), 20)}.`
      : `${table.name} has no numeric column among ${listSome(table.columns.map(quote), 20)}. Give the score as numbers; yes and no as 1 and 0.`,
  );
}

function levelsOf(table: Table, column: number): Omit<Variable, 'name'> {
  const levels: string[] = [];
  const numbers = new Map<string, number>();
  const values = cellsOf(table, column).map((cell) => {
    if (isMissing(cell)) return NaN;
    const key = nameKey(cell);
    if (!numbers.has(key)) numbers.set(key, levels.push(cell) - 1);
    return numbers.get(key) as number;
  });
  return { values, levels };
}

function completeCases(pairing: Pairing, score: Variable, covariates: Variable[], blocks?: Variable): Sample {
  const excluded = [...pairing.excluded];
  const subjects = pairing.subjects.filter(({ id, row }) => {
    const lacking = [score, ...covariates, ...(blocks ? [blocks] : [])].filter(({ values }) =>
      Number.isNaN(values[row]),
    );
    if (lacking.length) excluded.push({ id, reason: `no value for ${lacking.map(({ name }) => name).join(', ')}` });
    return lacking.length === 0;
  });
  const byRow = { subjects, excluded, score, covariates, blocks };
  return { ...mapVariables(byRow, (values) => subjects.map(({ row }) => values[row])), subjects };
}

/** The sample with only the subjects at these places. */
export const subsetOf = (sample: Sample, places: number[]): Sample => ({
  ...mapVariables(sample, (values) => places.map((place) => values[place])),
  subjects: places.map((place) => sample.subjects[place]),
});

function mapVariables(sample: Sample, pick: (values: number[]) => number[]): Sample {
  const mapped = (variable: Variable): Variable => ({ ...variable, values: pick(variable.values) });
  return {
    ...sample,
    score: mapped(sample.score),
    covariates: sample.covariates.map(mapped),
    blocks: sample.blocks && mapped(sample.blocks),
  };
}
