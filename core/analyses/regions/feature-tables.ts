import { groupBy, mapConcurrently, sum } from '../../arrays.ts';
import { NameIndex } from '../../cohort/name-index.ts';
import { optionError, Problems } from '../../errors.ts';
import type { Files } from '../../files/files.ts';
import { isLitter, isTable, isZip, matchesPattern } from '../../files/names.ts';
import { LIMITS } from '../../limits.ts';
import { checkMissingColumns, codesIn } from '../../sample/missing.ts';
import type { Sample } from '../../sample/sample.ts';
import { readTable, type Table } from '../../table/table.ts';
import { formatBytes, listSome, naturalOrder, plural, quote } from '../../text.ts';
import type { RegionsOptions } from './options.ts';
import { joinedBySubject, widened } from './reshape.ts';
import type { FeatureTable } from './tables.ts';

type Warn = (message: string) => void;

/** The tables that `--features` means, from its files, folders, zips and patterns. */
export function findFeatureTables(files: Files, { features = [], scores }: RegionsOptions): string[] {
  const names = new Set(files.list.map(({ name }) => name));
  const isFree = (name: string): boolean => isTable(name) && name !== scores;
  const free = [...names].filter(isFree);
  const given = [features].flat();
  const found = given.flatMap((entry) => {
    // A shell pattern such as measures/* brings other files along.
    if (names.has(entry) && !isZip(entry)) return given.length === 1 || isFree(entry) ? [entry] : [];
    const folder = entry === '.' ? '' : `${entry.replace(/\/$/, '')}/`;
    const own = free.filter((name) => name.startsWith(folder) || matchesPattern(name, entry));
    if (own.length || isLitter(entry)) return own;
    throw optionError('features', `no tables were found in ${quote(entry)}. Give .csv, .tsv or .xlsx files.`);
  });
  if (found.length === 0)
    throw optionError('features', 'none of the files is a table. Give .csv, .tsv or .xlsx files.');
  const chosen = new Set(found);
  const [bytes, most] = [
    sum(files.list.filter(({ name }) => chosen.has(name)).map(({ size }) => size)),
    LIMITS.featureTableScale * LIMITS.tableBytes,
  ];
  if (found.length > 1 && bytes > most)
    throw optionError(
      'features',
      `the tables hold ${formatBytes(bytes)}; the limit is ${formatBytes(most)}. Keep only the measures that the question is about.`,
    );
  return [...chosen].sort(naturalOrder);
}

/** The measures with a row for each subject, whichever form they came in. */
export async function readFeatures(
  files: Files,
  options: RegionsOptions,
  sample: Sample,
  warn: Warn,
): Promise<FeatureTable> {
  const names = findFeatureTables(files, options);
  const owners = names.length > 1 ? ownersOf(names, sample, warn) : [{ id: '', name: names[0] }];
  const problems = new Problems();
  const read = await mapConcurrently(owners, 16, ({ name }) =>
    readTable(files, name, LIMITS.featureTableScale).catch((error) => problems.add(error)),
  );
  problems.throwIfAny();
  const tables = read as Table[];
  for (const warning of tables.flatMap(({ warnings }) => warnings).slice(0, 5)) warn(warning);
  const table =
    names.length > 1
      ? joinedBySubject(
          titleOf(options),
          owners.map(({ id }, i) => ({ id, table: tables[i] })),
          options,
          warn,
        )
      : widened(tables[0], options, warn);
  if (codesIn(table, options.missing).some(({ only }) => only?.columns.length === 0)) {
    const scores = names.includes(options.scores) ? tables[0] : await readTable(files, options.scores);
    checkMissingColumns([scores, table, tables[0]], options.missing);
  }
  return table;
}

const titleOf = ({ features = [] }: RegionsOptions): string =>
  typeof features === 'string' ? features : 'the tables of measures';

/** Pairs tables with the subjects who are analysed, by file name as for images. */
function ownersOf(names: string[], { subjects, excluded }: Sample, warn: Warn): { id: string; name: string }[] {
  const ids = [...new Set([...subjects, ...excluded].map(({ id }) => id))];
  const index = new NameIndex(ids, names);
  let claims = names.map((name) => index.rowsOf(name));
  if (claims.every(({ length }) => length === 0)) {
    // The ids may be the longer names, as when they are the lesions' file names.
    const reverse = new NameIndex(withoutCommonEnding(names), ids);
    const byTable = groupBy(ids.keys(), (person) => reverse.rowsOf(ids[person]).join());
    claims = names.map((_, table) => byTable.get(String(table)) ?? []);
  }
  const analysed = claims.map((own) => own.filter((person) => person < subjects.length));
  const unclear = claims.findIndex((own, table) => own.length > 1 && analysed[table].length > 0);
  if (unclear >= 0)
    throw optionError(
      'features',
      `${names[unclear]} may belong to ${listSome(claims[unclear].map((person) => quote(ids[person])))}. Rename it.`,
    );
  const owners = names.flatMap((name, table) => analysed[table].map((person) => ({ id: ids[person], name })));
  if (owners.length === 0)
    throw optionError(
      'features',
      `the names of the tables (${listSome(names, 3)}) do not hold the subjects' ids (${listSome(ids.map(quote), 3)}). Name each table after its subject, or give one table with a row for each subject.`,
    );
  const twice = [...groupBy(owners, ({ id }) => id).values()].find(({ length }) => length > 1);
  if (twice)
    throw optionError(
      'features',
      `${quote(twice[0].id)} has ${plural(twice.length, 'table')}: ${listSome(twice.map(({ name }) => name))}. Give one for each subject, with a pattern such as 'folder/*_tracts.csv'.`,
    );
  const unowned = names.filter((_, table) => claims[table].length === 0);
  if (unowned.length) warn(`These tables of measures name no subject, and are not used: ${listSome(unowned)}.`);
  return owners;
}

/** `P01_tracts.csv` and `P02_tracts.csv` give `P01` and `P02`. */
function withoutCommonEnding(names: string[]): string[] {
  const [first] = names;
  const endings = [...first.matchAll(/[-_. /]/g)].map(({ index }) => first.slice(index));
  const common = endings.find((ending) => names.every((name) => name.endsWith(ending))) ?? '';
  return names.map((name) =>
    name.slice(name.slice(0, name.length - common.length).lastIndexOf('/') + 1, name.length - common.length),
  );
}
