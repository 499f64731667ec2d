import { groupBy, range } from '../arrays.ts';
import { fileError, flagOf, optionError, Problems, repeatedError } from '../errors.ts';
import { baseName, howToConvert, isForeignImage, withoutImageEnding } from '../files/names.ts';
import { isIdName, nameKey } from '../table/cells.ts';
import { isNumericColumn } from '../table/numbers.ts';
import { findColumn, type Table } from '../table/table.ts';
import type { Exclusion } from '../schemas.ts';
import { listSome, naturalOrder, plainOrder, plural, quote } from '../text.ts';
import { detectIdColumn, noMatch, peopleOf, tryColumn, type Attempt } from './id-column.ts';
import { choosingPatterns } from './lesion-pattern.ts';
import { notPatients } from './not-patients.ts';
import { bySession, type Claim } from './sessions.ts';

export interface Subject {
  id: string;
  /** The indices of the subject's rows in the table. There are several where it has a row for each visit. */
  rows: number[];
  image: string;
  /** The index of the subject's volume in a 4D image. */
  volume?: number;
}

export type { Exclusion };

export interface Pairing {
  /** In the order of the table. */
  subjects: Subject[];
  excluded: Exclusion[];
  idColumn?: number;
  warnings: string[];
}

/**
 * For analyses that allow an image for each row of a subject: the option that gave the images, and advice for telling
 * them apart.
 */
interface RepeatedMeasures {
  field: string;
  advice: string;
}

/** Pairs the rows of a table with images: by name wherever the table has names, never by order. */
export function pairByName(
  table: Table,
  images: string[],
  idColumnName?: string,
  taken: number[] = [],
  repeated?: RepeatedMeasures,
): Pairing {
  if (idColumnName === undefined && isBareList(table)) return pairBySortedName(table, withoutForeign(images));
  const warnings: string[] = [];
  const attempt =
    idColumnName === undefined
      ? detectIdColumn(table, images, taken, (warning) => warnings.push(warning))
      : tryColumn(table, findColumn(table, idColumnName, 'idColumn'), images);
  const { column, claimants, matched } = attempt;
  if (matched === 0) throw noMatch(table, images, column);
  const people = claimsOf(table, attempt, images);
  const found = repeated ? bySession(table, people).sort((a, b) => a.rows[0] - b.rows[0]) : people;

  const problems = new Problems();
  const [shared, ...alsoShared] = range(images.length).filter(
    (i) => claimants[i].length > 1 && !isForeignImage(images[i]),
  );
  if (shared !== undefined) {
    const fault = `it could belong to ${listSome(claimants[shared].map((person) => quote(people[person].id)))}`;
    problems.add(
      repeatedError(
        images[shared],
        fault,
        alsoShared.map((i) => images[i]),
        'Put the file names in the id column.',
      ),
    );
  }
  problems.attempt(() => refuseSeveralImages(table, found, repeated));
  problems.throwIfAny();

  const pairing: Pairing = { subjects: [], excluded: [], idColumn: column, warnings };
  for (const {
    id,
    rows,
    images: [image],
  } of found) {
    if (!id) pairing.excluded.push({ id: `row ${table.rows[rows[0]].line}`, reason: 'no id' });
    else if (!image) pairing.excluded.push({ id, reason: 'no image' });
    else if (isForeignImage(image))
      pairing.excluded.push({ id, reason: `an image in a format that is not read, ${image}; ${howToConvert(image)}` });
    else pairing.subjects.push({ id, rows, image });
  }
  const [claimed, paired] = [people, found].map((claims) => new Set(claims.flatMap((claim) => claim.images)));
  const hasNoRow = (image: string, i: number): boolean =>
    claimants[i].length === 0 || (claimed.has(image) && !paired.has(image));
  const rowless = withoutForeign(images.filter(hasNoRow));
  // A group analysis lists every image that it leaves out.
  const nobody = notPatients(repeated ? [] : rowless, images);
  for (const image of rowless.filter((one) => !nobody.has(one)))
    pairing.excluded.push({ id: withoutImageEnding(baseName(image)), reason: `no row in the table for ${image}` });
  return pairing;
}

/** Each id's rows, and the images that hold it. */
export function claimsOf(table: Table, { column, people, claimants }: Attempt, images: string[]): Claim[] {
  const imagesOf = groupBy(images.keys(), (i): number | undefined => claimants[i][0]);
  return people.map((rows, person) => {
    const id = table.rows[rows[0]].cells[column];
    return { id, rows, images: meantBy(id, imagesOf.get(person)?.map((i) => images[i]) ?? []) };
  });
}

export const withoutForeign = (images: string[]): string[] => images.filter((image) => !isForeignImage(image));

/**
 * An id that equals a file's whole name, with its ending, means that file. An image in a format that is not read is
 * chosen last.
 */
function meantBy(id: string, images: string[]): string[] {
  const readable = withoutForeign(images);
  const spelled = readable.filter((image) => nameKey(baseName(image)) === nameKey(baseName(id.replaceAll('\\', '/'))));
  return spelled.length === 1 ? spelled : readable.length ? readable : images.slice(0, 1);
}

function refuseSeveralImages(table: Table, found: Claim[], repeated?: RepeatedMeasures): void {
  const [first, ...others] = found.filter(({ images }) => images.length > 1);
  if (!first) return;
  const patterns = others.length ? choosingPatterns([first, ...others]) : [];
  const remedy = patterns.length
    ? `Choose the ${repeated ? 'image' : 'lesion'} by a pattern: ${patterns.map((pattern) => `${flagOf(repeated?.field ?? 'lesions')} '${pattern}'`).join(' or ')}.`
    : 'Keep one.';
  throw repeatedError(
    table.name,
    `${quote(first.id)} (row ${table.rows[first.rows[0]].line}) has ${first.images.length} images: ${listSome(first.images)}`,
    others.map(({ id }) => quote(id)),
    repeated ? `${remedy} ${repeated.advice}` : remedy,
  );
}

/**
 * The id column where there are no file names to match: the first column that is headed like an id, or else a first
 * column of text.
 */
export const headedIdColumn = (table: Table, idColumnName?: string, taken: number[] = []): number | undefined =>
  idColumnName === undefined
    ? range(table.columns.length).find(
        (c) => !taken.includes(c) && (isIdName(table.columns[c]) || (c === 0 && !isNumericColumn(table, c))),
      )
    : findColumn(table, idColumnName, 'idColumn');

export function pairWithoutImages(table: Table, idColumnName?: string): Pairing {
  const column = headedIdColumn(table, idColumnName);
  if (column === undefined)
    throw optionError(
      'idColumn',
      `no column of ${table.name} is headed like an id. Name the one that holds the subjects.`,
    );
  const ids = table.rows.map(({ cells }) => cells[column]);
  const people = peopleOf(ids).map((rows) => ({ id: ids[rows[0]], rows, image: '' }));
  const excluded = people
    .filter(({ id }) => !id)
    .map(({ rows }) => ({ id: `row ${table.rows[rows[0]].line}`, reason: 'no id' }));
  return { subjects: people.filter(({ id }) => id), excluded, idColumn: column, warnings: [] };
}

/** The volumes of a 4D stack have no names, so they follow the rows. */
export function pairWithStack(
  table: Table,
  image: string,
  volumes: number,
  idColumnName?: string,
  taken: number[] = [],
  mayRepeat = false,
): Pairing {
  const column = headedIdColumn(table, idColumnName, taken);
  const names = table.rows.map(({ cells }, row) => (column !== undefined && cells[column]) || String(row + 1));
  const isByRow = mayRepeat && names.length === volumes && peopleOf(names).length < volumes;
  const ids = isByRow ? names.map((name, row) => `${name} (volume ${row + 1})`) : names;
  const people = peopleOf(ids);
  if (people.length !== volumes) {
    const repeated = people.find((rows) => rows.length > 1);
    const held = repeated
      ? `${plural(people.length, 'subject')}, since ${quote(ids[repeated[0]])} stands in rows ${listSome(repeated.map((row) => String(table.rows[row].line)))}`
      : plural(people.length, 'row');
    throw fileError(
      image,
      `it holds ${plural(volumes, 'volume')}, but ${table.name} has ${held}. Give one row a volume, in the same order.`,
    );
  }
  return {
    subjects: people.map((rows, volume) => ({ id: ids[rows[0]], rows, image, volume })),
    excluded: [],
    idColumn: column,
    warnings: [`The volumes of ${image} have no names, and are paired with the rows of ${table.name} in order.`],
  };
}

const isBareList = (table: Table): boolean =>
  table.columns.length === 1 && isNumericColumn(table, 0) && !isIdName(table.columns[0]);

/** LESYMAP's form: one number a line, for the files in sorted order. */
function pairBySortedName(table: Table, all: string[]): Pairing {
  const nobody = notPatients(table.rows.length === all.length ? [] : all, all);
  const images = all.filter((image) => !nobody.has(image));
  const remedy = 'Add a column of subject names.';
  if (table.rows.length !== images.length) {
    throw fileError(
      table.name,
      `it has no names, and its ${plural(table.rows.length, 'score')} cannot be paired in order with ${plural(images.length, 'image')}. ${remedy}`,
    );
  }
  const sorted = images.toSorted(plainOrder);
  const natural = images.toSorted(naturalOrder);
  const differs = sorted.findIndex((image, i) => image !== natural[i]);
  if (differs >= 0) {
    throw fileError(
      table.name,
      `it has no names, and the order of the images is ambiguous: number ${differs + 1} is ${sorted[differs]} alphabetically but ${natural[differs]} by number. ${remedy}`,
    );
  }
  const short = sorted.map((image) => withoutImageEnding(baseName(image)));
  const ids = new Set(short).size === short.length ? short : sorted.map(withoutImageEnding);
  const pairs = sorted.map((image, row) => `${baseName(image)} = ${table.rows[row].cells[0]}`);
  const shown = pairs.length > 4 ? [...pairs.slice(0, 3), '…', pairs[pairs.length - 1]] : pairs;
  return {
    subjects: sorted.map((image, row) => ({ id: ids[row], rows: [row], image })),
    excluded: [],
    warnings: [
      `${table.name} has no names, so scores are paired with images in sorted order: ${shown.join(', ')}. Check that this is right.`,
    ],
  };
}
