import { groupBy, range } from '../../arrays.ts';
import { peopleOf } from '../../cohort/id-column.ts';
import { headedIdColumn } from '../../cohort/match.ts';
import { fileError, Problems } from '../../errors.ts';
import { checkRegionCount, LIMITS } from '../../limits.ts';
import { parseCondition } from '../../sample/conditions.ts';
import { withoutCodes } from '../../sample/variables.ts';
import { conditionsOf, rowsWhere } from '../../sample/visits.ts';
import { isIdName, isMissing, isRowNumberName, isWord, looksNumeric, nameKey } from '../../table/cells.ts';
import { checkTableSize } from '../../table/delimited.ts';
import { isMeasureColumn, numbersOf } from '../../table/numbers.ts';
import { cellsOf, columnsNamed, type Table } from '../../table/table.ts';
import { termsOf } from '../../table/units.ts';
import { holdsDates, meansMissing } from '../../table/words.ts';
import { listSome, plural, quote } from '../../text.ts';
import type { RegionsOptions } from './options.ts';
import type { FeatureTable } from './tables.ts';

// From a long table, or a table for each subject, to one table with a row for each subject.

type Warn = (message: string) => void;

/** One subject's values, by the heading of their column and then by the name of the measure. */
interface Measured {
  id: string;
  columns: Map<string, Map<string, number>>;
}

const NAMES_OF_MEASURES = /tract|bundle|region|roi|parcel|label|structure|area|edge|measure|feature|variable|^name$/i;
const NAMES_OF_VISITS = /visit|session|^ses$|event|time|wave|phase|follow|^run$/i;

/** Codes that are numbers stay until the measures are columns, where they can be held against each one's range. */
const withoutWords = (table: Table, { missing = [] }: RegionsOptions): Table =>
  withoutCodes(
    table,
    missing.filter((code) => !looksNumeric(String(code))),
  );

/** The column that names the measures: one whose cells differ within each subject's rows. Words win over numbers. */
function labelColumn(table: Table, people: number[][], id?: number): number | undefined {
  const isHeaded = (column: number): boolean => NAMES_OF_MEASURES.test(table.columns[column]);
  const distinct = range(table.columns.length).filter((column) => {
    const cells = cellsOf(table, column);
    return (
      column !== id &&
      cells.every(Boolean) &&
      people.every((rows) => new Set(rows.map((row) => nameKey(cells[row]))).size === rows.length)
    );
  });
  const words = distinct.filter((column) => !isMeasureColumn(table, column) && cellsOf(table, column).some(isWord));
  const numbers = distinct.filter((column) => cellsOf(table, column).every((cell) => /^\d+$/.test(cell)));
  return words.find(isHeaded) ?? words.at(0) ?? numbers.find((column) => column <= (id ?? -1) + 2 && isHeaded(column));
}

/** Whether cells are meant as values. A stray word among them is then an error, and an empty column is passed over. */
function holdsValues(cells: string[]): boolean {
  const filled = cells.filter((cell) => !isMissing(cell) && !meansMissing(cell));
  return 2 * filled.filter((cell) => looksNumeric(cell) || termsOf(cell)).length > filled.length && !holdsDates(cells);
}

/** The columns that are neither ids nor row numbers, and are not `taken`. */
const freeColumns = ({ columns, hasHeader }: Table, taken: (number | undefined)[]): number[] =>
  range(columns.length).filter(
    (column) =>
      !taken.includes(column) &&
      !isIdName(columns[column]) &&
      !(column === 0 && hasHeader && isRowNumberName(columns[0])),
  );

/** A long table, with a row for each subject and measure, made wide. Any other table is left as it is. */
export function widened(whole: Table, options: RegionsOptions, warn: Warn): FeatureTable {
  const headed = whole.columns.findIndex((heading) => isIdName(heading) && !NAMES_OF_MEASURES.test(heading));
  const id = headed >= 0 ? headed : headedIdColumn(whole);
  const mostlyRepeat = (people: number[][]): boolean =>
    2 * people.filter((rows) => rows.length > 1).length > people.length;
  if (id === undefined || peopleOf(cellsOf(whole, id)).length === whole.rows.length) return whole;
  const conditions = conditionsOf(options.where, whole).filter(
    (text) => columnsNamed(whole, parseCondition(text, whole)?.name ?? text).length,
  );
  const chosen = rowsWhere(whole, conditions, options.missing);
  const visit = { ...whole, rows: whole.rows.filter((_, row) => chosen[row]) };
  const ids = cellsOf(visit, id);
  const people = peopleOf(ids);
  if (!mostlyRepeat(people)) return visit;
  const nameless = ids.indexOf('');
  if (nameless >= 0)
    throw fileError(whole.name, `row ${visit.rows[nameless].line} has no id. In a long table, write it on every row.`);

  const label = labelColumn(visit, people, id);
  const table = withoutWords(visit, options);
  const values = freeColumns(table, [id, label])
    .filter((column) => holdsValues(cellsOf(table, column)))
    .map((column) => ({
      heading: table.columns[column],
      numbers: numbersOf(table, column, warn),
    }));
  // Lesion volume or age is repeated on each of a subject's rows.
  const repeated = values.filter(({ numbers }) =>
    people.every((rows) => rows.every((row) => Object.is(numbers[row], numbers[rows[0]]))),
  );
  const varying = values.filter((own) => !repeated.includes(own));
  const heading = label === undefined ? '' : table.columns[label];
  if (
    label === undefined ||
    (!NAMES_OF_MEASURES.test(heading) && (NAMES_OF_VISITS.test(heading) || varying.length > 1))
  )
    throw severalRows(visit, id, people);
  const subjects = people.map((rows) => ({
    id: ids[rows[0]],
    columns: new Map([
      ...varying.map(({ heading, numbers }): [string, Map<string, number>] => [
        heading,
        new Map(rows.map((row) => [visit.rows[row].cells[label], numbers[row]])),
      ]),
      ...repeated.map(({ heading, numbers }): [string, Map<string, number>] => [
        heading,
        new Map([['', numbers[rows[0]]]]),
      ]),
    ]),
  }));
  return tableOfMeasures(whole.name, subjects, warn);
}

function severalRows(table: Table, id: number, people: number[][]): Error {
  const named = table.columns.findIndex((heading, column) => column !== id && NAMES_OF_MEASURES.test(heading));
  const unnamed = named < 0 ? undefined : table.rows.find(({ cells }) => !cells[named]);
  if (unnamed)
    return fileError(
      table.name,
      `row ${unnamed.line} has nothing in column ${quote(table.columns[named])}. Name its measure, or remove the row.`,
    );
  const keyOf = (row: number): string => (named < 0 ? '' : nameKey(table.rows[row].cells[named]));
  const twice = people.flatMap((rows) => [...groupBy(rows, keyOf).values()]).find(({ length }) => length > 1);
  const rows = (twice ?? people[0]).map((row) => table.rows[row]);
  return fileError(
    table.name,
    `${quote(rows[0].cells[id])} stands in rows ${listSome(rows.map(({ line }) => String(line)))}. Keep one row a subject, or choose one visit with --where. A long table needs a column such as "region" or "measure", which names each of a subject's rows once.`,
  );
}

/** Each subject's own table has a row for each measure, or one row with a column for each. */
export function joinedBySubject(
  name: string,
  tables: { id: string; table: Table }[],
  options: RegionsOptions,
  warn: Warn,
): FeatureTable {
  const isOneRow = tables.every(({ table }) => table.rows.length === 1 && table.hasHeader) && !namesMeasures(tables);
  const emptied = tables.map(({ table }) => withoutWords(table, options));
  // One small table shows too little of a column, so each heading is judged over all the tables.
  const byHeading = groupBy(
    emptied.flatMap((table) => table.columns.map((heading, column) => ({ heading, cells: cellsOf(table, column) }))),
    ({ heading }) => nameKey(heading),
  );
  const ofValues = new Set(
    [...byHeading].flatMap(([key, own]) => (holdsValues(own.flatMap(({ cells }) => cells)) ? key : [])),
  );
  const problems = new Problems();
  const subjects = tables.flatMap(
    ({ id, table }, s) =>
      problems.attempt(() => {
        const label = isOneRow ? undefined : labelOfSubject(table);
        const names = label === undefined ? [''] : cellsOf(table, label);
        const columns = freeColumns(table, [label]).filter((column) => ofValues.has(nameKey(table.columns[column])));
        return { id, columns: valuesIn(emptied[s], columns, names, warn) };
      }) ?? [],
  );
  problems.throwIfAny();
  return tableOfMeasures(name, subjects, warn);
}

/** Tables that list only what is damaged may all have one row. */
const namesMeasures = (tables: { table: Table }[]): boolean =>
  tables.some(({ table }) =>
    table.columns.some(
      (heading, column) => NAMES_OF_MEASURES.test(heading) && !isIdName(heading) && isWord(table.rows[0].cells[column]),
    ),
  );

function labelOfSubject(table: Table): number {
  const label = labelColumn(table, [range(table.rows.length)]);
  if (label === undefined)
    throw fileError(
      table.name,
      "no column names each measure once. A subject's table needs a row for each measure, with its name and its value, and no other rows.",
    );
  return label;
}

function valuesIn(table: Table, columns: number[], names: string[], warn: Warn): Measured['columns'] {
  if (columns.length === 0)
    throw fileError(table.name, 'no column holds numbers. Give the value of each measure as a number.');
  return new Map(
    columns.map((column) => {
      const numbers = numbersOf(table, column, warn);
      return [table.columns[column], new Map(names.map((measure, row) => [measure, numbers[row]]))];
    }),
  );
}

/** Names are matched without regard to case or order, and keep the spelling in which they first appear. */
function tableOfMeasures(name: string, subjects: Measured[], warn: Warn): FeatureTable {
  const found = new Map<string, { heading: string; measures: Map<string, { label: string; values: number[] }> }>();
  let count = 0;
  subjects.forEach(({ columns }, s) => {
    for (const [heading, values] of columns) {
      const { measures } = found.get(nameKey(heading)) ?? {
        measures: new Map<string, { label: string; values: number[] }>(),
      };
      if (!found.has(nameKey(heading))) found.set(nameKey(heading), { heading, measures });
      for (const [label, value] of values) {
        const own = measures.get(nameKey(label)) ?? { label, values: [] };
        if (own.values.length === 0) count++;
        own.values[s] = value;
        measures.set(nameKey(label), own);
      }
    }
    checkTableSize(name, subjects.length, subjects.length * count, LIMITS.featureTableScale);
  });
  const all = [...found.values()].map(({ heading, measures }) => ({ heading, measures: [...measures.values()] }));
  // A region's number or size is the same for everyone, and is no measure.
  const varies = ({ values }: { values: number[] }): boolean => new Set(Object.values(values)).size > 1;
  const kept = all.filter(({ measures }) => measures[0].label === '' || measures.some(varies));
  const labelled = kept.filter(({ measures }) => measures[0].label !== '').map(({ heading }) => heading);
  if (kept.length === 0) throw fileError(name, 'every subject has the same values. Check that each has their own.');
  if (labelled.length > 1)
    warn(
      `${name}: there are several columns of values (${listSome(labelled.map(quote))}), and each gives measures of its own. If only one is meant, remove the others.`,
    );
  const measures = kept.flatMap(({ heading, measures }) =>
    measures.map(({ label, values }) => ({
      name: label && labelled.length > 1 ? `${label} ${heading}` : label || heading,
      values,
    })),
  );
  checkRegionCount('features', measures.length);
  const partial = subjects.filter((_, s) => measures.some(({ values }) => !(s in values)));
  const gaps = measures.filter(({ values }) => Object.keys(values).length < subjects.length);
  const who = listSome(
    partial.map(({ id }) => id),
    5,
  );
  const what = listSome(
    gaps.map((measure) => quote(measure.name)),
    5,
  );
  if (partial.length)
    warn(
      `${name}: not every measure is listed for ${plural(partial.length, 'subject')} (${who}), who must be left out. Check the spelling of ${what}. If a measure that is not listed is zero, add it with the value 0.`,
    );
  const columns = ['id', ...measures.map((measure) => measure.name)];
  return {
    name,
    columns,
    aliases: columns.map(() => []),
    hasHeader: true,
    rows: subjects.map(({ id }, s) => ({
      line: s + 2,
      cells: [id, ...measures.map(({ values }) => (Number.isFinite(values[s]) ? String(values[s]) : ''))],
    })),
    preamble: [],
    delimiter: '',
    warnings: [],
    isReshaped: true,
  };
}
