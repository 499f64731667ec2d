import { extent } from '../../../core/arrays.ts';
import type { Volume } from '../../../core/image/read.ts';
import type { Summary } from '../../../core/job/summary.ts';
import type { Explanation } from '../../../core/measures/summary.ts';
import { COOL, OVERLAP, scalesOf, seriesRgb, WARM, type Rgb, type Scale } from '../../../core/report/colours.ts';
import type { MapSummary } from '../../../core/report/map-summary.ts';
import { namerOf } from '../../../core/report/namer.ts';
import { listSome } from '../../../core/text.ts';

export type Layer = 'survivors' | 'stat' | 'overlap' | 'stability';

/** A value of a map that stands for a class, and not for an amount. */
export interface Category {
  value: number;
  name: string;
  colour: Rgb;
  /** The anatomy shows through it. */
  tint?: boolean;
}

/** An image, and how it is coloured and read out. */
export interface Shown extends Pick<Volume, 'grid'> {
  values: ArrayLike<number>;
  bytes: Uint8Array<ArrayBuffer>;
  symbol: string;
  /** One of these two is empty. */
  scales: Scale[];
  categories: Category[];
  /** What a tested voxel that holds zero means. */
  blank: string;
}

/** The sets of the explanation that the map holds, in the report's colours. */
function setsIn(values: Volume['values'], summary: Summary & { explanation?: Explanation }): Category[] {
  const { plain } = namerOf(summary);
  return (summary.explanation?.sets ?? [])
    .map(({ members }, k) => ({
      value: k + 1,
      name: `Set ${k + 1}: ${listSome(members.map(plain), 3)}`,
      colour: seriesRgb(k),
    }))
    .filter(({ value }) => values.includes(value));
}

export async function shownOf(
  layer: Layer,
  bytes: Uint8Array<ArrayBuffer>,
  map: MapSummary,
  summary: Summary,
): Promise<Shown> {
  const { grid, values } = await (await import('../anatomy/read.ts')).volumeOf(bytes);
  const image = { grid, values, bytes, categories: [] };
  if (layer === 'survivors' && map.name === 'explanation')
    return { ...image, symbol: map.symbol, scales: [], categories: setsIn(values, summary), blank: 'in no set' };
  if (layer === 'stability')
    return {
      ...image,
      symbol: 'Share of resamples',
      scales: [{ stops: OVERLAP, from: 0, to: 1 }],
      blank: 'never in a focus',
    };
  if (layer === 'survivors') return { ...image, symbol: map.symbol, scales: scalesOf(map), blank: 'does not survive' };
  const [least, greatest] = extent(values);
  if (layer === 'overlap')
    return { ...image, symbol: 'Subjects', scales: [{ stops: OVERLAP, from: 1, to: greatest }], blank: 'no lesions' };
  const [{ symbol }] = summary.maps;
  const top = Math.max(greatest, -least);
  const scales = [{ stops: WARM, from: 0, to: top }, ...(least < 0 ? [{ stops: COOL, from: 0, to: -top }] : [])];
  return { ...image, symbol, scales, blank: `${symbol} = 0` };
}
