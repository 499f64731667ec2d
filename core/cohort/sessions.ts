import { groupBy, range } from '../arrays.ts';
import { withoutEndings } from '../files/names.ts';
import { cellsOf, type Table } from '../table/table.ts';

/** The rows of a table that share an id, and the images whose names contain that id. */
export interface Claim {
  id: string;
  rows: number[];
  images: string[];
}

const SESSION_HEADING = /^(ses|visit|time|tp|wave|occasion)/;
const MOST_WORDS = 4;

const wordsOf = (text: string): string[] =>
  (text.toLowerCase().match(/\d+|[\p{L}\p{M}]+/gu) ?? []).map((word) => word.replace(/^0+(?=\d)/, ''));
const keyOf = (cell: string): string => wordsOf(cell).join(' ');
const isNumber = (word: string): boolean => /^\d/.test(word);

/** The values of a column that appear in a path. Only the longest matches count. */
function valuesIn(words: string[], values: Set<string>, [heading = '']: string[]): string[] {
  // A bare number must follow its label, as the 2 of a column "session" does in ses-2, or follow the subject's number.
  const isLabelled = (before = ' '): boolean =>
    heading.startsWith(before) || (SESSION_HEADING.test(heading) && (SESSION_HEADING.test(before) || isNumber(before)));
  for (let length = MOST_WORDS; length >= 1; length--) {
    const found = range(Math.max(0, words.length - length + 1))
      .filter((at) => !isNumber(words[at]) || isLabelled(words[at - 1]))
      .map((at) => words.slice(at, at + length).join(' '))
      .filter((key) => values.has(key));
    if (found.length) return [...new Set(found)];
  }
  return [];
}

/**
 * Where subjects have several images, divides each one's rows and images by the columns that the images' names spell
 * out, such as BIDS's session and run. An image that fits no row is in none of the claims.
 */
export function bySession(table: Table, claims: Claim[]): Claim[] {
  const several = claims.filter(({ images }) => images.length > 1);
  if (several.length === 0) return claims;
  const paths = claims.flatMap(({ images }) => images).map((image) => [image, wordsOf(withoutEndings(image))] as const);
  const telling = range(table.columns.length).flatMap((column) => {
    const [keys, heading] = [cellsOf(table, column).map(keyOf), wordsOf(table.columns[column])];
    const varies = several.some(({ rows }) => rows.some((row) => keys[row] !== keys[rows[0]]));
    if (!varies && !SESSION_HEADING.test(heading[0] ?? '')) return [];
    const values = new Set(keys);
    const spelled = new Map(paths.map(([image, words]) => [image, valuesIn(words, values, heading)]));
    const keyOfImage = (image: string): string => spelled.get(image)?.[0] ?? '';
    const divides = several.some(({ images }) => new Set(images.map(keyOfImage)).size > 1);
    return divides && [...spelled.values()].every(({ length }) => length < 2) ? { column, keys, keyOfImage } : [];
  });
  if (telling.length === 0) return claims;
  return claims.flatMap(({ id, rows, images }) => {
    const imagesOf = groupBy(images, (image) => telling.map(({ keyOfImage }) => keyOfImage(image)).join());
    const sessions = groupBy(rows, (row) => telling.map(({ keys }) => keys[row]).join());
    return [...sessions].map(([session, own]) => ({
      id: id && [id, ...telling.map(({ column }) => table.rows[own[0]].cells[column])].filter(Boolean).join('_'),
      rows: own,
      images: imagesOf.get(session) ?? [],
    }));
  });
}
