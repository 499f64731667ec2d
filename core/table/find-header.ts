import { isIdName, isWord, looksNumeric, type Row } from './cells.ts';

const SEARCHED_ROWS = 30;
const SAMPLED_ROWS = 300;

const filled = (row: Row): number => row.cells.filter(Boolean).length;

/**
 * Which row names the columns; −1 when none does. Titles and notes may stand above it, so it is the row that has
 * words where the rows below have numbers.
 */
export function findHeader(rows: Row[]): number {
  const sample = rows.slice(0, SAMPLED_ROWS);
  const width = Math.max(...sample.map((row) => row.cells.length));
  const numeric: number[] = [];
  for (let column = 0; column < width; column++) {
    const cells = sample.map((row) => row.cells[column] ?? '');
    const numbers = cells.filter(looksNumeric).length;
    if (numbers > 0 && numbers >= cells.filter(isWord).length - 1) numeric.push(column);
  }
  if (numeric.length === 0) return rows.findIndex((row) => filled(row) === Math.max(...sample.map(filled)));

  let best: { index: number; merits: number[] } | undefined;
  for (let index = 0, dataRows = 0; index < Math.min(SEARCHED_ROWS, rows.length) && dataRows < 2; index++) {
    const row = rows[index];
    const comment = row.cells[0].startsWith('#');
    const words = numeric.filter((column) => isWord(row.cells[column] ?? '')).length;
    const namesIds = filled(row) > 1 && row.cells.some(isIdName);
    // Below a row of data, a word is a mistake in that column, and not its heading.
    if (namesIds || (words >= numeric.length / 2 && dataRows === 0)) {
      const merits = [
        namesIds && !comment,
        words,
        !comment,
        Math.min(2, filled(row)),
        rows[index + 1]?.line === row.line + 1,
      ].map(Number);
      const deciding = merits.findIndex((merit, i) => merit !== best?.merits[i]);
      if (!best || merits[deciding] > best.merits[deciding]) best = { index, merits };
    } else if (!comment && numeric.every((column) => looksNumeric(row.cells[column] ?? ''))) dataRows++;
  }
  return best?.index ?? -1;
}
