import type { Region } from '../image/write.ts';
import { markup, type Drawing } from './markup.ts';
import { DARK_WIDTH, darkDrawing, paintOf, paletteEntry, type Colouring, type Paint } from './paint.ts';
import { pngUrl } from './png.ts';
import { indicesIn, type Slice } from './slices.ts';

const TALLEST_PANEL = 330;
const GAP = 6;

/** Slices side by side with left and right marked, and a colour bar. More than `inARow` slices take two rows. */
export function montage(
  title: string,
  slices: Slice[],
  region: Region,
  values: ArrayLike<number>,
  colouring: Colouring,
  inARow = 4,
): Drawing {
  const rows =
    slices.length > inARow
      ? [slices.slice(0, Math.ceil(slices.length / 2)), slices.slice(Math.ceil(slices.length / 2))]
      : [slices];
  const widthOf = (row: Slice[]): number => row.reduce((width, slice) => width + slice.width, 0);
  const tallest = Math.max(...slices.map((slice) => slice.height));
  const zoom = Math.min((DARK_WIDTH - GAP * (inARow + 1)) / Math.max(...rows.map(widthOf)), TALLEST_PANEL / tallest);
  const step = Math.round(tallest * zoom) + 46;
  const bottom = rows.length * step - 24;
  const paint = paintOf(colouring);
  const panels = rows.map((row, r) => {
    let left = (DARK_WIDTH - widthOf(row) * zoom - GAP * (row.length - 1)) / 2;
    const top = r * step;
    return row.map((slice) => {
      const [x, width, height] = [left, slice.width * zoom, slice.height * zoom].map((length) =>
        Number(length.toFixed(1)),
      );
      left += slice.width * zoom + GAP;
      return markup`<image x="${x}" y="${(top + (step - 2 - height) / 2).toFixed(1)}" width="${width}" height="${height}" preserveAspectRatio="none" href="${picture(slice, region, values, paint)}"/>
<text x="${Math.round(x + width / 8)}" y="${top + 18}">${slice.sides[0]}</text><text x="${Math.round(x + (7 * width) / 8)}" y="${top + 18}" text-anchor="end">${slice.sides[1]}</text>
<text x="${Math.round(x + width / 2)}" y="${top + step - 8}" text-anchor="middle">${slice.label}</text>`;
    });
  });
  return darkDrawing(title, panels, colouring, bottom);
}

function painted(greys: Uint8Array, indices: Int32Array, values: ArrayLike<number>, paint: Paint): Uint8Array {
  const data = new Uint8Array(greys.length);
  for (let pixel = 0; pixel < data.length; pixel++) {
    const value = indices[pixel] < 0 ? 0 : values[indices[pixel]];
    data[pixel] = paletteEntry(paint, value, greys[pixel]);
  }
  return data;
}

function picture(
  { width, height, greys, voxels }: Slice,
  region: Region,
  values: ArrayLike<number>,
  paint: Paint,
): string {
  const { palette, outlines } = paint;
  const indices = indicesIn(region.voxels, voxels);
  const data = painted(greys, indices, values, paint);
  for (const [o, outline] of outlines.entries()) {
    const inside = indices.map((index) => Number(index >= 0 && outline[index] !== 0));
    inside.forEach((is, pixel) => {
      if (is && [-1, 1, -width, width].some((step) => !inside[pixel + step]))
        data[pixel] = palette.length - outlines.length + o;
    });
  }
  return pngUrl(width, height, data, palette);
}
