import { encode } from 'fast-png';
import type { Rgb } from './colours.ts';

/** A picture of palette entries as a data URL, in Node or a browser. */
export function pngUrl(width: number, height: number, data: Uint8Array, palette: Rgb[]): string {
  const bytes = encode({ width, height, data, depth: 8, channels: 1, palette }, { zlib: { level: 1 } });
  const base64 =
    typeof Buffer === 'undefined'
      ? btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''))
      : Buffer.from(bytes).toString('base64');
  return `data:image/png;base64,${base64}`;
}
