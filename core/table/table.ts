import { range } from '../arrays.ts';
import { fileError, flagOf, InputError, repeatedError } from '../errors.ts';
import { collect, entryOf, type Files } from '../files/files.ts';
import { LIMITS } from '../limits.ts';
import { formatBytes, listSome, quote } from '../text.ts';
import { nameKey, type Row } from './cells.ts';
import { decodeText } from './decode.ts';
import { checkTableSize, splitRows } from './delimited.ts';
import { findHeader } from './find-header.ts';
import { refuseForeignTable } from './foreign.ts';
import { furtherHeaderRows, headingsOf } from './headings.ts';

export interface Table {
  name: string;
  columns: string[];
  /** Each column's other names, from a header of several rows. */
  aliases: string[][];
  hasHeader: boolean;
  /** Each row has one cell for each column. */
  rows: Row[];
  /** The rows above the header: titles, and MRIcron's `#` lines. */
  preamble: Row[];
  /** Empty for a workbook. */
  delimiter: string;
  sheet?: string;
  warnings: string[];
}

export type Sheet = Pick<Table, 'name' | 'rows' | 'delimiter' | 'sheet' | 'warnings'>;

export async function readBytes(files: Files, name: string, scale = 1): Promise<Uint8Array> {
  const { size } = entryOf(files, name);
  if (size > scale * LIMITS.tableBytes) {
    throw fileError(
      name,
      `it is ${formatBytes(size)}; the limit for a table is ${formatBytes(scale * LIMITS.tableBytes)}. Keep only the columns that the analysis needs.`,
    );
  }
  const bytes = await collect(files.open(name));
  refuseForeignTable(name, bytes);
  return bytes;
}

export const isWorkbook = (bytes: Uint8Array): boolean => bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] < 8;

/** The non-empty rows of a text file or a workbook. Every table, design and label file is read through here. */
export async function sheetOf(name: string, bytes: Uint8Array, scale = 1): Promise<Sheet> {
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const content = isWorkbook(bytes)
    ? { ...(await (await import('./workbook.ts')).readWorkbookRows(name, bytes, warn)), delimiter: '' }
    : splitRows(name, decodeText(name, bytes, warn), undefined, scale);
  if (content.rows.length === 0) throw fileError(name, 'the table is empty. Save it again with its rows.');
  return { name, ...content, warnings };
}

/** `scale` widens the limits on its size. */
export const readTable = async (files: Files, name: string, scale = 1): Promise<Table> =>
  tableOf(await sheetOf(name, await readBytes(files, name, scale), scale), scale);

export function tableOf(sheet: Sheet, scale = 1): Table {
  const { name, delimiter } = sheet;
  const at = findHeader(sheet.rows);
  const isNote = (row: Row): boolean =>
    /^#(\s|[a-z]{2})/i.test(row.cells[0]) && !row.cells.slice(1).some((cell) => /\d/.test(cell));
  const header = sheet.rows[at]?.cells;
  const below = sheet.rows.slice(at + 1).filter((row) => !isNote(row));
  const further = below.splice(0, header ? furtherHeaderRows(header, below) : 0).map(({ cells }) => cells);
  if (below.length === 0) throw fileError(name, 'the table has a header but no rows. Save it again with its rows.');
  const usedWidth = (cells: string[]): number => cells.findLastIndex(Boolean) + 1;
  const widest = below.reduce((most, row) => Math.max(most, usedWidth(row.cells)), 0);
  // R's write.table gives the row names no heading.
  const unnamedFirst =
    header && delimiter !== ',' && delimiter !== '' && below.every((row) => usedWidth(row.cells) === header.length + 1);
  const names = unnamedFirst ? ['', ...header] : (header ?? range(widest).map(() => ''));
  const width = Math.max(...[names, ...further].map(usedWidth), Math.min(names.length, widest));

  const [long, ...alsoLong] = below.filter(({ cells }) => usedWidth(cells) > width);
  if (long) {
    const hint =
      delimiter === ','
        ? 'A decimal comma, or a comma inside a cell, needs quotation marks.'
        : 'Give every column a heading.';
    const fault = `row ${long.line} has ${usedWidth(long.cells)} cells, but the header has ${width}`;
    throw repeatedError(
      name,
      fault,
      alsoLong.map(({ line }) => `row ${line}`),
      hint,
    );
  }
  const short = below
    .filter(({ cells }) => delimiter && cells.length > 1 && cells.length < width)
    .map(({ line }) => String(line));
  const warnings = [...sheet.warnings];
  if (short.length)
    warnings.push(
      `${name}: row ${listSome(short)} has fewer cells than the header, and the last ones were taken as empty. Check that no value has slipped a column.`,
    );
  checkTableSize(name, below.length, below.length * width, scale);
  const above = sheet.rows[at - 1]?.cells;
  const groups = above && !above[0].startsWith('#') && above.slice(1).some(Boolean) ? above : undefined;
  const headings = headingsOf([names, ...further], groups, width);
  return {
    ...sheet,
    columns: headings.map(([usual]) => usual),
    aliases: headings.map((all) => all.slice(1)),
    hasHeader: at >= 0,
    rows: below.map(({ line, cells }) => ({
      line,
      cells: cells.length === width ? cells : range(width).map((column) => cells[column] ?? ''),
    })),
    preamble: sheet.rows.slice(0, Math.max(0, at)),
    warnings,
  };
}

/** NiiStat's mark for a covariate, a leading `*`, may be left out; so may the space after a comma. */
const keyOf = (name: string): string => nameKey(name.replace(/^\*/, '')).replace(/ ?, ?/g, ',');

/** The columns of this name, by the strictest rule that finds any. */
export function columnsNamed({ columns, aliases }: Table, wanted: string): number[] {
  const key = keyOf(wanted);
  const rules = [
    (column: number) => columns[column] === wanted,
    (column: number) => keyOf(columns[column]) === key,
    (column: number) => aliases[column].some((alias) => keyOf(alias) === key),
  ];
  return rules.map((rule) => range(columns.length).filter(rule)).find((found) => found.length) ?? [];
}

const MOST_COMMAS = 8;

/** A list was split at its commas. Puts back together the pieces that make one heading, such as "Age, years". */
export function rejoined(table: Table, pieces: string[]): string[] {
  const names: string[] = [];
  for (let from = 0; from < pieces.length;) {
    let to = Math.min(pieces.length, from + MOST_COMMAS);
    while (to > from + 1 && columnsNamed(table, pieces.slice(from, to).join(', ')).length === 0) to--;
    names.push(pieces.slice(from, to).join(', '));
    from = to;
  }
  return names;
}

/** The column that an option names. */
export function findColumn(table: Table, wanted: string, field: string): number {
  const found = columnsNamed(table, wanted);
  if (found.length === 1) return found[0];
  const trouble = found.length
    ? `has ${found.length} columns named ${quote(wanted)}. ${new Set(found.map((column) => keyOf(table.columns[column]))).size > 1 ? `Choose from ${listSome(found.map((column) => quote(table.columns[column])))}.` : 'Rename all but one.'}`
    : `has no column ${quote(wanted)}. Choose from ${listSome(table.columns.map(quote), 20)}.`;
  throw new InputError({ field, file: table.name, message: `${flagOf(field)}: ${table.name} ${trouble}` });
}

export const cellsOf = (table: Table, column: number): string[] => table.rows.map((row) => row.cells[column]);
