// How values become the colours of a picture of the brain, and the dark drawing that holds such pictures.
import { range } from '../arrays.ts';
import { significant } from '../text.ts';
import { along, css, placeOn, TINT, type Rgb, type Scale } from './colours.ts';
import { drawing, markup, Markup, type Drawing, type Fragment } from './markup.ts';

export const DARK_WIDTH = 1000;
const GREYS = 128;
const SHADES = 64;
const TINTS = 32;
/** Green, then blue. */
export const OUTLINES: Rgb[] = [
  [60, 230, 130],
  [70, 170, 255],
];

/** How values become colours: along scales, or as categories numbered from 1. Zero is never drawn. `outlines` are other maps, whose edges are drawn. */
export type Colouring =
  | { symbol: string; scales: Scale[]; outlines?: ArrayLike<number>[] }
  | { categories: { colour: Rgb; tint?: boolean }[] };

/** Panels that end at `bottom`, on black, above the colour bars. */
export function darkDrawing(title: string, panels: Fragment, colouring: Colouring, bottom: number): Drawing {
  const bars =
    'scales' in colouring
      ? colouring.scales.map((scale, i) =>
          colourBar(scale, colouring.symbol, DARK_WIDTH - 330 * (i + 1) + 70, bottom + 27),
        )
      : [];
  const body = markup`<rect width="100%" height="100%" fill="#000"/>${panels}${bars}`;
  return drawing(title, DARK_WIDTH, bottom + (bars.length ? 50 : 26), body, 'dark');
}

function colourBar({ stops, from, to }: Scale, symbol: string, x: number, y: number): Markup {
  const shades = range(SHADES).map(
    (i) =>
      markup`<rect x="${x + 3 * i}" y="${y}" width="3.5" height="12" fill="${css(along(stops, i / (SHADES - 1)))}"/>`,
  );
  return markup`${shades}<text x="${x - 6}" y="${y + 11}" text-anchor="end">${symbol} ${significant(from)}</text><text x="${x + 3 * SHADES + 6}" y="${y + 11}">${significant(to)}</text>`;
}

const greyOf = (share: number): Rgb => range(3).map(() => Math.round(222 * share)) as Rgb;

const GREY_PALETTE = range(GREYS).map((level) => greyOf(level / (GREYS - 1)));

export interface Paint {
  /** The greys, the colours, and last those of the outlines. */
  palette: Rgb[];
  /** Which of the colours a value has, over a grey. */
  entry(value: number, grey: number): number;
  outlines: ArrayLike<number>[];
}

export function paintOf(colouring: Colouring): Paint {
  if ('categories' in colouring) {
    const shadesOf = ({ colour, tint }: { colour: Rgb; tint?: boolean }): Rgb[] =>
      range(TINTS).map((i) => along([greyOf(i / (TINTS - 1)), colour], tint ? TINT : 1));
    return {
      palette: [...GREY_PALETTE, ...colouring.categories.flatMap(shadesOf)],
      entry: (value, grey) => (value - 1) * TINTS + Math.floor((grey * TINTS) / 256),
      outlines: [],
    };
  }
  const { scales, outlines = [] } = colouring;
  const colours = scales.flatMap(({ stops }) => range(SHADES).map((i) => along(stops, i / (SHADES - 1))));
  return {
    palette: [...GREY_PALETTE, ...colours, ...OUTLINES.slice(0, outlines.length)],
    entry(value) {
      const { index, share } = placeOn(scales, value);
      return index * SHADES + Math.round(share * (SHADES - 1));
    },
    outlines,
  };
}

/** The palette's entry for a value over a grey from 0 to 255. */
export const paletteEntry = ({ entry }: Paint, value: number, grey: number): number =>
  value ? GREYS + entry(value, grey) : grey >> 1;
