import { crcWithZeros } from './crc.ts';
import { crc32 } from './platform.ts';

/** The ranges of a buffer that may hold non-zero bytes, as alternating starts and ends. */
export type Spans = number[];

/** A piece of a stream, with its non-zero ranges if they are known. */
export interface Stretch {
  bytes: Uint8Array;
  spans?: Spans;
}

export function partOf({ bytes, spans }: Stretch, from: number, to = bytes.length): Stretch {
  const part = bytes.subarray(from, to);
  return { bytes: part, spans: spans?.map((bound) => Math.max(0, Math.min(part.length, bound - from))) };
}

/** Reading through a gap smaller than this is quicker than skipping it. */
const WIDE_GAP = 8192;

export function withWideGapsOnly(spans: Spans): Spans {
  const joined: Spans = [];
  for (let s = 0; s < spans.length; s += 2)
    if (s > 0 && spans[s] - spans[s - 1] < WIDE_GAP) joined[joined.length - 1] = spans[s + 1];
    else joined.push(spans[s], spans[s + 1]);
  return joined;
}

/** Continues a checksum over a piece of a stream, reading only its non-zero ranges. */
export function crcOfSpans({ bytes, spans }: Required<Stretch>, before: number): number {
  const wide = withWideGapsOnly(spans);
  let crc = before;
  for (let s = 0; s < wide.length; s += 2)
    crc = crc32(bytes.subarray(wide[s], wide[s + 1]), crcWithZeros(crc, wide[s] - (s ? wide[s - 1] : 0)));
  return crcWithZeros(crc, bytes.length - (wide.at(-1) ?? 0));
}
