import { groupBy } from '../arrays.ts';
import { fileError } from '../errors.ts';
import { isPlain, looksNumeric, nameKey } from '../table/cells.ts';
import { isMeasureColumn, isNumericColumn, unitOfColumn } from '../table/numbers.ts';
import { cellsOf, type Table } from '../table/table.ts';
import { answerOf, holdsAnswers, holdsLabelledNumbers, labelledOf, meansMissing } from '../table/words.ts';
import { listAll, quote } from '../text.ts';
import { missingFlag } from './missing.ts';

/** Whether a column holds numbers in words: Yes and No, or labelled numbers such as "4 - marked". */
export function isWordedColumn(table: Table, column: number): boolean {
  const cells = cellsOf(table, column);
  if (cells.every(isPlain)) return false;
  // In "12 points" the word is a unit, which goes with many numbers.
  const hasUnit =
    unitOfColumn(table, column) !== undefined && isMeasureColumn(table, column) && !isNumericColumn(table, column);
  return holdsAnswers(cells) || (!hasUnit && holdsLabelledNumbers(cells));
}

/** The table with a worded column's cells as numbers, and a sentence that says how they were read. */
export function inNumbers(
  table: Table,
  column: number,
  warn: (message: string) => void,
): { table: Table; readings?: string[] } {
  const [name, cells] = [table.columns[column], cellsOf(table, column)];
  const isBinary = holdsAnswers(cells);
  const numberOf = (cell: string): string => String((isBinary ? answerOf(cell) : labelledOf(cell)?.number) ?? cell);
  const third = cells.findIndex(
    (cell) => isBinary && looksNumeric(cell) && !/^([01]([.,]0+)?|true|false)$/i.test(cell),
  );
  if (third >= 0)
    throw fileError(
      table.name,
      `row ${table.rows[third].line}, column ${quote(name)} holds ${quote(cells[third])}, while other cells are Yes or No. Correct it; or, if it means "missing", add ${missingFlag([cells[third]], name)}.`,
    );
  const worded = [...groupBy(cells, nameKey).values()]
    .map(([cell]) => cell)
    .filter((cell) => numberOf(cell) !== cell)
    .sort((a, b) => Number(numberOf(b)) - Number(numberOf(a)));
  for (const cell of worded.filter((own) => meansMissing(labelledOf(own)?.label ?? '')))
    warn(
      `${table.name}: ${quote(cell)} in column ${quote(name)} is read as ${numberOf(cell)}. If it means "missing", add ${missingFlag([numberOf(cell)], name)}.`,
    );
  const shown = isBinary ? worded : [worded[0], worded[worded.length - 1]];
  const examples = listAll(shown.map((cell) => `${quote(cell)} as ${numberOf(cell)}`));
  return {
    table: {
      ...table,
      rows: table.rows.map((row) => ({ ...row, cells: row.cells.with(column, numberOf(row.cells[column])) })),
    },
    readings: [
      isBinary ? `${name} is read with ${examples}.` : `${name} is read by the number in each cell: ${examples}.`,
    ],
  };
}
