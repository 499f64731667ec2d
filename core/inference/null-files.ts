import { concatBytes } from '../files/files.ts';
import { gzip } from '../files/gzip.ts';
import { nullValue } from '../stats/fwer.ts';

const ROWS_AT_ONCE = 8192;

/** Text is made a few thousand rows at a time: ten million would not fit in one string. */
function* lines(rows: number, line: (row: number) => string): Generator<Uint8Array> {
  for (let first = 0; first < rows; first += ROWS_AT_ONCE) {
    let text = '';
    for (let row = first; row < Math.min(rows, first + ROWS_AT_ONCE); row++) text += `${line(row)}\n`;
    yield new TextEncoder().encode(text);
  }
}

export function nullTable(byName: Map<string, Float32Array>): Promise<Uint8Array> {
  const [names, columns] = [[...byName.keys()], [...byName.values()]];
  return gzip(
    lines(columns[0].length + 1, (row) =>
      (row ? columns.map((column) => nullValue(column[row - 1])) : names).join('\t'),
    ),
  );
}

/** One row a permutation, without a header. */
export const shuffleTable = (
  permutations: number,
  rowOf: (index: number) => { join(separator: string): string },
): Uint8Array => concatBytes([...lines(permutations, (index) => rowOf(index).join('\t'))]);
