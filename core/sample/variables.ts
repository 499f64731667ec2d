import { bareNumber, isMissing, looksNumeric, nameKey } from '../table/cells.ts';
import { numbersOf, unitOfColumn } from '../table/numbers.ts';
import { cellsOf, type Table } from '../table/table.ts';

/** A column as numbers, NaN where a cell is empty. A categorical column holds the number of each cell's level. */
export interface Variable {
  name: string;
  values: number[];
  /** The levels of a categorical column, each as it was first written. */
  levels?: string[];
  unit?: string;
}

/** Which end of a score is the impairment. */
export type Direction = 'low' | 'high';

export interface ScoreVariable extends Variable {
  deficit: Direction;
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

/** The table with the cells emptied that hold one of the user's codes for "missing". */
export function withoutCodes(table: Table, codes: (string | number)[] = []): Table {
  if (codes.length === 0) return table;
  const keys = new Set(codes.map((code) => valueKey(String(code))));
  const rows = table.rows.map(({ line, cells }) => ({
    line,
    cells: cells.map((cell) => (keys.has(valueKey(cell)) ? '' : cell)),
  }));
  return { ...table, rows };
}

export const numericVariable = (table: Table, column: number, warn: (message: string) => void): Variable => ({
  name: table.columns[column],
  values: Array.from(numbersOf(table, column, warn)),
  unit: unitOfColumn(table, column),
});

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
