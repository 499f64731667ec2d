import { encode } from 'fast-png';
import { toBase64 } from '../files/platform.ts';
import type { Rgb } from './colours.ts';

/** A picture of palette entries as a data URL. */
export function pngUrl(width: number, height: number, data: Uint8Array, palette: Rgb[]): string {
  const bytes = encode({ width, height, data, depth: 8, channels: 1, palette }, { zlib: { level: 1 } });
  return `data:image/png;base64,${toBase64(bytes)}`;
}
