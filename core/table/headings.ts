import { range } from '../arrays.ts';
import { isWord, looksNumeric, nameKey, readsLikeId, type Row } from './cells.ts';
import { termsOf } from './units.ts';

const MOST_FURTHER_ROWS = 3;
const SAMPLED_ROWS = 300;

/** How many of the rows under a header still belong to it: names under group headings, units, or labels. */
export function furtherHeaderRows(header: string[], below: Row[]): number {
  const isValue = (cell = ''): boolean => looksNumeric(cell) || termsOf(cell) !== undefined;
  const sample = below.slice(0, SAMPLED_ROWS);
  const mostly = (column: number, test: (cell: string) => boolean): boolean =>
    sample.filter(({ cells }) => test(cells[column] ?? '')).length > sample.length / 2;
  const numeric = range(Math.max(header.length, below[0]?.cells.length ?? 0)).filter((column) =>
    mostly(column, isValue),
  );
  const id = Math.max(0, header.findIndex(readsLikeId));
  const namesNobody = (cell = ''): boolean =>
    !cell || (!/\d/.test(cell) && (readsLikeId(cell) || mostly(id, (other) => /\d/.test(other))));
  const belongs = ({ cells }: Row): boolean =>
    numeric.length > 0 &&
    !numeric.some((column) => isValue(cells[column])) &&
    (numeric.some((column) => isWord(cells[column] ?? '')) || !cells[id] || readsLikeId(cells[id])) &&
    namesNobody(cells[id]) &&
    // In a table of one column, a word is more likely to be a mistake among the values than a unit or a label.
    cells.length > 1;
  const first = below.slice(0, MOST_FURTHER_ROWS + 1).findIndex((row) => !belongs(row));
  return Math.max(0, first);
}

/**
 * Each column's names, the usual one first. `rows` run from the header down; `above` is the row over it. Where the top
 * row names every column it is the header, and the rest are units or labels; else it holds merged group headings.
 */
export function headingsOf(rows: string[][], above: string[] | undefined, width: number): string[][] {
  const [top, ...lower] = rows;
  const under = range(width).map((column) => lower.map((cells) => cells[column]).find(Boolean) ?? '');
  const repeats = (names: string[], name: string): boolean =>
    names.filter((other) => nameKey(other) === nameKey(name)).length > 1;
  const grouped = under.some((name, column) => name && (!top[column] || repeats(top, top[column])));
  const own = range(width).map((column) => (grouped && under[column]) || top[column] || '');
  const groups = grouped ? top : (above ?? []);
  let group = '';
  return own.map((name, column) => {
    group = groups[column] || group;
    const full = group && name && group !== name ? `${group} ${name}` : name;
    const usual = groups.length && name && repeats(own, name) ? full : name;
    const names = [usual || `column${column + 1}`, name, full, top[column], under[column], above?.[column]];
    return [...new Set(names.flatMap((text) => (text ? [text.replace(/\s+/g, ' ')] : [])))];
  });
}
