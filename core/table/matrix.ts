import { range } from '../arrays.ts';
import { fileError } from '../errors.ts';
import type { Files } from '../files/files.ts';
import { listSome, quote } from '../text.ts';
import { isRowNumberName, looksNumeric } from './cells.ts';
import { numbersOf } from './numbers.ts';
import { cellsOf, readSheet, tableOf } from './table.ts';

/** The columns of a file of numbers, one row a volume: FSL's design.mat, MELODIC's melodic_mix, or any table. */
export async function readMatrix(files: Files, name: string, warn: (message: string) => void): Promise<Float64Array[]> {
  const sheet = await readSheet(files, name);
  const start = sheet.rows.findIndex(({ cells }) => /^\/Matrix\b/i.test(cells[0])) + 1;
  if (start === sheet.rows.length) throw fileError(name, 'no rows follow /Matrix. Export the design again.');
  // FSL parts its numbers by any white space, whatever parts the words of its heading.
  const bySpace = start > 0 && !/[,;]/.test(sheet.delimiter);
  const rows = sheet.rows
    .slice(start)
    .map((row) => (bySpace ? { ...row, cells: row.cells.join(' ').trim().split(/\s+/) } : row));
  const table = tableOf({ ...sheet, rows, delimiter: bySpace ? ' ' : sheet.delimiter });
  table.warnings.forEach(warn);
  const heading = sheet.rows
    .slice(0, start)
    .map(({ cells }) => cells.join(' '))
    .join('\n');
  const declared = (key: string): number => Number(new RegExp(`^/${key}\\s+(\\d+)`, 'im').exec(heading)?.[1] ?? NaN);
  for (const [key, found] of [
    ['NumWaves', table.columns.length],
    ['NumPoints', table.rows.length],
  ] as const) {
    if (declared(key) >= 0 && declared(key) !== found)
      throw fileError(name, `/${key} says ${declared(key)}, but the matrix has ${found}. Export the design again.`);
  }
  if (
    !table.hasHeader &&
    !start &&
    table.columns.length === 1 &&
    cellsOf(table, 0).every((cell) => cell.includes(','))
  ) {
    throw fileError(
      name,
      `${quote(table.rows[0].cells[0])} may be one number with a decimal comma, or two numbers. Use decimal points, or add a header row.`,
    );
  }
  // pandas and R write the row numbers in a first column.
  const counts = cellsOf(table, 0).every((cell, row, all) => Number(cell) === Number(all[0]) + row);
  const numbered =
    table.hasHeader &&
    table.columns.length > 1 &&
    (table.columns[0] === 'column1' ? table.columns[1] !== 'column2' : counts && isRowNumberName(table.columns[0]));
  const columns = range(table.columns.length).slice(Number(numbered));
  const isText = (column: number): boolean => !cellsOf(table, column).some(looksNumeric);
  const [text, numeric] = [columns.filter(isText), columns.filter((column) => !isText(column))];
  if (numeric.length === 0)
    throw fileError(name, 'no column holds numbers. Give one row a volume, one column a regressor.');
  const last = table.rows[table.rows.length - 1];
  if (text.some((column) => /^(grand )?(total|sum|mean|average)s?:?$/i.test(last.cells[column])))
    throw fileError(name, `row ${last.line} sums up the others, and is no volume. Remove it.`);
  if (text.length) {
    const headings = (some: number[]): string[] => some.map((column) => quote(table.columns[column]));
    warn(
      `${name}: ${listSome(headings(text))} holds no numbers, and is passed over. The columns that count are ${listSome(headings(numeric).map((heading, i) => `${i + 1} ${heading}`))}.`,
    );
  }
  return numeric.map((column) => {
    const values = numbersOf(table, column, warn, 'Correct it, or remove the column if it is no part of the matrix.');
    const gap = values.findIndex(Number.isNaN);
    if (gap >= 0)
      throw fileError(name, `row ${table.rows[gap].line} has no number in column ${column + 1}. Every cell needs one.`);
    return values;
  });
}
