import { concatBytes } from '../files/files.ts';
import { gzip } from '../files/gzip.ts';
import { shufflerOf } from '../permute/shuffle.ts';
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

export const nullTable = (names: string[], columns: Float32Array[]): Promise<Uint8Array> =>
  gzip(
    lines(columns[0].length + 1, (row) =>
      (row ? columns.map((column) => nullValue(column[row - 1])) : names).join('\t'),
    ),
  );

export function permutationTable(
  subjects: number,
  seed: number,
  blocks: number[] | undefined,
  permutations: number,
): Uint8Array {
  const shuffle = shufflerOf(subjects, seed, blocks);
  return concatBytes([...lines(permutations, (index) => shuffle(index).join('\t'))]);
}
