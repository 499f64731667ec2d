import { commonest, range } from '../arrays.ts';
import { fileError } from '../errors.ts';
import type { Files } from '../files/files.ts';
import { listSome, quote } from '../text.ts';
import { bareNumber, isIdName, isRowNumberName, looksNumeric, type Row } from './cells.ts';
import { checkTableSize } from './delimited.ts';
import { isNumberLike, matrixText, type Commas, type MatrixText } from './matrix-text.ts';
import { numbersOf } from './numbers.ts';
import { cellsOf, readBytes, type Table } from './table.ts';

type Warn = (message: string) => void;

/** A file of numbers, with whatever names its rows and columns. */
export interface Matrix extends Pick<MatrixText, 'name' | 'declared' | 'remark' | 'hasLoneCommas'> {
  columns: Float64Array[];
  /** One for each of `columns`, if there is a header. */
  headings?: string[];
  /** The other columns, which may name the rows. */
  labels: Table;
}

/** The columns of a file of numbers, one row a volume: FSL's design.mat, MELODIC's melodic_mix, or any table. */
export async function readMatrix(files: Files, name: string, warn: Warn): Promise<Float64Array[]> {
  const matrix = await readNamedMatrix(files, name, warn);
  if (matrix.hasLoneCommas && matrix.columns.length === 1 && !matrix.headings && !matrix.declared)
    throw loneCommaError(name);
  const labels = range(matrix.labels.columns.length);
  refuseTotals(matrix.labels, labels);
  passedOver(matrix, labels).forEach(warn);
  return matrix.columns;
}

export const loneCommaError = (name: string): Error =>
  fileError(
    name,
    'each row may be one number with a decimal comma, or two numbers. Use decimal points, or add a header row.',
  );

/** A warning for the label columns that are not used. Row numbers need no warning. */
export function passedOver({ name, labels, columns, headings }: Matrix, unused: number[]): string[] {
  const text = unused.filter((column) => !cellsOf(labels, column).some(looksNumeric));
  if (text.length === 0) return [];
  const counted = headings ? listSome(headings.map((heading, c) => `${c + 1} ${quote(heading)}`)) : '';
  return [
    `${name}: ${listSome(text.map((column) => quote(labels.columns[column])))} holds no numbers, and is passed over. The columns that count are ${counted || `the other ${columns.length}`}.`,
  ];
}

function refuseTotals({ name, rows }: Table, labels: number[]): void {
  const last = rows[rows.length - 1];
  if (labels.some((column) => /^(grand )?(total|sum|mean|average)s?:?$/i.test(last.cells[column])))
    throw fileError(name, `row ${last.line} sums up the others, and is no volume. Remove it.`);
}

interface Reading {
  commas?: Commas;
  /** Whether each row stands for an image, so that a column of numbers may be their ids. */
  ofImages?: boolean;
}

/** Every row and column is a part of the result, or is named in a warning or an error. */
export async function readNamedMatrix(
  files: Files,
  name: string,
  warn: Warn,
  { commas, ofImages = false }: Reading = {},
): Promise<Matrix> {
  const text = await matrixText(name, await readBytes(files, name), commas);
  text.warnings.forEach(warn);
  const table = tableOfNumbers(text, warn);
  const isLabel = (column: number): boolean =>
    !cellsOf(table, column).some(isNumber) || numbersRows(table, column) || (ofImages && holdsIds(table, column));
  const isBlank = (column: number): boolean => !table.columns[column] && !cellsOf(table, column).some(Boolean);
  const used = range(table.columns.length).filter((column) => !isBlank(column));
  const [labels, numeric] = [used.filter(isLabel), used.filter((column) => !isLabel(column))];
  const named = { ...table, columns: table.columns.map((heading, column) => heading || `column${column + 1}`) };
  const [first] = table.rows;
  if (numeric.length === 0)
    throw fileError(
      name,
      `no column holds numbers: row ${first.line} is ${quote(first.cells.join(' '))}. Give one number a cell.`,
    );
  const unread = text.declared && labels.at(0);
  if (unread !== undefined)
    throw fileError(name, `row ${first.line} holds ${quote(first.cells[unread])}, which is not a number. Correct it.`);
  if (ofImages) refuseTotals(named, labels);
  const columns = valuesOf(named, numeric, warn);
  checkCounts(text, table.rows.length, columns.length);
  return {
    ...text,
    columns,
    headings: table.hasHeader ? numeric.map((column) => named.columns[column]) : undefined,
    labels: {
      ...named,
      columns: labels.map((column) => named.columns[column]),
      aliases: labels.map(() => []),
      rows: table.rows.map(({ line, cells }) => ({ line, cells: labels.map((column) => cells[column]) })),
    },
  };
}

/** Undefined for a cell that is no fraction. */
function fractionOf(cell: string): number | undefined {
  const [, over, under] = /^([-+]?\d+(?:\.\d+)?) ?[/⁄] ?(\d+(?:\.\d+)?)$/.exec(bareNumber(cell)) ?? [];
  return Number(under) > 0 ? Number(over) / Number(under) : undefined;
}

const isNumber = (cell: string): boolean => looksNumeric(cell) || fractionOf(cell) !== undefined;
const usedWidth = ({ cells }: Row): number => cells.findLastIndex(Boolean) + 1;
const countsUp = (cells: string[]): boolean =>
  cells.every((cell, i) => cell !== '' && Number(cell) === Number(cells[0]) + i);

/**
 * The matrix starts at the first row that is meant as numbers, so that a typing mistake in that row does not turn it
 * into a header.
 */
function tableOfNumbers(text: MatrixText, warn: Warn): Table {
  const { name, rows, declared } = text;
  const numbersIn = ({ cells }: Row): number => cells.filter(isNumberLike).length;
  const [usual] = commonest(rows.slice(0, 300).map(numbersIn).filter(Boolean), (numbers) => numbers);
  // pandas numbers the columns that have no names.
  const [corner, ...top] = rows[0].cells;
  const isNumbered = corner === '' && top[0] === '0' && countsUp(top) && Boolean(rows[1]?.cells[0]);
  const start = declared ? 0 : isNumbered ? 1 : rows.findIndex((row) => 2 * numbersIn(row) >= usual);
  const [above, body] = [rows.slice(0, Math.max(0, start)), rows.slice(Math.max(0, start))];
  const widest = body.reduce((most, row) => Math.max(most, usedWidth(row)), 0);
  const firstCells = body.map(({ cells }) => cells[0]);
  // R's write.table gives the row names no heading.
  const hasRowNames = !firstCells.some(isNumber) || (body.length > 1 && countsUp(firstCells));
  const filled = ({ cells }: Row): number => cells.filter(Boolean).length;
  const fitting = above.filter(
    (row) =>
      usedWidth(row) >= widest - Number(hasRowNames) &&
      filled(row) >= Math.min(usual, widest - 1) &&
      (text.delimiter !== ' ' || usedWidth(row) <= widest),
  );
  const [header] = fitting.toSorted((a, b) => filled(b) - filled(a));
  for (const { line, cells } of above.filter((row) => row !== header))
    warn(`${name}: row ${line}, ${quote(cells.join(' ').trim())}, is no row of numbers, and is passed over.`);
  const names = header
    ? [...(usedWidth(header) < widest ? [''] : []), ...header.cells.slice(0, usedWidth(header))]
    : [];
  const width = Math.max(widest, names.length);
  checkTableSize(name, body.length, body.length * width);
  return {
    ...text,
    columns: range(width).map((column) => names[column] ?? ''),
    aliases: [],
    hasHeader: header !== undefined,
    preamble: above,
    rows: body.map(({ line, cells }) => ({ line, cells: range(width).map((column) => cells[column] ?? '') })),
  };
}

/** pandas and R write the row numbers in a first column. */
const numbersRows = (table: Table, column: number): boolean =>
  column === 0 &&
  table.hasHeader &&
  Boolean(table.columns[1]) &&
  (table.columns[0] === '' ||
    (isRowNumberName(table.columns[0]) && table.rows.length > 1 && countsUp(cellsOf(table, 0))));

function holdsIds(table: Table, column: number): boolean {
  const cells = cellsOf(table, column);
  const isHeaded = table.columns.length > 1 && isIdName(table.columns[column]);
  return isHeaded && cells.every((cell) => /^\d+$/.test(cell)) && new Set(cells).size === Math.max(3, cells.length);
}

function valuesOf(table: Table, columns: number[], warn: Warn): Float64Array[] {
  const rows = table.rows.map(({ line, cells }) => ({
    line,
    cells: cells.map((cell) => (fractionOf(cell) === undefined ? cell : '0')),
  }));
  const remedy = 'Correct it, or remove the column if it is no part of the matrix.';
  return columns.map((column) => {
    const values = numbersOf({ ...table, rows }, column, warn, remedy);
    const gap = values.findIndex(Number.isNaN);
    if (gap >= 0)
      throw fileError(table.name, `row ${rows[gap].line} has no number in column ${column + 1}. Every cell needs one.`);
    return values.map((value, row) => fractionOf(table.rows[row].cells[column]) ?? value);
  });
}

function checkCounts({ name, declared = [] }: MatrixText, rows: number, columns: number): void {
  const remedy = 'Correct it, or export the design again.';
  for (const [key, value] of declared) {
    const found = /^NumWaves$/i.test(key) ? columns : /^Num(Points|Contrasts)$/i.test(key) ? rows : undefined;
    if (found !== undefined && parseFloat(value) !== found)
      throw fileError(name, `/${key} says ${value.slice(0, 20) || 'nothing'}, but the matrix has ${found}. ${remedy}`);
    if (Number(/^ContrastName(\d+)$/i.exec(key)?.[1]) > rows && value)
      throw fileError(name, `there is a /${key}, but the matrix has no such row. ${remedy}`);
  }
}
