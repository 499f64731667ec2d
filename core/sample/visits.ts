import { range } from '../arrays.ts';
import type { Subject } from '../cohort/match.ts';
import { optionError, repeatedError } from '../errors.ts';
import { isMissing } from '../table/cells.ts';
import { cellsOf, columnsNamed, findColumn, type Table } from '../table/table.ts';
import { listSome, quote } from '../text.ts';
import {
  absentWord,
  cellsEqualTo,
  isEquality,
  namesAbsentWord,
  noRowHas,
  parseCondition,
  truthOf,
  type Condition,
} from './conditions.ts';
import type { MissingCodes } from './missing.ts';
import { strayValues } from './suspects.ts';
import { numericVariable, withoutCodes } from './variables.ts';

// The rows that --where chooses, and long tables, which have a row for each visit.

/** Joins each piece to the one before, unless both are whole conditions. */
function grouped(pieces: string[], isWhole: (text: string) => boolean): string[][] {
  const groups: string[][] = [];
  for (const piece of pieces) {
    const last = groups.at(-1);
    if (last && !(isWhole(last.join(', ')) && isWhole(piece))) last.push(piece);
    else groups.push([piece]);
  }
  return groups;
}

/** The rows whose cell is written as the condition's value. That may be an empty cell, or a code for a missing value. */
function rowsWrittenAs(table: Table, condition?: Condition): boolean[] | undefined {
  const columns = condition?.operator === '=' ? columnsNamed(table, condition.name) : [];
  const equal = condition && columns.length === 1 ? cellsEqualTo(condition, cellsOf(table, columns[0])) : [];
  return equal.includes(true) ? equal : undefined;
}

/**
 * The conditions of `--where`. The list was split at its commas, and a heading or a value may hold some. They may also
 * hold < or >, as in "stage=mild, NIHSS<5", so a text that some row of the table matches is kept whole.
 */
export const conditionsOf = (pieces: string[] = [], table?: Table): string[] =>
  grouped(pieces, (text) => text.includes('='))
    .flatMap((group) =>
      table && rowsWrittenAs(table, parseCondition(group.join(', '), table))
        ? [group]
        : grouped(group, (text) => parseCondition(text) !== undefined),
    )
    .map((group) => group.join(', '));

/** For each row, whether it meets every condition. A missing value meets none, unless `=` asks for it as it is written. */
export function rowsWhere(whole: Table, conditions: string[], missing?: MissingCodes): boolean[] {
  const chosen = whole.rows.map(() => true);
  const table = conditions.length ? withoutCodes(whole, missing) : whole;
  for (const text of conditions) {
    const condition = parseCondition(text, whole);
    if (!condition)
      throw optionError(
        'where',
        `give a condition such as visit=2 or age>=65, and not ${quote(text)}. In a shell, put quotes around it.`,
      );
    if (namesAbsentWord(whole, condition, 'where')) throw optionError('where', absentWord(whole, condition, 'where'));
    const meets =
      rowsWrittenAs(whole, condition) ?? truthOf(table, condition, 'where', () => {}).map((truth) => truth === 1);
    if (!meets.includes(true)) throw optionError('where', noRowHas(whole, condition, 'where'));
    meets.forEach((does, row) => (chosen[row] &&= does));
  }
  return chosen;
}

/** Warns of doubtful cells in the columns that conditions compare with a number. A code such as 999 would count as a value. */
export function checkComparedColumns(table: Table, conditions: string[], warn: (message: string) => void): void {
  for (const condition of conditions.map((text) => parseCondition(text, table))) {
    if (!condition || isEquality(condition)) continue;
    const variable = numericVariable(table, findColumn(table, condition.name, 'where'), warn);
    const rows = range(table.rows.length).filter((row) => !Number.isNaN(variable.values[row]));
    const doubts = strayValues(
      { ...variable, values: rows.map((row) => variable.values[row]) },
      rows.map((row) => table.rows[row].line),
      true,
    );
    for (const doubt of doubts) warn(`${table.name}: ${doubt}`);
  }
}

/** Refuses subjects with several rows that could each be meant. `rowsOf` gives those rows. */
export function refuseSeveralRows(table: Table, subjects: Subject[], rowsOf: (subject: Subject) => number[]): void {
  const repeated = subjects.filter((subject) => rowsOf(subject).length > 1);
  if (repeated.length === 0) return;
  const [first, ...others] = repeated;
  const valuesIn = (column: number): string[] => [
    ...new Set(repeated.flatMap(rowsOf).map((row) => table.rows[row].cells[column])),
  ];
  const [visit] = range(table.columns.length)
    .filter((column) =>
      repeated.every((subject) => {
        const cells = rowsOf(subject).map((row) => table.rows[row].cells[column]);
        return new Set(cells).size === cells.length && !cells.some(isMissing);
      }),
    )
    .sort((a, b) => valuesIn(a).length - valuesIn(b).length);
  const example =
    others.length && visit !== undefined ? `${table.columns[visit]}=${valuesIn(visit)[0]}` : 'column=value';
  throw repeatedError(
    table.name,
    `${quote(first.id)} stands in rows ${listSome(rowsOf(first).map((row) => String(table.rows[row].line)))}`,
    others.map(({ id }) => quote(id)),
    `Keep one row a subject; or, if this is a long table with a row for each visit, choose one with --where ${/\s/.test(example) ? `'${example}'` : example}.`,
  );
}

/** The row that gives a subject's value: the visit's own, or else another, if all that hold a value agree. */
export function rowWithValue(values: number[], visit: number, rows: number[]): number {
  const filled = rows.filter((row) => !Number.isNaN(values[row]));
  return filled.includes(visit) || new Set(filled.map((row) => values[row])).size !== 1 ? visit : filled[0];
}
