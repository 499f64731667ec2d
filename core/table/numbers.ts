import { groupBy } from '../arrays.ts';
import { fileError, Problems, repeatedError } from '../errors.ts';
import { listSome, quote } from '../text.ts';
import { bareNumber, isMissing, isPlain, isWord, looksNumeric, type Row } from './cells.ts';
import { cellsOf, type Table } from './table.ts';
import { termsOf, unitOf, usualUnit } from './units.ts';

type Mark = '.' | ',';

const FORMS: Record<Mark, RegExp> = {
  '.': /^[-+]?((\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i,
  ',': /^[-+]?((\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?|,\d+)(e[-+]?\d+)?$/i,
};

const LARGEST = 1e100;
const SAME_WAY = 'Write them all the same way.';
const NOT_A_NUMBER = 'which is not a number';

const digitsOf = (cell: string): string => bareNumber(cell).replace(/ ?[%+]$/, '');

/** Whether a column holds numbers. One stray word does not make it categorical. */
export function isNumericColumn(table: Table, column: number): boolean {
  const cells = cellsOf(table, column);
  return cells.every(isPlain) || cells.filter(looksNumeric).length > cells.filter(isWord).length;
}

/** Whether it holds numbers, with or without a unit. "1 left" and "2 right" are levels, not measures. */
export function isMeasureColumn(table: Table, column: number): boolean {
  const cells = cellsOf(table, column).filter((cell) => !isMissing(cell));
  if (cells.length && cells.every(isPlain)) return true;
  const terms = cells.map(termsOf);
  const usual = usualUnit(terms);
  const withUnit = terms.filter((own) => own && unitOf(own[0].unit).measures === usual?.measures);
  const isLabel = new Set(withUnit.map((own) => own?.map(({ number }) => number).join())).size === 1;
  return 2 * (cells.filter(looksNumeric).length + (isLabel ? 0 : withUnit.length)) > cells.length;
}

/** The unit in which `numbersOf` gives a column, where its cells name one. */
export const unitOfColumn = (table: Table, column: number): string | undefined =>
  usualUnit(
    cellsOf(table, column)
      .filter((cell) => !isPlain(cell))
      .map(termsOf),
  )?.name;

/** The decimal marks that some cell proves: "1,5" can only be a decimal comma, whereas "1,500" proves nothing. */
function provenMarks(cells: string[]): Mark[] {
  const digits = cells.filter(looksNumeric).map(digitsOf);
  const proves = (mark: Mark, other: Mark): boolean =>
    digits.some((cell) => FORMS[mark].test(cell) && !FORMS[other].test(cell));
  return [...(proves('.', ',') ? ['.' as const] : []), ...(proves(',', '.') ? [',' as const] : [])];
}

const provenInTable = new WeakMap<Row[], Mark[]>();

function provenElsewhere({ rows }: Table): Mark[] {
  if (!provenInTable.has(rows)) provenInTable.set(rows, provenMarks(rows.slice(0, 1000).flatMap((row) => row.cells)));
  return provenInTable.get(rows) as Mark[];
}

/** Undefined when the column can be read in two ways. */
function decimalMark(table: Table, cells: string[]): Mark | undefined {
  const own = provenMarks(cells);
  if (own.length) return own.length === 1 ? own[0] : undefined;
  const numbers = cells.filter(looksNumeric);
  if (!numbers.some((cell) => /[.,]/.test(cell))) return '.';
  const elsewhere = provenElsewhere(table);
  if (table.delimiter === '' && !numbers.some((cell) => cell.includes(','))) return '.';
  if (elsewhere.length === 1) return elsewhere[0];
  if (numbers.some((cell) => cell.includes(','))) return undefined;
  // Semicolons come from locales that group thousands with a point: 1.250 beside 980 may be either.
  return table.delimiter === ';' && !numbers.every((cell) => cell.includes('.')) ? undefined : '.';
}

/** A column's numbers, with NaN for an empty cell. Anything else is an error that names the cell. */
export function numbersOf(
  table: Table,
  column: number,
  warn: (message: string) => void,
  remedy = 'Correct it; or, to leave the subject out, empty the cell or name its text in --missing.',
): Float64Array {
  const cells = cellsOf(table, column);
  // "1.250" may be thousands, unless another cell of the column cannot be.
  if (
    cells.every(isPlain) &&
    (cells.some((cell) => !FORMS[','].test(cell)) || !cells.some((cell) => cell.includes('.')))
  ) {
    const values = new Float64Array(cells.map(Number));
    if (values.every((value) => Math.abs(value) < LARGEST)) return values;
  }
  const heading = quote(table.columns[column]);
  const at = (row: number): string => `row ${table.rows[row].line}, column ${heading} holds ${quote(cells[row])}`;
  const terms = cells.map(termsOf);
  const written = cells.map((cell, row) => terms[row]?.map(({ number }) => number) ?? [cell]);
  const mark = decimalMark(table, written.flat());
  if (!mark) {
    const rowWith = (sign: string): number =>
      written.findIndex((own) => own.some((number) => looksNumeric(number) && number.includes(sign)));
    const row = rowWith(',') >= 0 ? rowWith(',') : rowWith('.');
    throw fileError(
      table.name,
      `${at(row)}, and the column does not show whether that mark is for decimals or thousands. Use a decimal point throughout, and no thousands separator.`,
    );
  }
  const unit = usualUnit(terms);
  const values = Float64Array.from(cells, (cell, row) =>
    terms[row]
      ? terms[row].reduce(
          (total, term) => total + (parse(term.number, mark) * unitOf(term.unit).size) / (unit?.size ?? 1),
          0,
        )
      : parse(cell, mark),
  );

  const percentages = cells.some((cell) => looksNumeric(cell) && cell.endsWith('%'));
  const unitsUsed = new Set(terms.flatMap((own) => own?.map((term) => unitOf(term.unit).name) ?? []));
  const mostlyBare = cells.filter(looksNumeric).length > terms.filter(Boolean).length;
  const faultOf = (row: number): string | undefined => {
    if (isMissing(cells[row])) return undefined;
    const foreign = terms[row]?.some((term) => unitOf(term.unit).measures !== unit?.measures);
    // In a column of mostly bare numbers, a cell such as "12 approx" or "3 months" is ambiguous, and is refused.
    if (!(Math.abs(values[row]) < LARGEST) || (terms[row] && mostlyBare)) return NOT_A_NUMBER;
    if (foreign) return `while other cells are in ${unit?.name}`;
    if (unit && !mostlyBare && !terms[row] && unitsUsed.size > 1) return 'while other cells have units';
    return percentages && !cells[row].endsWith('%') ? 'while other cells have a % sign' : undefined;
  };
  const problems = new Problems();
  for (const [fault, [first, ...others]] of groupBy(cells.keys(), faultOf)) {
    if (!fault) continue;
    const elsewhere = others.map((row) => `${quote(cells[row])} (row ${table.rows[row].line})`);
    problems.add(
      repeatedError(table.name, `${at(first)}, ${fault}`, elsewhere, fault === NOT_A_NUMBER ? remedy : SAME_WAY),
    );
  }
  problems.throwIfAny();

  const readAs = (rows: number[]): string =>
    listSome([...new Set(rows.map((row) => `${quote(cells[row])} in column ${heading} is read as ${values[row]}`))], 3);
  const capped = [...cells.keys()].filter((row) => cells[row].endsWith('+'));
  if (capped.length) warn(`${table.name}: ${readAs(capped)}.`);
  const bare = [...cells.keys()].filter((row) => unit && looksNumeric(cells[row]));
  if (bare.length) warn(`${table.name}: ${readAs(bare)}, in ${unit?.name} like the other cells.`);
  return values;
}

/** NaN for an empty cell, and for one that is no number. */
function parse(cell: string, mark: Mark): number {
  if (/^(true|false)$/i.test(cell)) return Number(/^t/i.test(cell));
  const digits = digitsOf(cell);
  return looksNumeric(cell) && FORMS[mark].test(digits)
    ? Number(digits.replaceAll(mark === '.' ? ',' : '.', '').replace(',', '.'))
    : NaN;
}
