import { deflate, gzip, type Segment } from '../files/deflate.ts';
import { concatBytes } from '../files/files.ts';
import { nullValue } from '../stats/fwer.ts';

/**
 * The null table is packed in segments of this many rows. A chunk of permutations packs those that it holds whole, and
 * the merge the rest, so the file's bytes do not depend on the chunks.
 */
export const SEGMENT_ROWS = 1024;

function lines(from: number, to: number, line: (row: number) => string): Uint8Array {
  let text = '';
  for (let row = from; row < to; row++) text += `${line(row)}\n`;
  return new TextEncoder().encode(text);
}

/** `at` gives the value of a column in a row. */
function segmentOf(index: number, rows: number, width: number, at: (row: number, column: number) => number): Segment {
  const line = (row: number): string => {
    let text = `${nullValue(at(row, 0))}`;
    for (let column = 1; column < width; column++) text += `\t${nullValue(at(row, column))}`;
    return text;
  };
  return deflate([lines(index * SEGMENT_ROWS, Math.min(rows, (index + 1) * SEGMENT_ROWS), line)]);
}

/** The segments that lie wholly within rows `from` to `to`, each with its index. The first `unlisted` columns are left out. */
export function segmentsWithin(from: number, to: number, values: Float32Array, unlisted: number): [number, Segment][] {
  const width = values.length / (to - from);
  const at = (row: number, column: number): number => values[(row - from) * width + unlisted + column];
  const segments: [number, Segment][] = [];
  for (let index = Math.ceil(from / SEGMENT_ROWS); (index + 1) * SEGMENT_ROWS <= to; index++)
    segments.push([index, segmentOf(index, to, width - unlisted, at)]);
  return segments;
}

export function nullTable(names: string[], columns: Float32Array[], packed: Map<number, Segment>): Uint8Array {
  const rows = columns[0].length;
  const segments = Array.from(
    { length: Math.ceil(rows / SEGMENT_ROWS) },
    (_, index) => packed.get(index) ?? segmentOf(index, rows, columns.length, (row, column) => columns[column][row]),
  );
  return gzip([], [deflate([lines(0, 1, () => names.join('\t'))]), ...segments]);
}

/** One row a permutation, without a header. It is made in parts, since it may not fit in one string. */
export const shuffleTable = (
  permutations: number,
  rowOf: (index: number) => { join(separator: string): string },
): Uint8Array =>
  concatBytes(
    Array.from({ length: Math.ceil(permutations / SEGMENT_ROWS) }, (_, k) =>
      lines(k * SEGMENT_ROWS, Math.min(permutations, (k + 1) * SEGMENT_ROWS), (index) => rowOf(index).join('\t')),
    ),
  );
