import { fileError } from '../errors.ts';
import { bareNumber, isMissing, isWord, looksNumeric, nameKey } from '../table/cells.ts';
import { isMeasureColumn, numbersOf, unitOfColumn } from '../table/numbers.ts';
import { cellsOf, type Table } from '../table/table.ts';
import { termsOf } from '../table/units.ts';
import { holdsDates, labelledOf, meansMissing } from '../table/words.ts';
import { quote } from '../text.ts';
import { codesIn, missingFlag, type MissingCodes } from './missing.ts';
import { inNumbers, isWordedColumn } from './worded.ts';

/** A column as numbers, NaN where a cell is empty. A categorical column holds the number of each cell's level. */
export interface Variable {
  name: string;
  values: number[];
  /** The levels of a categorical column, each as it was first written. */
  levels?: string[];
  unit?: string;
  /** Sentences that say how words became numbers. */
  readings?: string[];
  /** It is the side of each lesion, and no column of the table. */
  fromLesions?: true;
}

/** Which end of a score is the impairment. */
export type Direction = 'low' | 'high';

export interface ScoreVariable extends Variable {
  deficit: Direction;
  /** Its name is a condition, such as mrs>2. It is 1 where that holds, which is the deficit, and else 0. */
  condition?: true;
}

/** Scores as deficits, so that higher is worse; and deficits as scores again. */
export const oriented = (values: number[], deficit: Direction): number[] =>
  values.map((value) => (deficit === 'high' ? value : -value) + 0);

export const deficitsOf = ({ values, deficit }: ScoreVariable): number[] => oriented(values, deficit);

/** The same for cells that mean the same, such as `-99` and `-99.0`. */
export function valueKey(cell: string): string {
  const number = looksNumeric(cell) ? Number(bareNumber(cell).replace(/,(0{1,2})$/, '.$1')) : NaN;
  return Number.isNaN(number) ? nameKey(cell) : String(number);
}

/** The table with the cells emptied that hold one of the user's codes for "missing". The code 9 also names "9 - unknown". */
export function withoutCodes(table: Table, given: MissingCodes = []): Table {
  if (given.length === 0) return table;
  const codes = codesIn(table, given);
  const keysOf = (column?: number): Set<string> =>
    new Set(codes.flatMap(({ text, only }) => (!only || only.columns.includes(column ?? -1) ? valueKey(text) : [])));
  const general = keysOf();
  const own = new Map(codes.flatMap(({ only }) => only?.columns ?? []).map((column) => [column, keysOf(column)]));
  const isCode = (cell: string, keys: Set<string>): boolean =>
    keys.size > 0 && (keys.has(valueKey(cell)) || keys.has(valueKey(labelledOf(cell)?.number ?? '')));
  const rows = table.rows.map(({ line, cells }) => ({
    line,
    cells: cells.map((cell, column) => (isCode(cell, own.get(column) ?? general) ? '' : cell)),
  }));
  return { ...table, rows };
}

export function numericVariable(whole: Table, column: number, warn: (message: string) => void): Variable {
  const name = whole.columns[column];
  const { table, readings } = isWordedColumn(whole, column) ? inNumbers(whole, column, warn) : { table: whole };
  return {
    name,
    values: Array.from(numbersOf(table, column, warn, remedyFor(cellsOf(table, column)))),
    unit: unitOfColumn(table, column),
    readings,
  };
}

/** What to do about cells that are no numbers, where there is better advice than the usual. */
function remedyFor(cells: string[]): string | undefined {
  const words = [...new Set(cells.filter((cell) => isWord(cell) && !termsOf(cell)))];
  if (words.length === 0) return undefined;
  if (words.every(meansMissing)) return `If that means "missing", add ${missingFlag(words)}.`;
  return cells.some((cell) => looksNumeric(cell) || termsOf(cell))
    ? undefined
    : 'Recode the whole column as numbers, such as 0, 1 and 2 for none, mild and severe.';
}

const MOST_BATCHES = 12;

/** A covariate is a slope if its cells are numbers, and groups otherwise. Dates are neither, unless a few mark batches. */
export function covariateOf(table: Table, column: number, warn: (message: string) => void): Variable {
  const cells = cellsOf(table, column).filter((cell) => !isMissing(cell));
  if (!holdsDates(cells))
    return isMeasureColumn(table, column) ? numericVariable(table, column, warn) : categoricalVariable(table, column);
  const fault = `${quote(table.columns[column])} holds dates, such as ${quote(cells[0])}`;
  const remedy =
    'Give a number instead, such as the age in years or the days from the stroke to the test. If each date marks a group, name the column in --categorical.';
  if (new Set(cells).size > Math.min(MOST_BATCHES, cells.length / 4))
    throw fileError(table.name, `${fault}, which cannot be a covariate as they are. ${remedy}`);
  warn(`${table.name}: ${fault}, and each date counts as a group of its own. ${remedy}`);
  return categoricalVariable(table, column);
}

export function categoricalVariable(table: Table, column: number): Variable {
  const levels: string[] = [];
  const numbers = new Map<string, number>();
  const values = cellsOf(table, column).map((cell) => {
    if (isMissing(cell)) return NaN;
    const key = valueKey(cell);
    if (!numbers.has(key)) numbers.set(key, levels.push(cell) - 1);
    return numbers.get(key) as number;
  });
  return { name: table.columns[column], values, levels };
}
