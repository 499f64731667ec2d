import { extent } from '../arrays.ts';
import { optionError } from '../errors.ts';
import { bareNumber, isMissing, looksNumeric, nameKey } from '../table/cells.ts';
import { cellsOf, columnsNamed, rejoined, type Table } from '../table/table.ts';
import { listSome, quote, significant } from '../text.ts';

// The codes of `--missing`. Each holds for every column, as `-99`, or for one, as `mrs=9`.

export type MissingCodes = (string | number)[];

interface Code {
  text: string;
  /** The column as the user named it, and the columns of that name in this table. */
  only?: { name: string; columns: number[] };
}

export function codesIn(table: Table, given: MissingCodes = []): Code[] {
  const codes: Code[] = [];
  for (const piece of given.map(String)) {
    const [, name, text] = /^([^=]*[^=<>\s])\s*==?\s*(.+)$/s.exec(piece) ?? [];
    const isCell = (cell: string): boolean => cell.includes('=') && nameKey(cell) === nameKey(piece);
    if (!name || table.rows.some(({ cells }) => cells.some(isCell))) {
      codes.push({ text: piece });
      continue;
    }
    // The list was split at its commas, and a heading may hold some.
    const before = codes.slice(codes.findLastIndex(({ only }) => only) + 1).map((code) => code.text);
    const whole = rejoined(table, [...before, name]).at(-1) as string;
    for (let joined = name; joined !== whole;) joined = `${codes.pop()?.text}, ${joined}`;
    codes.push({ text, only: { name: whole, columns: columnsNamed(table, whole) } });
  }
  return codes;
}

/** Refuses a code for a column that none of the tables has. */
export function checkMissingColumns(tables: Table[], given?: MissingCodes): void {
  const [own, ...others] = tables.map((table) => codesIn(table, given).flatMap(({ only }) => only ?? []));
  const lost = own.find(
    ({ columns }, i) => columns.length === 0 && others.every((theirs) => theirs[i]?.columns.length === 0),
  );
  if (lost)
    throw optionError(
      'missing',
      `there is no column ${quote(lost.name)}. Choose from ${listSome(
        [...new Set(tables.flatMap(({ columns }) => columns))].map(quote),
        20,
      )}.`,
    );
}

/** The flag that names these codes, as it is typed in a shell. */
export function missingFlag(codes: MissingCodes, column?: string): string {
  const list = codes.map((code) => (column === undefined ? code : `${column}=${code}`)).join();
  return `--missing ${/^[\p{L}\d_=,.+/-]+$/u.test(list) ? list : `'${list.replaceAll("'", "'\\''")}'`}`;
}

/** Whether a number is one that is often used to mean "missing". */
export const isUsualCode = (value: number): boolean =>
  /^(-[1-9]|[89]|-?(([6-9])\3+|9+[78]|99+\.9+)|-100+)$/.test(String(value));

const numberOf = (cell: string): number => (looksNumeric(cell) ? Number(bareNumber(cell).replace(',', '.')) : NaN);

/** Warnings for a code that was given for every column, and may be a true value in one. `emptied` is `whole` without the codes. */
export function codesAmongValues(whole: Table, emptied: Table, columns: number[], given?: MissingCodes): string[] {
  const general = [...new Set(codesIn(whole, given).flatMap(({ text, only }) => (only ? [] : numberOf(text))))];
  if (!general.some(Number.isFinite)) return [];
  const hits = [...new Set(columns)].flatMap((column) => {
    const lost = whole.rows.filter(({ cells }, row) => cells[column] !== emptied.rows[row].cells[column]);
    if (lost.length === 0) return [];
    const [least, greatest] = extent(
      cellsOf(emptied, column)
        .filter((cell) => !isMissing(cell))
        .map(numberOf)
        .filter((value) => Number.isFinite(value) && !(isUsualCode(value) && Math.abs(value) >= 9)),
    );
    return general.flatMap((code) => {
      const lines = lost.filter(({ cells }) => numberOf(cells[column]) === code).map(({ line }) => line);
      return lines.length ? { name: whole.columns[column], code, lines, least, greatest } : [];
    });
  });
  return hits
    .filter(({ code, least, greatest }) => code < greatest && (code > least || (code > 1 && code === least - 1)))
    .slice(0, 3)
    .map(({ name, code, lines, least, greatest }) => {
      const meant = hits.find((other) => other.code === code && (code > other.greatest || code < other.least - 1));
      return `--missing ${code} also empties ${lines.length} of the cells of ${quote(name)}, where ${code} lies within the ordinary range (${significant(Math.min(code, least), 4)} to ${significant(greatest, 4)}) and may be a true value. Give a code for one column only, as ${missingFlag([code], meant?.name ?? 'column')}.`;
    });
}
