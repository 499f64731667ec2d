import { countBelow, range } from '../arrays.ts';
import type { Region } from '../image/write.ts';
import { significant } from '../text.ts';
import { along, css, placeOn, TINT, type Rgb, type Scale } from './colours.ts';
import { markup, type Html } from './html.ts';
import { pngUrl } from './png.ts';
import type { Slice } from './slices.ts';

const WIDTH = 1000;
const GREYS = 128;
const SHADES = 64;
const TINTS = 32;
const OUTLINE: Rgb = [60, 230, 130];
const TALLEST_PANEL = 330;
const IN_A_ROW = 4;
const GAP = 6;

/** How values become colours: along scales, or as categories numbered from 1. Zero is never drawn. `outline` is a second map, whose edge is drawn. */
export type Colouring =
  { symbol: string; scales: Scale[]; outline?: ArrayLike<number> } | { categories: { colour: Rgb; tint?: boolean }[] };

/** Slices side by side with left and right marked, and a colour bar. */
export function montage(
  title: string,
  slices: Slice[],
  region: Region,
  values: ArrayLike<number>,
  colouring: Colouring,
): Html {
  const rows =
    slices.length > IN_A_ROW
      ? [slices.slice(0, Math.ceil(slices.length / 2)), slices.slice(Math.ceil(slices.length / 2))]
      : [slices];
  const widthOf = (row: Slice[]): number => row.reduce((width, slice) => width + slice.width, 0);
  const tallest = Math.max(...slices.map((slice) => slice.height));
  const zoom = Math.min((WIDTH - GAP * (IN_A_ROW + 1)) / Math.max(...rows.map(widthOf)), TALLEST_PANEL / tallest);
  const step = Math.round(tallest * zoom) + 46;
  const bottom = rows.length * step - 24;
  const panels = rows.map((row, r) => {
    let left = (WIDTH - widthOf(row) * zoom - GAP * (row.length - 1)) / 2;
    const top = r * step;
    return row.map((slice) => {
      const [x, width, height] = [left, slice.width * zoom, slice.height * zoom].map((length) =>
        Number(length.toFixed(1)),
      );
      left += slice.width * zoom + GAP;
      return markup`<image x="${x}" y="${(top + (step - 2 - height) / 2).toFixed(1)}" width="${width}" height="${height}" preserveAspectRatio="none" href="${picture(slice, region, values, colouring)}"/>
<text x="${Math.round(x + width / 8)}" y="${top + 18}">${slice.sides[0]}</text><text x="${Math.round(x + (7 * width) / 8)}" y="${top + 18}" text-anchor="end">${slice.sides[1]}</text>
<text x="${Math.round(x + width / 2)}" y="${top + step - 8}" text-anchor="middle">${slice.label}</text>`;
    });
  });
  const bars =
    'scales' in colouring
      ? colouring.scales.map((scale, i) => colourBar(scale, colouring.symbol, WIDTH - 330 * (i + 1) + 70, bottom + 27))
      : [];
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${bottom + (bars.length ? 50 : 26)}" role="img" aria-label="${title}" font-size="15" fill="#fff"><rect width="100%" height="100%" fill="#000"/>${panels}${bars}</svg>`;
}

function colourBar({ stops, from, to }: Scale, symbol: string, x: number, y: number): Html {
  const shades = range(SHADES).map(
    (i) =>
      markup`<rect x="${x + 3 * i}" y="${y}" width="3.5" height="12" fill="${css(along(stops, i / (SHADES - 1)))}"/>`,
  );
  return markup`${shades}<text x="${x - 6}" y="${y + 11}" text-anchor="end">${symbol} ${significant(from)}</text><text x="${x + 3 * SHADES + 6}" y="${y + 11}">${significant(to)}</text>`;
}

const greyOf = (share: number): Rgb => range(3).map(() => Math.round(222 * share)) as Rgb;

/** The palette's entries after the greys, and the entry for a value over a grey. */
function paintOf(colouring: Colouring): { colours: Rgb[]; entry(value: number, grey: number): number } {
  if ('categories' in colouring) {
    const shadesOf = ({ colour, tint }: { colour: Rgb; tint?: boolean }): Rgb[] =>
      range(TINTS).map((i) => along([greyOf(i / (TINTS - 1)), colour], tint ? TINT : 1));
    return {
      colours: colouring.categories.flatMap(shadesOf),
      entry: (value, grey) => (value - 1) * TINTS + Math.floor((grey * TINTS) / 256),
    };
  }
  const { scales } = colouring;
  return {
    colours: scales.flatMap(({ stops }) => range(SHADES).map((i) => along(stops, i / (SHADES - 1)))),
    entry(value) {
      const { index, share } = placeOn(scales, value);
      return index * SHADES + Math.round(share * (SHADES - 1));
    },
  };
}

/** A report draws most of its maps on the same slices, and in the same region. */
const knownPlaces = new WeakMap<Int32Array, { inRegion: Uint32Array; places: Int32Array }>();

/** For each pixel's voxel, its place in the region, or −1. */
function placesUnder(voxels: Int32Array, inRegion: Uint32Array): Int32Array {
  const known = knownPlaces.get(voxels);
  if (known?.inRegion === inRegion) return known.places;
  const places = new Int32Array(voxels.length).fill(-1);
  for (let pixel = 0, place = 0; pixel < voxels.length; pixel++) {
    const voxel = voxels[pixel];
    if (voxel < inRegion[0] || voxel > inRegion[inRegion.length - 1]) continue;
    // Pixels mostly follow the voxels in order, which saves the search.
    if (inRegion[place] < voxel) place++;
    if (inRegion[place] < voxel || (place > 0 && inRegion[place - 1] >= voxel)) place = countBelow(inRegion, voxel);
    if (inRegion[place] === voxel) places[pixel] = place;
  }
  knownPlaces.set(voxels, { inRegion, places });
  return places;
}

function picture(
  { width, height, greys, voxels }: Slice,
  region: Region,
  values: ArrayLike<number>,
  colouring: Colouring,
): string {
  const { colours, entry } = paintOf(colouring);
  const data = new Uint8Array(greys.length);
  const places = placesUnder(voxels, region.voxels);
  for (let pixel = 0; pixel < data.length; pixel++) {
    const value = places[pixel] < 0 ? 0 : values[places[pixel]];
    data[pixel] = value ? GREYS + entry(value, greys[pixel]) : greys[pixel] >> 1;
  }
  const outline = 'outline' in colouring && colouring.outline;
  if (outline) {
    const inside = places.map((place) => Number(place >= 0 && outline[place] !== 0));
    inside.forEach((is, pixel) => {
      if (is && [-1, 1, -width, width].some((step) => !inside[pixel + step])) data[pixel] = GREYS + colours.length;
    });
  }
  const palette = [
    ...range(GREYS).map((level) => greyOf(level / (GREYS - 1))),
    ...colours,
    ...(outline ? [OUTLINE] : []),
  ];
  return pngUrl(width, height, data, palette);
}
