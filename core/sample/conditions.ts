// Conditions on a column, such as mrs>2 or outcome=poor, for --where and for scores. The text is only split and compared.
import { sum } from '../arrays.ts';
import { optionError } from '../errors.ts';
import { bareNumber, isMissing } from '../table/cells.ts';
import { isMeasureColumn } from '../table/numbers.ts';
import { cellsOf, columnsNamed, findColumn, type Table } from '../table/table.ts';
import { termsOf, unitOf } from '../table/units.ts';
import { listSome, quote } from '../text.ts';
import { numericVariable, valueKey } from './variables.ts';
import { isWordedColumn } from './worded.ts';

type Operator = '=' | '!=' | '<' | '<=' | '>' | '>=';

export interface Condition {
  /** The condition as the user wrote it. */
  text: string;
  name: string;
  operator: Operator;
  value: string;
}

type Warn = (message: string) => void;

const OPERATORS = /[=!<>]=|[=<>≠≤≥]/g;
const SPELLINGS: Record<string, Operator> = { '==': '=', '≠': '!=', '≤': '<=', '≥': '>=' };
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/**
 * A heading or a value may itself hold an operator, as in "age>65=yes" or "age=>65". So the text is split at the operator
 * that follows the name of one of the table's columns, and the first "=" is tried first. Undefined if it has no operator.
 */
export function parseCondition(text: string, table?: Table): Condition | undefined {
  const splitAt = ({ 0: written, index }: RegExpExecArray): Condition => ({
    text,
    name: text.slice(0, index).trim(),
    operator: SPELLINGS[written] ?? written,
    value: text.slice(index + written.length).trim(),
  });
  const splits = (operators: RegExp): Condition[] =>
    [...text.matchAll(operators)].filter(({ index }) => index > 0).map(splitAt);
  const all = splits(OPERATORS);
  return (
    (table && [...splits(/==?/g).slice(0, 1), ...all].find(({ name }) => columnsNamed(table, name).length)) ?? all[0]
  );
}

export const isEquality = ({ operator }: Condition): boolean => operator === '=' || operator === '!=';

/** Lists are split at commas and joined again, so the spaces around a comma do not count. */
const textKey = (text: string): string => valueKey(text.trim().replace(/ ?, /g, ','));

/** For each cell, whether it holds the condition's value, written in the same way. */
export function cellsEqualTo({ value }: Condition, cells: string[]): boolean[] {
  const key = textKey(value);
  return cells.map((cell) => textKey(cell) === key);
}

export function compare(number: number, operator: Operator, limit: number): boolean {
  const results = { '<': number < limit, '<=': number <= limit, '>': number > limit, '>=': number >= limit };
  return operator === '=' || operator === '!=' ? (number === limit) === (operator === '=') : results[operator];
}

/** The condition's value as a number, in this unit if it names one. NaN if it is no such number. */
export function numberIn({ value }: Condition, unit?: string): number {
  const numberOf = (text: string): number => (NUMBER.test(bareNumber(text)) ? Number(bareNumber(text)) : NaN);
  const terms = termsOf(value);
  if (!terms) return numberOf(value.replace(/ ?%$/, ''));
  if (unit === undefined) return NaN;
  const wanted = unitOf(unit.normalize('NFKC'));
  return sum(
    terms.map((term) => {
      const { measures, size } = unitOf(term.unit);
      return measures === wanted.measures ? (numberOf(term.number) * size) / wanted.size : NaN;
    }),
  );
}

/** For each row, 1 where the condition holds, 0 where it does not, and NaN where the cell is missing. */
export function truthOf(table: Table, condition: Condition, field: string, warn: Warn): number[] {
  const { text, name, operator, value } = condition;
  const column = findColumn(table, name, field);
  const cells = cellsOf(table, column);
  const filled = cells.filter((cell) => !isMissing(cell));
  const hasNumbers = filled.length === 0 || isMeasureColumn(table, column) || isWordedColumn(table, column);
  if (isEquality(condition) && !(hasNumbers && (termsOf(value) || !Number.isNaN(numberIn(condition)))))
    return cellsEqualTo(condition, cells).map((equal, row) =>
      isMissing(cells[row]) ? NaN : Number(equal === (operator === '=')),
    );
  if (!hasNumbers)
    throw optionError(
      field,
      `${quote(text)} compares numbers, but ${quote(name)} holds ${listSome([...new Set(filled)].map(quote))}. Use = or != for words.`,
    );
  const { values, unit } = numericVariable(table, column, warn);
  const limit = numberIn(condition, unit);
  if (filled.length && Number.isNaN(limit))
    throw optionError(
      field,
      `in ${quote(text)}, ${quote(value)} is not a number${unit ? ` of ${unit}` : ''}. Give one number, with a decimal point if it needs one, as in ${name}${operator}2.5.`,
    );
  const units = new Set(filled.flatMap((cell) => termsOf(cell)?.map((term) => unitOf(term.unit).name) ?? []));
  if (units.size > 1 && !termsOf(value))
    throw optionError(
      field,
      `${quote(name)} is written in several units. Give the unit in the condition, as in ${quote(`${text} ${unit}`)}.`,
    );
  // A change of unit leaves rounding in the last digits, which must not decide a value at the limit.
  const exact = (number: number): number => (unit ? Number(number.toPrecision(12)) : number);
  return values.map((number) => (Number.isNaN(number) ? NaN : Number(compare(exact(number), operator, exact(limit)))));
}

/** What the column holds, for a message about a condition that no row meets. */
export function noRowHas(table: Table, { text, name }: Condition, field: string): string {
  const cells = [...new Set(cellsOf(table, findColumn(table, name, field)))];
  return `no row has ${quote(text)}. That column holds ${listSome(cells.map(quote))}.`;
}

/** Whether the condition names a word that its column never holds, which is probably a typing error. */
export function namesAbsentWord(table: Table, condition: Condition, field: string): boolean {
  const { name, value } = condition;
  if (!isEquality(condition) || isMissing(value) || termsOf(value) || !Number.isNaN(numberIn(condition))) return false;
  return !cellsEqualTo(condition, cellsOf(table, findColumn(table, name, field))).includes(true);
}

export const absentWord = (table: Table, condition: Condition, field: string): string =>
  noRowHas(table, { ...condition, text: `${condition.name}=${condition.value}` }, field);
