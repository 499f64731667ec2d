import { nonZeroIndices, sum } from '../../../core/arrays.ts';
import type { Underlay } from '../../../core/image/underlay.ts';
import {
  hasSurface,
  paintedSurface,
  SURFACE_DEPTH,
  surfaceColumns,
  type PaintedView,
} from '../../../core/report/surface.ts';
import { DPI, drawBars, GAP, layerOf, startFigure, TEXT, type FigureSettings } from './figure.ts';
import type { Shown } from './shown.ts';

/** The side of a rendered pixel, in mm of the brain. */
const PIXEL = 0.35;
const LABEL_HEIGHT = 1.8 * TEXT;

function drawView(pen: CanvasRenderingContext2D, view: PaintedView, left: number, top: number, zoom: number): void {
  const { depths, light, entries, palette, sides, label } = view;
  const [width, height] = [zoom * view.width, zoom * view.height];
  const layer = layerOf(view, (pixel) =>
    depths[pixel] >= 0 ? palette[entries[pixel]].map((channel) => channel * light[pixel]) : undefined,
  );
  pen.drawImage(layer, left, top, width, height);
  sides.forEach((side, i) => pen.fillText(side, left + GAP + i * (width - 2 * GAP), top + TEXT));
  pen.fillText(label, left + width / 2, top + height + TEXT);
}

/** Draws the map on the brain's surface, and returns what the figure's caption must say about depth. */
export function drawSurface(
  canvas: HTMLCanvasElement,
  shown: Shown,
  underlay: Underlay,
  { millimetres, white }: Pick<FigureSettings, 'millimetres' | 'white'>,
): string {
  const { grid, symbol, scales } = shown;
  if (!hasSurface(underlay, grid, PIXEL))
    throw new Error('A surface needs a whole brain without its skull, in a standard space. Choose slices.');
  const voxels = nonZeroIndices(shown.values);
  const values = Float64Array.from(voxels, (voxel) => shown.values[voxel]);
  const surface = paintedSurface(underlay, { grid, voxels }, values, { symbol, scales }, PIXEL);
  if (!surface) throw new Error(`Nothing of this map lies within ${SURFACE_DEPTH} mm of the surface. Choose slices.`);
  const columns = surfaceColumns(surface.views);
  const width = Math.round((millimetres * DPI) / 25.4);
  const zoom = (width - GAP * (columns.length + 1)) / sum(columns.map(([view]) => view.width));
  const heightOf = (views: PaintedView[]): number => sum(views.map((view) => zoom * view.height + LABEL_HEIGHT));
  const height = Math.ceil(GAP + Math.max(...columns.map(heightOf)));
  const pen = startFigure(canvas, width, height, shown, white);
  pen.imageSmoothingQuality = 'high';
  let left = GAP;
  for (const column of columns) {
    const top = (GAP + height - heightOf(column)) / 2;
    for (const [row, view] of column.entries()) drawView(pen, view, left, top + heightOf(column.slice(0, row)), zoom);
    left += zoom * column[0].width + GAP;
  }
  drawBars(pen, shown, width, height);
  return surface.note;
}
