import { groupBy, range } from '../arrays.ts';
import { fileError, repeatedError } from '../errors.ts';
import type { Files } from '../files/files.ts';
import { listSome, quote } from '../text.ts';
import { cleanCell, looksNumeric, type Row } from './cells.ts';
import { decodeText } from './decode.ts';
import { xmlLabels } from './labels-xml.ts';
import { isWorkbook, readBytes, sheetOf } from './table.ts';

type Warn = (message: string) => void;

interface Entry {
  index: number;
  region: string;
  /** The name in full, where the file gives one beside a short name. */
  long?: string;
  /** Where it is in the file, for a message. */
  location: string;
}

const isIndex = (cell: string | undefined): boolean => /^\d{1,9}([.,]0+)?$/.test(cell ?? '');

/** An atlas's region names by image value, from FSL's XML, or from rows that hold a whole number and a name. */
export async function readLabels(files: Files, name: string, warn: Warn): Promise<Map<number, string>> {
  return (await readLabelFile(files, name, warn)).names;
}

/**
 * The region names by image value, and the long names by the short ones, as in `25|BL|basilar left`. `count` is given
 * for an atlas whose values run from 1 to that number. A list of just as many names then needs no numbers.
 */
export async function readLabelFile(
  files: Files,
  name: string,
  warn: Warn,
  count?: number,
): Promise<{ names: Map<number, string>; longNames?: Record<string, string> }> {
  const bytes = await readBytes(files, name);
  const text = isWorkbook(bytes) ? '' : decodeText(name, bytes, warn);
  const listed = bareNames(text);
  let entries: Entry[];
  if (/^\s*<[?!a-z]/i.test(text))
    entries = xmlLabels(name, text).map(([index, region]) => ({ index, region, location: quote(region) }));
  else if (count && listed.length === count)
    entries = listed.map((region, row) => ({ index: row + 1, region, location: quote(region) }));
  else {
    const spaced = spacedRows(text);
    const sheet = spaced ? { rows: spaced, delimiter: ' ', warnings: [] } : await sheetOf(name, bytes);
    if (!text) sheet.warnings.forEach(warn);
    const byWords = !spaced && (sheet.delimiter === ' ' || sheet.rows.every(({ cells }) => cells.length === 1));
    const rows = sheet.rows
      .filter(({ cells }) => !cells[0].startsWith('#'))
      .map(({ line, cells }) => ({ line, cells: byWords ? cells.join(' ').split(/\s+/) : cells }));
    entries = entriesOf(name, spaced ? withoutSynonyms(rows) : rows, byWords || spaced !== undefined, warn);
  }
  const [twice, ...others] = [...groupBy(entries, ({ index }) => index).values()].flatMap((same) => same.slice(1));
  if (twice) {
    const fault = `${twice.location} names region ${twice.index} a second time`;
    throw repeatedError(
      name,
      fault,
      others.map(({ location }) => location),
      'Keep one.',
    );
  }
  const long = entries.flatMap(({ region, long: own }) => (own ? [[region, own]] : []));
  return {
    names: new Map(entries.map(({ index, region }) => [index, region])),
    longNames: long.length ? Object.fromEntries(long) : undefined,
  };
}

/** The lines of a file that has one name on each line, and no number that stands alone. Any other file gives none. */
function bareNames(text: string): string[] {
  const lines = text
    .split('\n')
    .map(cleanCell)
    .filter((line) => line && !line.startsWith('#'));
  const isBare = (line: string): boolean => !/[\t,;|]/.test(line) && !line.split(/\s+/).some(isIndex);
  // With a heading or a background at its top, a list of the right length would be out of step by one.
  const isHeaded = /^(names?|labels?|regions?|roi|background|unknown|none)$/i.test(lines[0] ?? '');
  return lines.every(isBare) && !isHeaded ? lines : [];
}

/** ITK-SNAP's and FreeSurfer's files mix spaces with tabs, and their names may hold commas: no delimiter is to be guessed. */
function spacedRows(text: string): Row[] | undefined {
  const lines = text.split('\n').map((content, i) => ({ line: i + 1, content: content.trim() }));
  const filled = lines.filter(({ content }) => content && !content.startsWith('#'));
  const form = /^\d+\s+(([\d.]+\s+){3,6}"|[^,;\t]{1,200}(\s+\d+){4}\s*(#|$))/;
  if (filled.filter(({ content }) => form.test(content)).length <= filled.length / 2) return undefined;
  return filled.map(({ line, content }) => {
    const [, before = content.replace(/\s#.*/, ''), quoted] = /^([^"]*)"(.*)"$/.exec(content) ?? [];
    const cells = before.trim().split(/\s+/);
    return { line, cells: quoted === undefined ? cells : [cells[0], cleanCell(quoted)] };
  });
}

/** MRtrix3's tables give a region a row for each of its names, with one colour. The first is kept. */
function withoutSynonyms(rows: Row[]): Row[] {
  const keyOf = (row: Row): unknown => (row.cells.length > 5 ? [row.cells[0], ...row.cells.slice(-4)].join() : row);
  return [...groupBy(rows, keyOf).values()].map(([first]) => first);
}

/** AAL's and MRtrix3's files put a short code, such as "FAG" or "L.BSTS", before each name. */
function withoutAbbreviations(rows: string[][]): string[][] {
  const texts = rows.map((cells) => cells.filter((cell) => !looksNumeric(cell)));
  const isDistinct = (column: number): boolean => new Set(texts.map((cells) => cells[column])).size === rows.length;
  const coded = texts.filter(
    ([code, name = '']) => code && /\p{Ll}/u.test(name) && code.length < name.length && !/\p{Ll}{3}/u.test(code),
  );
  // A name in full is one word there. "IFG Inferior frontal gyrus" is a name and its gloss.
  const isCoded =
    texts.every((cells) => cells.length === 2 && !cells[1].includes(' ')) && coded.length > rows.length / 2;
  return isCoded && rows.length > 2 && isDistinct(0) && isDistinct(1)
    ? rows.map((cells, row) => cells.toSpliced(cells.indexOf(texts[row][0]), 1))
    : rows;
}

function entriesOf(name: string, rows: Row[], spaced: boolean, warn: Warn): Entry[] {
  const mostlyIndices = (column: number): boolean =>
    rows.filter(({ cells }) => isIndex(cells[column])).length >= rows.length / 2;
  const headed = (pattern: RegExp): number[] =>
    rows
      .slice(0, 10)
      .map(({ cells }) => cells.findIndex((cell) => pattern.test(cell)))
      .filter((column) => column >= 0);
  // A first column without a heading is the row numbers of pandas or R.
  const numbered = !spaced && rows[0]?.cells[0] === '' ? [1, 2] : [];
  const column = rows.length ? [...headed(/^index$/i), ...numbered, 0, 1, 2].find(mostlyIndices) : undefined;
  if (column === undefined)
    throw fileError(name, 'no column holds the atlas values. Give one region a row: its number, then its name.');

  const isEntry = ({ cells }: Row): boolean => isIndex(cells[column]) && cells.filter(Boolean).length > 1;
  // A row that has the number but no name is a faulty entry, wherever it stands.
  const first = rows.findIndex(({ cells }) => isIndex(cells[column]));
  const [above, body] = [rows.slice(0, first), rows.slice(first)];
  const shown = ({ line, cells }: Row): string => `row ${line} (${quote(cells.join(' ').trim())})`;
  const isHeader = ({ cells }: Row): boolean =>
    cells.some((cell) =>
      /^(index|id|no\.?|number|value|code|names?|labels?|regions?|roi)$|[ _](id|name|index)$/i.test(cell),
    );
  const skipped = above.filter((row) => !isHeader(row));
  if (skipped.length) warn(`${name}: ${listSome(skipped.map(shown), 3)} names no region, and is taken as a heading.`);
  const [faulty, ...others] = body.filter((row) => !isEntry(row));
  if (faulty)
    throw repeatedError(
      name,
      `${shown(faulty)} needs a whole number and a name`,
      others.map(shown),
      'Correct or remove it.',
    );

  const [nameColumn] = spaced ? [] : headed(/^(name|region|label)$/i).filter((other) => !mostlyIndices(other));
  const rest = withoutAbbreviations(body.map(({ cells }) => cells.filter((cell, i) => cell && i !== column)));
  const indices = body.map(({ cells }) => parseInt(cells[column]));
  const names = spaced
    ? spacedNames(rest, indices)
    : rest.map((cells) => cells.find((cell) => !looksNumeric(cell)) ?? cells[0]);
  const regions = body.map(({ cells }, row) => cells[nameColumn] || names[row]);
  const longColumn = spaced ? undefined : longNameColumn(body, regions);
  return body.map(({ line, cells }, row) => ({
    index: indices[row],
    region: regions[row],
    long: longColumn === undefined ? undefined : cells[longColumn]?.replaceAll('_', ' '),
    location: `row ${line}`,
  }));
}

/** Long names are several words, longer than the short names, and as distinct. Groups and descriptions are not names. */
function longNameColumn(rows: Row[], regions: string[]): number | undefined {
  const isLong = (cell: string, short: string): boolean =>
    cell.length > short.length &&
    cell.length <= 120 &&
    /\p{L}{3}/u.test(cell) &&
    /\p{L}\)?,?[ _]\(?\p{L}/u.test(cell) &&
    !/\.$/.test(cell);
  return range(rows[0].cells.length).find((column) => {
    const long = rows.map(({ cells }) => cells[column] ?? '').filter((cell, row) => isLong(cell, regions[row]));
    return long.length > rows.length / 2 && new Set(long).size >= 0.9 * long.length;
  });
}

/**
 * Where spaces are the delimiter a name may span several cells, and codes or colours may follow it. Those are as many
 * on every row, and are dropped only if that leaves the names apart and whole: "BA 44" keeps its number.
 */
function spacedNames(rows: string[][], indices: number[]): string[] {
  const words = rows.map((cells) =>
    cells.slice(
      Math.max(
        0,
        cells.findIndex((cell) => !looksNumeric(cell)),
      ),
    ),
  );
  const trailing = words.map(
    (cells) =>
      cells.length -
      1 -
      Math.max(
        0,
        cells.findLastIndex((cell) => !looksNumeric(cell)),
      ),
  );
  // The row for 0 often lacks its code.
  const onAll = Math.min(4, ...new Set(trailing.slice(Number(rows.length > 2))));
  // AAL3 repeats the index as the code, but not for the regions that it no longer uses.
  const repeats = words.filter((cells, row) => trailing[row] && Number(cells.at(-1)) === indices[row]).length;
  const codes = Math.max(onAll, Number(repeats > rows.length / 2));
  const without = (count: number): string[] =>
    words.map((cells, row) => cells.slice(0, cells.length - Math.min(count, trailing[row])).join(' '));
  const isWhole = (names: string[]): boolean =>
    new Set(names).size === names.length &&
    !names.some((region) => /(^| )(BA|area|region|parcel|lobule|ROI)$/i.test(region));
  if (codes >= 3) return without(codes);
  return [codes, Math.max(0, codes - 1)].map(without).find(isWhole) ?? without(0);
}
