import { EMPTY_LAST_BLOCK } from '../files/deflate.ts';
import { concatBytes, viewOf } from '../files/files.ts';
import { crc32, deflateBlocks, toBase64 } from '../files/platform.ts';
import type { Rgb } from './colours.ts';

const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 13, 10, 26, 10);
/** Eight bits a pixel, from a palette; the only compression and set of filters; no interlacing. */
const INDEXED = Uint8Array.of(8, 3, 0, 0, 0);
const FILTER_UP = 2;
const ZLIB_HEADER = Uint8Array.of(0x78, 1);
const ADLER_PRIME = 65521;

function word(value: number): Uint8Array {
  const bytes = new Uint8Array(4);
  viewOf(bytes).setUint32(0, value);
  return bytes;
}

function chunk(type: string, ...parts: Uint8Array[]): Uint8Array {
  const body = concatBytes([new TextEncoder().encode(type), ...parts]);
  return concatBytes([word(body.length - type.length), body, word(crc32(body))]);
}

/** Each row as its difference from the one above, which makes runs of what repeats downward. */
function filtered(width: number, height: number, data: Uint8Array): Uint8Array {
  const rows = new Uint8Array((width + 1) * height);
  for (let pixel = 0, at = 0; pixel < data.length;) {
    rows[at++] = FILTER_UP;
    for (const end = pixel + width; pixel < end; pixel++)
      rows[at++] = data[pixel] - (pixel < width ? 0 : data[pixel - width]);
  }
  return rows;
}

/** The checksum of a zlib stream (RFC 1950). */
function adler32(bytes: Uint8Array): number {
  let low = 1;
  let high = 0;
  for (let i = 0; i < bytes.length; i++) {
    if ((low += bytes[i]) >= ADLER_PRIME) low -= ADLER_PRIME;
    if ((high += low) >= ADLER_PRIME) high -= ADLER_PRIME;
  }
  return (high << 16) | low;
}

/** A picture of palette entries as a data URL. `opacities` run from 0 to 255, one for each entry. */
export function pngUrl(width: number, height: number, data: Uint8Array, palette: Rgb[], opacities?: number[]): string {
  const rows = filtered(width, height, data);
  const bytes = concatBytes([
    SIGNATURE,
    chunk('IHDR', word(width), word(height), INDEXED),
    chunk('PLTE', new Uint8Array(palette.flat())),
    ...(opacities ? [chunk('tRNS', new Uint8Array(opacities))] : []),
    chunk('IDAT', ZLIB_HEADER, deflateBlocks(rows), EMPTY_LAST_BLOCK, word(adler32(rows))),
    chunk('IEND'),
  ]);
  return `data:image/png;base64,${toBase64(bytes)}`;
}
