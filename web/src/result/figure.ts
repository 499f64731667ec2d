import { range, sum } from '../../../core/arrays.ts';
import { indicesOf, invert, transform, vector, type Grid } from '../../../core/image/grid.ts';
import type { Volume } from '../../../core/image/read.ts';
import { nearestVoxel } from '../../../core/image/sample.ts';
import type { Underlay } from '../../../core/image/underlay.ts';
import { along, css, placeOn, TINT, type Rgb, type Scale } from '../../../core/report/colours.ts';
import { anatomicalAxes, cropped, cut, type Slice } from '../../../core/report/slices.ts';
import { significant } from '../../../core/text.ts';
import type { Shown } from './shown.ts';

export const DPI = 300;
const MOST_SLICES = 24;
/** Eight points. */
export const TEXT = Math.round((8 * DPI) / 72);
export const GAP = TEXT / 2;
const KEY_LINE = Math.round(1.4 * TEXT);
/** The width of an outline, in pixels. */
const LINE = 3;

/** A mask whose edge is drawn as a line. */
export interface Outline {
  mask: Volume;
  colour: Rgb;
  name: string;
}

export interface FigureSettings {
  /** The positions in mm of the sagittal, the coronal and the axial slices. */
  positions: number[][];
  millimetres: number;
  white: boolean;
  outlines: Outline[];
  note?: string;
}

type Box = [left: number, top: number, width: number, height: number];

function slicesAt(grid: Grid, underlay: Underlay, normal: number, positions: number[]): Slice[] {
  const centre = transform(
    grid.affine,
    vector((axis) => (grid.shape[axis] - 1) / 2),
  );
  const { axis } = anatomicalAxes(grid)[normal];
  return positions.map((mm) => {
    const through = transform(
      invert(grid.affine),
      vector((world) => (world === normal ? mm : centre[world])),
    );
    through[axis] = Math.round(through[axis]);
    if (!(through[axis] >= 0 && through[axis] < grid.shape[axis]))
      throw new Error(`${'xyz'[normal]} = ${mm} lies outside the image.`);
    return cut(grid, underlay, normal, through, 512);
  });
}

/** The black around the head, and not that within it. */
function surround({ width, height, greys }: Slice): Uint8Array {
  const outside = new Uint8Array(greys.length);
  const waiting = [
    ...range(width).flatMap((x) => [x, greys.length - 1 - x]),
    ...range(height).flatMap((y) => [y * width, y * width + width - 1]),
  ];
  for (let pixel; (pixel = waiting.pop()) !== undefined;) {
    if (outside[pixel] !== 0 || greys[pixel] > 8) continue;
    outside[pixel] = 1;
    waiting.push(pixel - 1, pixel + 1, pixel - width, pixel + width);
  }
  return outside;
}

export function layerOf(
  { width, height }: Pick<Slice, 'width' | 'height'>,
  colourAt: (pixel: number) => number[] | undefined,
): OffscreenCanvas {
  const image = new ImageData(width, height);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const colour = colourAt(pixel);
    if (colour) image.data.set([...colour, 255].slice(0, 4), 4 * pixel);
  }
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext('2d')?.putImageData(image, 0, 0);
  return canvas;
}

/** The anatomy is interpolated. The result is not, so that each voxel keeps its own colour and extent. */
function drawSlice(
  pen: CanvasRenderingContext2D,
  slice: Slice,
  { values, scales, categories }: Shown,
  white: boolean,
  box: Box,
): void {
  // On white, the holes that stripping the skull leaves would be black specks.
  const darkest = white ? 60 : 0;
  const outside = surround(slice);
  [pen.imageSmoothingEnabled, pen.imageSmoothingQuality] = [true, 'high'];
  pen.drawImage(
    layerOf(slice, (pixel) =>
      outside[pixel] ? undefined : range(3).fill(0.92 * Math.max(darkest, slice.greys[pixel])),
    ),
    ...box,
  );
  pen.imageSmoothingEnabled = false;
  const colourAt = (pixel: number): number[] | undefined => {
    const value = values[slice.voxels[pixel]];
    if (!value) return undefined;
    const category = categories.find((own) => own.value === value);
    if (categories.length) return category && [...category.colour, category.tint ? 255 * TINT : 255];
    const { index, share } = placeOn(scales, value);
    return along(scales[index].stops, share);
  };
  pen.drawImage(layerOf(slice, colourAt), ...box);
}

/** Draws a line wherever a pixel of the mask borders one outside it. */
function drawOutline(
  pen: CanvasRenderingContext2D,
  { width, height, voxels }: Slice,
  grid: Grid,
  { mask, colour }: Outline,
  [left, top, across]: Box,
): void {
  const voxelAt = nearestVoxel(mask.grid, grid);
  const inside = voxels.map((voxel) => Number(voxel >= 0 && mask.values[voxelAt(...indicesOf(grid, voxel))] > 0));
  const at = (x: number, y: number): number => (x >= 0 && x < width ? (inside[x + width * y] ?? 0) : 0);
  const zoom = across / width;
  pen.save();
  pen.fillStyle = css(colour);
  for (let y = 0; y <= height; y++)
    for (let x = 0; x <= width; x++) {
      const corner = [Math.round(left + zoom * x - LINE / 2), Math.round(top + zoom * y - LINE / 2)] as const;
      if (at(x, y) !== at(x - 1, y)) pen.fillRect(...corner, LINE, zoom + LINE);
      if (at(x, y) !== at(x, y - 1)) pen.fillRect(...corner, zoom + LINE, LINE);
    }
  pen.restore();
}

interface KeyEntry {
  name: string;
  colour?: Rgb;
  tint?: boolean;
  /** Set for an outline, whose mark is a line. */
  mask?: Volume;
}

/** One line for each entry, after a mark in its colour. */
function drawKey(pen: CanvasRenderingContext2D, entries: KeyEntry[], top: number): void {
  pen.textAlign = 'left';
  entries.forEach(({ name, colour, tint, mask }, i) => {
    const y = top + KEY_LINE * i;
    pen.fillText(name, (colour ? 2.5 : 1) * TEXT, y + 0.85 * TEXT, pen.canvas.width - 3 * TEXT);
    if (!colour) return;
    pen.save();
    [pen.fillStyle, pen.globalAlpha] = [css(colour), tint ? TINT : 1];
    pen.fillRect(TEXT, mask ? y + TEXT / 2 : y, TEXT, mask ? LINE : TEXT);
    pen.restore();
  });
}

function drawBar(
  pen: CanvasRenderingContext2D,
  { stops, from, to }: Scale,
  symbol: string,
  x: number,
  y: number,
  length: number,
): void {
  pen.textAlign = 'center';
  pen.fillText(significant(from), x, y + 2 * TEXT);
  pen.fillText(significant(to), x + length, y + 2 * TEXT);
  pen.fillText(symbol, x + length / 2, y + 2 * TEXT);
  pen.save();
  const gradient = (pen.fillStyle = pen.createLinearGradient(x, 0, x + length, 0));
  stops.forEach((stop, i) => gradient.addColorStop(i / (stops.length - 1), css(stop)));
  pen.fillRect(x, y, length, 0.8 * TEXT);
  pen.restore();
  pen.strokeRect(x, y, length, 0.8 * TEXT);
}

/** Clears the canvas for panels of this size, with room for the colour bars below them. */
export function startFigure(
  canvas: HTMLCanvasElement,
  width: number,
  height: number,
  shown: Shown,
  white: boolean,
): CanvasRenderingContext2D {
  [canvas.width, canvas.height] = [width, height + (shown.scales.length ? 3 * TEXT : GAP)];
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  pen.fillStyle = white ? '#fff' : '#000';
  pen.fillRect(0, 0, width, canvas.height);
  pen.fillStyle = pen.strokeStyle = white ? '#000' : '#fff';
  [pen.font, pen.textAlign, pen.lineWidth] = [`${TEXT}px Arial, Helvetica, sans-serif`, 'center', 2];
  return pen;
}

/** Slices on one scale, in rows, with their sides, their positions, a key and the colour bars. */
export function drawFigure(
  canvas: HTMLCanvasElement,
  shown: Shown,
  underlay: Underlay,
  { positions, millimetres, white, outlines, note }: FigureSettings,
): void {
  const total = positions.flat().length;
  if (total === 0 || total > MOST_SLICES) throw new Error(`Choose from 1 to ${MOST_SLICES} slices.`);
  const coloured: number[] = [];
  for (let voxel = 0; voxel < shown.values.length; voxel++) if (shown.values[voxel]) coloured.push(voxel);
  const kept = Uint32Array.from(coloured);
  const slices = [2, 1, 0].flatMap((normal) =>
    cropped(slicesAt(shown.grid, underlay, normal, positions[normal]), kept),
  );
  const inRow = Math.ceil(total / Math.ceil(total / (millimetres > 100 ? 5 : 3)));
  const rows = range(Math.ceil(total / inRow)).map((r) => slices.slice(r * inRow, (r + 1) * inRow));
  const width = Math.round((millimetres * DPI) / 25.4);
  const across = (row: Slice[]): number => sum(row.map((slice) => slice.width));
  const zoom = Math.min(...rows.map((row) => (width - GAP * (row.length + 1)) / across(row)));
  const heights = rows.map((row) => Math.ceil(zoom * Math.max(...row.map((slice) => slice.height))));
  const key: KeyEntry[] = [...shown.categories, ...outlines, ...(note ? [{ name: note }] : [])];
  const pen = startFigure(canvas, width, sum(heights) + 3 * TEXT * rows.length + KEY_LINE * key.length, shown, white);
  let top = 0;
  rows.forEach((row, r) => {
    let left = (width - zoom * across(row) - GAP * (row.length - 1)) / 2;
    for (const slice of row) {
      const [w, h] = [zoom * slice.width, zoom * slice.height];
      const box: Box = [left, top + 1.2 * TEXT + (heights[r] - h) / 2, w, h];
      drawSlice(pen, slice, shown, white, box);
      for (const outline of outlines) drawOutline(pen, slice, shown.grid, outline, box);
      slice.sides.forEach((side, i) => pen.fillText(side, left + w * (0.12 + 0.76 * i), top + 1.4 * TEXT));
      pen.fillText(slice.label.replace('-', '−'), left + w / 2, top + heights[r] + 2.3 * TEXT);
      left += w + GAP;
    }
    top += heights[r] + 3 * TEXT;
  });
  drawKey(pen, key, top);
  drawBars(pen, shown, width, top + KEY_LINE * key.length);
}

export function drawBars(pen: CanvasRenderingContext2D, shown: Shown, width: number, top: number): void {
  const length = Math.min(14 * TEXT, width / 3);
  const rising = (scale: Scale): Scale =>
    scale.to < 0 ? { stops: scale.stops.toReversed(), from: scale.to, to: scale.from } : scale;
  const scales = shown.scales.toReversed().map(rising);
  scales.forEach((scale, i) =>
    drawBar(
      pen,
      scale,
      shown.symbol,
      width / 2 + (i - scales.length / 2) * (length + 3 * TEXT) + 1.5 * TEXT,
      top + 0.3 * TEXT,
      length,
    ),
  );
}
