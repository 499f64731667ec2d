import { groupBy } from '../../arrays.ts';
import { peopleOf } from '../../cohort/id-column.ts';
import { headedIdColumn } from '../../cohort/match.ts';
import { NameIndex } from '../../cohort/name-index.ts';
import { fileError, Problems } from '../../errors.ts';
import { checkRegionCount } from '../../limits.ts';
import type { Measure } from '../../measures/measures.ts';
import { parseCondition } from '../../sample/conditions.ts';
import { codesAmongValues } from '../../sample/missing.ts';
import { measureColumns, takenColumns, type Sample } from '../../sample/sample.ts';
import { strayValues } from '../../sample/suspects.ts';
import { numericVariable, withoutCodes } from '../../sample/variables.ts';
import { conditionsOf, rowWithValue } from '../../sample/visits.ts';
import { isRowNumberName } from '../../table/cells.ts';
import { cellsOf, columnsNamed, findColumn, rejoined, type Table } from '../../table/table.ts';
import { listSome, quote } from '../../text.ts';
import { checkCopies } from './copies.ts';
import type { RegionsOptions, ResolvedRegionsOptions } from './options.ts';

type Warn = (message: string) => void;

/** Measures with a row for each subject. The rows of a reshaped table stand in no file. */
export type FeatureTable = Table & { isReshaped?: boolean };

/** Ready-made measures: each numeric column of a table, with NaN for a subject whom it lacks. */
export function measuresIn(
  whole: FeatureTable,
  { subjects, score, compared }: Sample,
  options: ResolvedRegionsOptions,
  warn: Warn,
): Measure[] {
  const { missing, volumeColumn } = options;
  const column =
    headedIdColumn(whole) ?? fail(whole, 'no column is headed like an id. Call the one that names the subjects "id".');
  const ids = cellsOf(whole, column);
  const repeated = peopleOf(ids).find((rows) => rows.length > 1);
  if (repeated)
    fail(
      whole,
      `${quote(ids[repeated[0]])} stands in rows ${listSome(repeated.map((row) => String(whole.rows[row].line)))}. Keep one row a subject.`,
    );
  // Either table may have the longer names, as when one holds file names.
  const own = subjects.map(({ id }) => id);
  const [byTheirs, byOwn] = [new NameIndex(ids, own), new NameIndex(own, ids)];
  const claims = groupBy(ids.keys(), (row) => byOwn.rowsOf(ids[row]).join());
  const rows = own.map(
    (id, s) => [byTheirs.rowsOf(id), claims.get(String(s)) ?? []].find((found) => found.length === 1)?.[0] ?? -1,
  );
  if (new Set(rows.filter((row) => row >= 0)).size < Math.max(1, rows.filter((row) => row >= 0).length))
    fail(
      whole,
      `its ids (${listSome(ids.map(quote), 3)}) do not name the subjects (${listSome(own.map(quote), 3)}) one by one. Use the same ids in both tables.`,
    );

  const table = withoutCodes(whole, missing);
  const volume = volumeColumn === undefined ? [] : columnsNamed(table, volumeColumn);
  const taken = [column, ...otherColumns(table, options)];
  const columns = [...volume.slice(0, 1), ...measureColumns(table, taken)];
  checkRegionCount('features', columns.length - Math.min(1, volume.length));
  const used = new Set([...taken, ...columns]);
  const passed = table.columns.filter((name, c) => !used.has(c) && !isRowNumberName(name));
  if (passed.length) warn(`${table.name}: ${listSome(passed.map(quote))} holds no numbers, and is passed over.`);
  const problems = new Problems();
  const variables = columns.flatMap((c) => problems.attempt(() => numericVariable(table, c, warn)) ?? []);
  problems.throwIfAny();
  const present = rows.filter((row) => row >= 0);
  const doubts = variables.flatMap(({ name, values }) => {
    const filled = present.filter((row) => !Number.isNaN(values[row]));
    return strayValues(
      { name, values: filled.map((row) => values[row]) },
      filled.map((row) => (whole.isReshaped ? ids[row] : table.rows[row].line)),
      true,
    );
  });
  for (const doubt of [...doubts.slice(0, 3), ...codesAmongValues(whole, table, columns, missing)])
    warn(`${table.name}: ${doubt}`);
  const measures = variables.map(({ name, values }) => ({ name, values: rows.map((row) => values[row] ?? NaN) }));
  for (const own of compared ?? [score]) checkCopies(table.name, measures.slice(volume.length ? 1 : 0), own, warn);
  return measures;
}

/** The columns that are something else than a measure. Either table may hold them, and the two may be one. */
export function otherColumns(table: Table, options: RegionsOptions): number[] {
  const visits = conditionsOf(options.where, table).flatMap((text) => parseCondition(text, table)?.name ?? []);
  const more = [...rejoined(table, options.categorical ?? []), ...visits, ...[options.idColumn ?? []].flat()];
  return [...takenColumns(table, options), ...more.flatMap((name) => columnsNamed(table, name))];
}

function fail({ name }: Table, message: string): never {
  throw fileError(name, message);
}

/** A column of the scores' table, for each subject. */
export function volumesIn(
  whole: Table,
  { subjects }: Sample,
  name: string,
  { missing }: ResolvedRegionsOptions,
  warn: Warn,
): number[] {
  const table = withoutCodes(whole, missing);
  const { values } = numericVariable(table, findColumn(table, name, 'volumeColumn'), warn);
  return subjects.map(({ rows }) => values[rowWithValue(values, rows[0], rows)]);
}
