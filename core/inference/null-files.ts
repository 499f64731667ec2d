import { groupBy, joinInto, sum } from '../arrays.ts';
import { deflate, gzip, type Segment } from '../files/deflate.ts';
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

function segmentOf(values: Float32Array, width: number): Segment {
  const line = (row: number): string => {
    let text = `${nullValue(values[row * width])}`;
    for (let column = 1; column < width; column++) text += `\t${nullValue(values[row * width + column])}`;
    return text;
  };
  return deflate(lines(0, values.length / width, line));
}

/** What one chunk gives the table. */
export interface TablePiece {
  names: string[];
  /** Each by its index. */
  segments: [number, Segment][];
  /** The rows that fill no segment, each lot by its first. */
  loose: [number, Float32Array][];
}

/** `values` are rows from `from` on. The first `unlisted` columns are left out. */
export function tablePiece(from: number, values: Float32Array, columns: string[], unlisted: number): TablePiece {
  const piece: TablePiece = { names: columns.slice(unlisted), segments: [], loose: [] };
  const listed = unlisted ? values.filter((_, i) => i % columns.length >= unlisted) : values;
  const width = piece.names.length;
  for (let row = from, to = from + listed.length / width, end; row < to; row = end) {
    end = Math.min(to, row - (row % SEGMENT_ROWS) + SEGMENT_ROWS);
    const rows = listed.subarray((row - from) * width, (end - from) * width);
    if (end - row < SEGMENT_ROWS) piece.loose.push([row, rows]);
    else piece.segments.push([row / SEGMENT_ROWS, segmentOf(rows, width)]);
  }
  return piece;
}

/** The pieces must be in order. */
export function nullTable(pieces: TablePiece[]): Uint8Array {
  const [{ names }] = pieces;
  const segments = pieces.flatMap((piece) => piece.segments);
  const loose = pieces.flatMap((piece) => piece.loose);
  for (const [index, lots] of groupBy(loose, ([row]) => Math.floor(row / SEGMENT_ROWS))) {
    const parts = lots.map(([, values]) => values);
    const values = joinInto(new Float32Array(sum(parts.map(({ length }) => length))), parts);
    segments.push([index, segmentOf(values, names.length)]);
  }
  const inOrder = segments.sort(([a], [b]) => a - b).map(([, segment]) => segment);
  return gzip([deflate(lines(0, 1, () => names.join('\t'))), ...inOrder]);
}
