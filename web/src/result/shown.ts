import { extent } from '../../../core/arrays.ts';
import type { Volume } from '../../../core/image/read.ts';
import { COOL, OVERLAP, scalesOf, WARM, type Scale } from '../../../core/report/colours.ts';
import type { MapSummary } from '../../../core/report/map-summary.ts';

export type Layer = 'survivors' | 'stat' | 'overlap';

/** An image, and how it is coloured and read out. */
export interface Shown extends Pick<Volume, 'grid' | 'values'> {
  bytes: Uint8Array<ArrayBuffer>;
  symbol: string;
  scales: Scale[];
  /** What a tested voxel that holds zero means. */
  blank: string;
}

/** `symbol` is that of the unthresholded map. */
export async function shownOf(
  layer: Layer,
  bytes: Uint8Array<ArrayBuffer>,
  map: MapSummary,
  symbol: string,
): Promise<Shown> {
  const { grid, values } = await (await import('../anatomy/read.ts')).volumeOf(bytes);
  const image = { grid, values, bytes };
  if (layer === 'survivors') return { ...image, symbol: map.symbol, scales: scalesOf(map), blank: 'does not survive' };
  const [least, greatest] = extent(values);
  if (layer === 'overlap')
    return { ...image, symbol: 'Subjects', scales: [{ stops: OVERLAP, from: 1, to: greatest }], blank: 'no lesions' };
  const top = Math.max(greatest, -least);
  const scales = [{ stops: WARM, from: 0, to: top }, ...(least < 0 ? [{ stops: COOL, from: 0, to: -top }] : [])];
  return { ...image, symbol, scales, blank: `${symbol} = 0` };
}
