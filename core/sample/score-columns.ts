// What --score and --compare name: a column, or a condition on one.
import { optionError } from '../errors.ts';
import { isMeasureColumn } from '../table/numbers.ts';
import { columnsNamed, findColumn, rejoined, type Table } from '../table/table.ts';
import { absentWord, isEquality, namesAbsentWord, parseCondition, truthOf, type Condition } from './conditions.ts';
import { strayLevels, strayValues } from './suspects.ts';
import { categoricalVariable, numericVariable, type Variable } from './variables.ts';
import { isWordedColumn } from './worded.ts';

export interface ScoreColumn {
  column: number;
  condition?: Condition;
}

type Warn = (message: string) => void;

/** The condition that a score's name stands for. A column that really has the name wins. */
export const conditionNamed = (table: Table, name: string): Condition | undefined =>
  columnsNamed(table, name).length ? undefined : parseCondition(name, table);

/** The name of the column that a score is read from. */
export const columnNameOf = (table: Table, name: string): string => conditionNamed(table, name)?.name ?? name;

/** The scores in a list that was split at its commas. The heading in a condition may hold commas too. */
export function scoreNames(table: Table, pieces: string[]): string[] {
  const names: string[] = [];
  for (const name of rejoined(table, pieces)) {
    const heading = conditionNamed(table, name)?.name;
    const whole = heading === undefined ? heading : rejoined(table, [...names, heading]).at(-1);
    let text = name;
    for (let joined = heading; joined !== whole && names.length;) {
      const before = names.pop();
      [joined, text] = [`${before}, ${joined}`, `${before}, ${text}`];
    }
    names.push(text);
  }
  return names;
}

export function findScore(table: Table, name: string, field: string): ScoreColumn {
  const condition = conditionNamed(table, name);
  const column = findColumn(table, condition?.name ?? name, field);
  if (condition && namesAbsentWord(table, condition, field))
    throw optionError(field, absentWord(table, condition, field));
  return { column, condition };
}

/** A condition as a score of 1 and 0. The column is checked as it stands, since a code such as 99 would pass as true. */
export function conditionVariable(table: Table, condition: Condition, warn: Warn): Variable {
  const values = truthOf(table, condition, 'score', warn);
  const column = findColumn(table, condition.name, 'score');
  const hasNumbers = isMeasureColumn(table, column) || (!isEquality(condition) && isWordedColumn(table, column));
  const raw = hasNumbers ? numericVariable(table, column, warn) : categoricalVariable(table, column);
  const rows = [...values.keys()].filter((row) => !Number.isNaN(values[row]));
  const doubts = (hasNumbers ? strayValues : strayLevels)(
    { ...raw, values: rows.map((row) => raw.values[row]) },
    rows.map((row) => table.rows[row].line),
  );
  for (const doubt of doubts) warn(`${table.name}: ${doubt}`);
  const readings = [...(raw.unit ? [`${raw.name} is read in ${raw.unit}.`] : []), ...(raw.readings ?? [])];
  return { name: condition.text, values, readings };
}
