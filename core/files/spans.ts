import { crcWithZeros } from './crc.ts';

/** The parts of some bytes that may hold more than zeros: where each starts and where it ends, in turn. */
export type Spans = number[];

/** For the memory of each unpacker that knows them, its spans at this moment. */
export const knownSpans = new WeakMap<ArrayBufferLike, Spans>();

/** The spans of a piece, or of a part of one, if its unpacker knows them. */
export function spansOf({ buffer, byteOffset, length }: Uint8Array): Spans | undefined {
  const known = knownSpans.get(buffer);
  if (!known) return undefined;
  const spans: Spans = [];
  for (let s = 0; s < known.length; s += 2) {
    const from = Math.max(0, known[s] - byteOffset);
    const to = Math.min(length, known[s + 1] - byteOffset);
    if (from < to) spans.push(from, to);
  }
  return spans;
}

/** A gap of fewer bytes costs less to pass through than to step over. */
const WIDE_GAP = 8192;

export function withWideGapsOnly(spans: Spans): Spans {
  const joined: Spans = [];
  for (let s = 0; s < spans.length; s += 2)
    if (s > 0 && spans[s] - spans[s - 1] < WIDE_GAP) joined[joined.length - 1] = spans[s + 1];
    else joined.push(spans[s], spans[s + 1]);
  return joined;
}

export type Crc32 = (bytes: Uint8Array, before: number) => number;

/** Carries a checksum on through a piece, and reads only its spans. */
export function crcOfSpans(piece: Uint8Array, before: number, crc32: Crc32): number {
  const spans = withWideGapsOnly(spansOf(piece) ?? [0, piece.length]);
  let crc = before;
  for (let s = 0; s < spans.length; s += 2)
    crc = crc32(piece.subarray(spans[s], spans[s + 1]), crcWithZeros(crc, spans[s] - (s ? spans[s - 1] : 0)));
  return crcWithZeros(crc, piece.length - (spans.at(-1) ?? 0));
}
