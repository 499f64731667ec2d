// A brain that is seen through, from the left, from behind and from above, with lines and regions inside it.
import { extent, sum } from '../arrays.ts';
import { boxOf, MILLIMETRES, positionOf, vector, voxelSize, type Grid, type Vector } from '../image/grid.ts';
import { nearestVoxel } from '../image/sample.ts';
import type { Underlay } from '../image/underlay.ts';
import { markup, type Drawing } from './markup.ts';
import { DARK_WIDTH, darkDrawing, paintOf, paletteEntry, type Colouring } from './paint.ts';
import { pngUrl } from './png.ts';

const GAP = 16;
const MOST_PIXELS = 400;
/** The anatomy is sampled once for so many pixels each way, and blended between. */
const COARSE = 4;

/** For each view, the world axis that runs to the right, and the one that runs up. The side view has the nose to the left. */
const VIEWS = [
  { across: 1, reversed: true, up: 2, label: 'From the side', sides: ['A', 'P'] },
  { across: 0, reversed: false, up: 2, label: 'From behind', sides: ['L', 'R'] },
  { across: 0, reversed: false, up: 1, label: 'From above', sides: ['L', 'R'] },
];

/** Whether a value shows in the place of another. */
export type Outranks = (value: number, other: number) => boolean;
export const STRONGER: Outranks = (value, other) => Math.abs(value) > Math.abs(other);
export const EARLIER: Outranks = (value, other) => value < other;

/** Values seen from each side. Zero is never drawn. */
export interface GlassLayer {
  views: Float32Array[];
  /** A streamline's x, y and z in mm, point by point. */
  addLine(points: Float32Array, value: number): void;
  addVoxels(voxels: Uint32Array, value: number): void;
}

export class GlassBrain {
  private readonly low: Vector;
  /** A pixel's side in mm, and the pixels along each world axis. */
  private readonly pixel: number;
  private readonly shape: Vector;
  private readonly faint: Float32Array[];

  constructor(private readonly grid: Grid) {
    const { low, high } = boxOf(grid);
    this.low = low;
    this.pixel = Math.max(...vector((axis) => high[axis] - low[axis])) / MOST_PIXELS;
    this.shape = vector((axis) => Math.max(1, Math.round((high[axis] - low[axis]) / this.pixel)));
    this.faint = this.blankViews();
  }

  private blankViews(): Float32Array[] {
    return VIEWS.map(({ across, up }) => new Float32Array(this.shape[across] * this.shape[up]));
  }

  /** Visits the pixel of a point in each view. Its coordinates are in pixels, from the box's lowest corner. */
  private project(x: number, y: number, z: number, visit: (view: number, pixel: number) => void): void {
    const [nx, ny, nz] = this.shape;
    if (!(x >= 0 && x < nx && y >= 0 && y < ny && z >= 0 && z < nz)) return;
    const [i, back, down] = [x | 0, ny - 1 - (y | 0), nz - 1 - (z | 0)];
    visit(0, down * ny + back);
    visit(1, down * nx + i);
    visit(2, back * nx + i);
  }

  private walk(points: Float32Array, visit: (view: number, pixel: number) => void): void {
    const { low, pixel } = this;
    for (let p = 3; p < points.length; p += 3) {
      const dx = (points[p] - points[p - 3]) / pixel;
      const dy = (points[p + 1] - points[p - 2]) / pixel;
      const dz = (points[p + 2] - points[p - 1]) / pixel;
      const parts = Math.min(MOST_PIXELS, Math.ceil(Math.max(Math.abs(dx), Math.abs(dy), Math.abs(dz))));
      for (let part = 0; part < parts; part++)
        this.project(
          (points[p] - low[0]) / pixel - (dx * part) / parts,
          (points[p + 1] - low[1]) / pixel - (dy * part) / parts,
          (points[p + 2] - low[2]) / pixel - (dz * part) / parts,
          visit,
        );
    }
  }

  /** A streamline that is only background. */
  addFaint(points: Float32Array): void {
    this.walk(points, (view, pixel) => this.faint[view][pixel]++);
  }

  layer(outranks: Outranks): GlassLayer {
    const views = this.blankViews();
    const marker =
      (value: number) =>
      (view: number, pixel: number): void => {
        if (!views[view][pixel] || outranks(value, views[view][pixel])) views[view][pixel] = value;
      };
    const reach = Math.max(...voxelSize(this.grid)) / this.pixel / 2;
    return {
      views,
      addLine: (points, value) => this.walk(points, marker(value)),
      addVoxels: (voxels, value) => {
        const mark = marker(value);
        for (const voxel of voxels) {
          const [x, y, z] = positionOf(this.grid, voxel).map((mm, axis) => (mm - this.low[axis]) / this.pixel);
          // These steps fill the voxel's square in each of the three views.
          for (let a = -reach; a <= reach; a += 0.9)
            for (let b = -reach; b <= reach; b += 0.9) {
              this.project(x + a, y + b, z + b, mark);
              this.project(x + a, y + a, z + b, mark);
            }
        }
      },
    };
  }

  /** For each view, from 0 to 1, how much anatomy lies behind each pixel. */
  private thickness({ grid, greys }: Underlay): Float32Array[] {
    const { low, pixel } = this;
    const cells = vector((axis) => Math.ceil(this.shape[axis] / COARSE) + 1);
    const nearest = nearestVoxel(grid, MILLIMETRES);
    const sums = VIEWS.map(({ across, up }) => new Float32Array(cells[across] * cells[up]));
    const step = COARSE * pixel;
    for (let k = 0; k < cells[2]; k++)
      for (let j = 0; j < cells[1]; j++)
        for (let i = 0; i < cells[0]; i++) {
          const voxel = nearest(low[0] + i * step, low[1] + j * step, low[2] + k * step);
          if (voxel < 0) continue;
          sums[0][k * cells[1] + j] += greys[voxel];
          sums[1][k * cells[0] + i] += greys[voxel];
          sums[2][j * cells[0] + i] += greys[voxel];
        }
    return VIEWS.map(({ across, reversed, up }, view) => {
      const [width, height, most] = [this.shape[across], this.shape[up], extent(sums[view])[1] || 1];
      return new Float32Array(width * height).map((_, at) => {
        const column = (reversed ? width - 1 - (at % width) : at % width) / COARSE;
        const row = (height - 1 - Math.floor(at / width)) / COARSE;
        return Math.sqrt(blended(sums[view], cells[across], column, row) / most);
      });
    });
  }

  /** Gives the function that draws any layer on this anatomy, and on the faint streamlines. */
  on(underlay: Underlay): (title: string, layer: GlassLayer, colouring: Colouring) => Drawing {
    const greys = this.thickness(underlay).map((own, view) => {
      const most = Math.log1p(extent(this.faint[view])[1]) || 1;
      return Uint8Array.from(own, (share, at) => 70 * share + (95 * Math.log1p(this.faint[view][at])) / most);
    });
    const zoom = (DARK_WIDTH - GAP * 4) / sum(VIEWS.map(({ across }) => this.shape[across]));
    const tallest = Math.round(zoom * Math.max(this.shape[1], this.shape[2]));
    return (title, { views }, colouring) => {
      const paint = paintOf(colouring);
      let left = GAP;
      const mark = (side: string): string => (this.grid.space || !'LR'.includes(side) ? side : `${side}?`);
      const panels = VIEWS.map(({ across, up, label, sides }, view) => {
        const [columns, rows] = [this.shape[across], this.shape[up]];
        const [x, width, height] = [left, columns * zoom, rows * zoom].map(Math.round);
        left += width + GAP;
        const data = greys[view].map((grey, at) => paletteEntry(paint, views[view][at], grey));
        return markup`<image x="${x}" y="${Math.round(8 + (tallest - height) / 2)}" width="${width}" height="${height}" preserveAspectRatio="none" style="image-rendering:auto" href="${pngUrl(columns, rows, data, paint.palette)}"/>
<text x="${x + 12}" y="24">${mark(sides[0])}</text><text x="${x + width - 12}" y="24" text-anchor="end">${mark(sides[1])}</text><text x="${x + width / 2}" y="${tallest + 20}" text-anchor="middle">${label}</text>`;
      });
      return darkDrawing(title, panels, colouring, tallest + 4);
    };
  }
}

/** Between the four nearest of some rows of values. */
function blended(values: Float32Array, width: number, column: number, row: number): number {
  const [at, u, v] = [Math.floor(row) * width + Math.floor(column), column % 1, row % 1];
  return (
    (1 - v) * ((1 - u) * values[at] + u * values[at + 1]) +
    v * ((1 - u) * values[at + width] + u * values[at + width + 1])
  );
}
