// A map drawn on the surface of the brain.
import { nonZeroIndices, range, sum } from '../arrays.ts';
import { AXES, invert, transform, voxelCount, voxelSize, type Grid, type Vector } from '../image/grid.ts';
import { sidesAreKnown } from '../image/space.ts';
import type { Underlay } from '../image/underlay.ts';
import type { Region } from '../image/write.ts';
import { percent } from '../text.ts';
import { placeOn, type Rgb } from './colours.ts';
import { markup, type Markup } from './markup.ts';
import { figure, type Figure } from './page.ts';
import { DARK_WIDTH, darkDrawing, paintOf, paletteEntry, type Colouring, type Paint } from './paint.ts';
import { pngUrl } from './png.ts';
import { surfaceViews, type SurfaceView } from './surface-views.ts';

/** The colour is taken from up to this many mm beneath the surface. */
export const SURFACE_DEPTH = 12;
/** The side of a pixel in mm. */
const PIXEL = { full: 0.5, compact: 0.8 };
/** The shading is a black picture with this many degrees of opacity, which lies over the colours. */
const SHADOWS = 48;
const GAP = 14;
const LABEL_HEIGHT = 30;

/** A view, and for each of its pixels the entry of a palette that gives its colour before shading. */
export interface PaintedView extends SurfaceView {
  entries: Uint8Array;
  palette: Rgb[];
}

export interface Surface {
  views: PaintedView[];
  /** Says how deep the colour is taken from, and how much of the map lies deeper. */
  note: string;
}

/** Where a ray meets several values, the one with the highest rank shows. Of equal ranks the nearest shows. */
function rankOf(colouring: Colouring): (value: number) => number {
  if ('categories' in colouring) return (value) => (colouring.categories[value - 1].tint ? 1 : 2);
  return (value) => 1 + placeOn(colouring.scales, value).share;
}

/**
 * For each pixel, the value of highest rank beneath it, or 0. `volume` holds 1 + the index of each voxel to draw.
 * The indices that a ray passes are marked in `reached`.
 */
function project(
  { width, height, depths, length, ...view }: SurfaceView,
  { grid }: Region,
  volume: Uint32Array,
  values: ArrayLike<number>,
  rank: (value: number) => number,
  reached: Uint8Array,
): Float64Array {
  const toVoxels = invert(grid.affine);
  const origin = transform(toVoxels, view.origin).map((index) => index + 0.5);
  const [right, down, ahead] = [view.right, view.down, view.ahead].map(
    (step) => toVoxels.map((row) => sum(AXES.map((axis) => row[axis] * step[axis]))) as Vector,
  );
  const [nx, ny, nz] = grid.shape;
  const stride = Math.min(1, ...voxelSize(grid));
  const shown = new Float64Array(width * height);
  const [di, dj, dk] = ahead;
  const follow = (column: number, row: number, pixel: number): void => {
    const i0 = origin[0] + column * right[0] + row * down[0];
    const j0 = origin[1] + column * right[1] + row * down[1];
    const k0 = origin[2] + column * right[2] + row * down[2];
    const end = Math.min(depths[pixel] + SURFACE_DEPTH + 1e-3, length);
    for (let depth = depths[pixel], best = 0; depth < end; depth += stride) {
      const i = i0 + depth * di;
      const j = j0 + depth * dj;
      const k = k0 + depth * dk;
      if (!(i >= 0 && i < nx && j >= 0 && j < ny && k >= 0 && k < nz)) continue;
      const index = volume[(i | 0) + nx * ((j | 0) + ny * (k | 0))];
      if (index === 0) continue;
      reached[index - 1] = 1;
      if (values[index - 1] === shown[pixel]) continue;
      const own = rank(values[index - 1]);
      if (own <= best) continue;
      best = own;
      shown[pixel] = values[index - 1];
    }
  };
  for (let row = 0, pixel = 0; row < height; row++)
    for (let column = 0; column < width; column++, pixel++) if (depths[pixel] >= 0) follow(column, row, pixel);
  return shown;
}

function projectAll(
  views: SurfaceView[],
  region: Region,
  values: ArrayLike<number>,
  rank: (value: number) => number,
  reached = new Uint8Array(values.length),
): Float64Array[] {
  const volume = new Uint32Array(voxelCount(region.grid));
  for (let index = 0; index < values.length; index++) if (values[index]) volume[region.voxels[index]] = index + 1;
  return views.map((view) => project(view, region, volume, values, rank, reached));
}

function entriesOf(
  { width, depths }: SurfaceView,
  shown: Float64Array,
  outlines: Float64Array[],
  paint: Paint,
): Uint8Array {
  const entries = new Uint8Array(shown.length);
  for (let pixel = 0; pixel < entries.length; pixel++)
    if (depths[pixel] >= 0) entries[pixel] = paletteEntry(paint, shown[pixel], 255);
  for (const [o, inside] of outlines.entries())
    inside.forEach((value, pixel) => {
      if (value && [-2, 2, -2 * width, 2 * width].some((step) => !inside[pixel + step]))
        entries[pixel] = paint.palette.length - outlines.length + o;
    });
  return entries;
}

function noteOn(colouring: Colouring, deeper: number): string {
  const which = 'scales' in colouring ? 'strongest value' : 'nearest coloured voxel';
  const share = deeper < 0.01 ? 'under 1%' : deeper > 0.99 ? 'over 99%' : percent(deeper);
  const hidden = deeper > 0 ? ` Of the coloured voxels, ${share} lie elsewhere and do not show.` : '';
  return `The colour is that of the ${which} up to ${SURFACE_DEPTH} mm beneath the surface, along the line of sight.${hidden}`;
}

/** Whether a map on this grid can be drawn on the underlay's surface. */
export const hasSurface = (underlay: Underlay | undefined, grid: Grid, pixelSize = PIXEL.compact): boolean =>
  underlay !== undefined && sidesAreKnown(grid) && surfaceViews(underlay, pixelSize) !== undefined;

/** The five views with a map on them. Undefined where there is no surface, or nothing of the map lies near it. */
export function paintedSurface(
  underlay: Underlay,
  region: Region,
  values: ArrayLike<number>,
  colouring: Colouring,
  pixelSize: number,
): Surface | undefined {
  const views = sidesAreKnown(region.grid) ? surfaceViews(underlay, pixelSize) : undefined;
  if (!views) return undefined;
  const reached = new Uint8Array(values.length);
  const shown = projectAll(views, region, values, rankOf(colouring), reached);
  if (!reached.includes(1)) return undefined;
  const paint = paintOf(colouring);
  const outlines = paint.outlines.map((outline) => projectAll(views, region, outline, () => 1));
  return {
    views: views.map((view, v) => {
      const own = outlines.map((ofViews) => ofViews[v]);
      return { ...view, palette: paint.palette, entries: entriesOf(view, shown[v], own, paint) };
    }),
    note: noteOn(colouring, 1 - sum(reached) / nonZeroIndices(values).length),
  };
}

const shadings = new WeakMap<Float32Array, string>();

function shadingOf({ width, height, light }: SurfaceView): string {
  if (!shadings.has(light)) {
    const levels = new Uint8Array(light.length);
    for (let pixel = 0; pixel < levels.length; pixel++) levels[pixel] = light[pixel] * (SHADOWS - 1) + 0.5;
    const opacities = range(SHADOWS).map((level) => Math.round(255 - (255 * level) / (SHADOWS - 1)));
    const blacks = opacities.map((): Rgb => [0, 0, 0]);
    shadings.set(light, pngUrl(width, height, levels, blacks, opacities));
  }
  return shadings.get(light) as string;
}

function panel(view: PaintedView, x: number, y: number, zoom: number): Markup {
  const [width, height] = [view.width * zoom, view.height * zoom];
  const box = markup`x="${x.toFixed(1)}" y="${y.toFixed(1)}" width="${width.toFixed(1)}" height="${height.toFixed(1)}" preserveAspectRatio="none" style="image-rendering:auto"`;
  const [top, bottom] = [Math.round(y + 16), Math.round(y + height + 18)];
  return markup`<image ${box} href="${pngUrl(view.width, view.height, view.entries, view.palette)}"/><image ${box} href="${shadingOf(view)}"/>
<text x="${Math.round(x + 4)}" y="${top}">${view.sides[0]}</text><text x="${Math.round(x + width - 4)}" y="${top}" text-anchor="end">${view.sides[1]}</text>
<text x="${Math.round(x + width / 2)}" y="${bottom}" text-anchor="middle">${view.label}</text>`;
}

/** The views as columns from left to right. Each hemisphere is on its own side of the view from above. */
export const surfaceColumns = <View>(views: View[], compact = false): View[][] =>
  (compact ? [[0], [1], [2], [3], [4]] : [[0, 1], [2], [4, 3]]).map((column) => column.map((index) => views[index]));

/**
 * A map on the brain's surface, from the left, the right and above, and on each hemisphere's medial side. `underlay`
 * must be anatomy, and not a stand-in for it. There is no figure without one, where the sides are not known,
 * or where the whole map lies too deep to show. A `compact` figure has one row of smaller views.
 */
export function surfaceFigure(
  title: string,
  underlay: Underlay | undefined,
  region: Region,
  values: ArrayLike<number>,
  colouring: Colouring,
  { caption = `${title}.`, name = 'surface', compact = false } = {},
): Figure | undefined {
  const surface = underlay && paintedSurface(underlay, region, values, colouring, compact ? PIXEL.compact : PIXEL.full);
  if (!surface) return undefined;
  const columns = surfaceColumns(surface.views, compact);
  const zoom = (DARK_WIDTH - GAP * (columns.length + 1)) / sum(columns.map(([view]) => view.width));
  const heightOf = (column: PaintedView[]): number => sum(column.map((view) => view.height * zoom + LABEL_HEIGHT));
  const height = Math.max(...columns.map(heightOf));
  let x = GAP;
  const panels = columns.map((column) => {
    const [left, top] = [x, GAP / 2 + (height - heightOf(column)) / 2];
    x += column[0].width * zoom + GAP;
    return column.map((view, row) => panel(view, left, top + heightOf(column.slice(0, row)), zoom));
  });
  const drawn = darkDrawing(title, panels, colouring, Math.round(height) - 18);
  return figure('surface', drawn, `${caption} ${surface.note}`, name);
}
