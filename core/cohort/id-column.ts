import { groupBy, range } from '../arrays.ts';
import { fileError, optionError } from '../errors.ts';
import { baseName } from '../files/names.ts';
import { isRowNumberName, nameKey, readsLikeId } from '../table/cells.ts';
import { isNumericColumn } from '../table/numbers.ts';
import { cellsOf, type Table } from '../table/table.ts';
import { listSome, quote } from '../text.ts';
import { NameIndex } from './name-index.ts';

/** One column, tried as the one that names the images. */
export interface Attempt {
  column: number;
  /** Each subject's rows, in the order of the table. A row without an id stands alone. */
  people: number[][];
  /** For each image, the people that it may belong to. */
  claimants: number[][];
  /** The number of people who are matched to an image of their own. */
  matched: number;
}

/** Ages and scores match some of the numbers in file names by chance, so numbers without a heading must match nearly all. */
const NEARLY_ALL = 0.8;

export const peopleOf = (ids: string[]): number[][] => [
  ...groupBy(ids.keys(), (row) => (ids[row] ? nameKey(ids[row]) : row)).values(),
];

export function tryColumn(table: Table, column: number, images: string[]): Attempt {
  const ids = cellsOf(table, column);
  const people = peopleOf(ids);
  const index = new NameIndex(
    people.map(([row]) => ids[row]),
    images,
  );
  const claimants = images.map((image) => index.rowsOf(image));
  return { column, people, claimants, matched: new Set(claimants.flatMap((own) => own.slice(0, 1))).size };
}

/** How far a column is trusted to name the subjects. */
const TRUST = { rowNumbers: 0, numbers: 1, names: 2, headedNumbers: 3, headedNames: 4 } as const;

function trustIn(table: Table, column: number): number {
  const heading = table.columns[column];
  if (!isNumericColumn(table, column)) return readsLikeId(heading) ? TRUST.headedNames : TRUST.names;
  if (isRowNumberName(heading)) return TRUST.rowNumbers;
  return readsLikeId(heading) ? TRUST.headedNumbers : countsRows(table, column) ? TRUST.rowNumbers : TRUST.numbers;
}

function countsRows(table: Table, column: number): boolean {
  const numbers = cellsOf(table, column).map(Number);
  return numbers[0] <= 1 && numbers.every((number, row) => number === numbers[0] + row);
}

/**
 * Chooses the column that names the images, among those that are not `taken` for something else. It throws if two
 * equally likely columns give different pairings.
 */
export function detectIdColumn(
  table: Table,
  images: string[],
  taken: number[],
  warn: (message: string) => void,
): Attempt {
  const trust = range(table.columns.length).map((column) => trustIn(table, column));
  const isMeasure = (column: number): boolean =>
    trust[column] === TRUST.numbers &&
    (taken.includes(column) || cellsOf(table, column).some((cell) => /[.,]\d*[1-9]/.test(cell)));
  const attempts = range(table.columns.length)
    .filter((column) => !isMeasure(column) && !(taken.includes(column) && trust[column] === TRUST.rowNumbers))
    .map((column) => tryColumn(table, column, images));
  const most = Math.max(...attempts.map(({ column, matched }) => (trust[column] === TRUST.rowNumbers ? 0 : matched)));
  const isPlausible = ({ column, matched, people }: Attempt): boolean =>
    matched > 0 &&
    (trust[column] > TRUST.numbers
      ? matched >= most / 2
      : matched >= NEARLY_ALL * Math.min(images.length, Math.max(people.length, table.rows.length / 4)) &&
        matched >= most / 2);
  const plausible = attempts.filter(isPlausible);
  // A column that is used for something else, such as blocks, is taken as the ids only if no other column fits.
  const free = plausible.filter(({ column }) => !taken.includes(column) && trust[column] > TRUST.numbers);
  const [best, ...rivals] = plausible
    .filter(({ column }) => free.length === 0 || !taken.includes(column))
    .sort((a, b) => trust[b.column] - trust[a.column] || b.matched - a.matched);
  const likeliest = trust.indexOf(Math.max(...trust));
  if (!best) throw noMatch(table, images, likeliest);
  const heading = ({ column }: Attempt): string => quote(table.columns[column]);

  for (const rival of rivals.filter((other) => pairDifferently(best, other))) {
    const [own, theirs] = [trust[best.column], trust[rival.column]];
    // A column "id" that only counts 1, 2, 3 is weaker evidence than names that appear in the file names.
    if (own === TRUST.headedNumbers && theirs === TRUST.names && countsRows(table, best.column)) {
      warn(
        `Column ${heading(rival)} of ${table.name} is taken to name the images, though the numbers in ${heading(best)} match them too, in another way. Check the pairing, or choose with --id-column.`,
      );
      return rival;
    }
    const decided =
      own === TRUST.numbers
        ? theirs < own && best.matched > rival.matched
        : theirs < own && !(own === TRUST.headedNumbers && theirs === TRUST.names);
    if (!decided)
      throw optionError(
        'idColumn',
        `both ${heading(best)} and ${heading(rival)} of ${table.name} match the images, in different ways. Name the right one.`,
      );
  }
  if (trust[best.column] > TRUST.numbers) return best;
  const leftOver = isRowNumberName(table.columns[best.column]) && countsRows(table, best.column);
  const offByOne = cellsOf(table, best.column)[0] === '0' && !best.claimants.some((own) => own.includes(0));
  if (leftOver && (offByOne || trust[likeliest] >= TRUST.headedNumbers)) {
    throw optionError(
      'idColumn',
      `only ${heading(best)} of ${table.name} matches the images, and it looks like the row numbers that pandas or R add. ` +
        `Add a column of names that occur in the file names (${listSome(images.map(baseName), 3)}); or, if these numbers do name them, choose that column.`,
    );
  }
  warn(
    `The numbers in column ${heading(best)} of ${table.name} are taken to name the images. Check the pairing, or choose another with --id-column.`,
  );
  return best;
}

/** Whether the two columns give some image to different people. */
const pairDifferently = (a: Attempt, b: Attempt): boolean =>
  a.claimants.some(([own], image) => {
    const [theirs] = b.claimants[image];
    return own !== undefined && theirs !== undefined && !a.people[own].some((row) => b.people[theirs].includes(row));
  });

export const noMatch = (table: Table, images: string[], column: number): Error =>
  fileError(
    table.name,
    `no column names the images. Column ${quote(table.columns[column])} holds ${listSome(cellsOf(table, column).map(quote), 3)}, and the images are ` +
      `${listSome(images.map(baseName), 3)}. Add a column of names that occur in the file names, or choose it with --id-column.`,
  );
