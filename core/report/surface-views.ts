// Views of the brain's surface, found by casting parallel rays at an anatomical image. No mesh is needed.
import { isInBrain } from '../image/brain-outline.ts';
import { invert, vector, type Vector } from '../image/grid.ts';
import { sidesAreKnown } from '../image/space.ts';
import type { Underlay } from '../image/underlay.ts';

/** The underlay is resampled at 1 mm in this box, which holds the brain of any standard space. */
const LOW: Vector = [-80, -114, -76];
const SHAPE: Vector = [161, 197, 167];
const STRIDES: Vector = [1, SHAPE[0], SHAPE[0] * SHAPE[1]];
/** The surface lies where the image falls to this share of its lower quartile, which is grey matter in a T1 image. */
const SURFACE_LEVEL = 0.88;
/** An image with less tissue than this, in ml, shows only a part of the brain. */
const LEAST_BRAIN = 600;
/** An image with a larger share of its tissue outside the brain's outline has a skull, or is in no standard space. */
const MOST_OUTSIDE = 0.1;
/** The space that is left around the brain, in mm. */
const MARGIN = 3;
/** A point is shaded by how far it lies below the surface within this many mm. */
const SULCUS_REACH = 4;

/** A world axis (0 is right, 1 is front and 2 is up), and +1 or −1 for the direction along it. */
type Direction = [axis: number, sign: number];

interface Camera {
  label: string;
  /** The letters for what lies at the left and the right edge. */
  sides: [string, string];
  right: Direction;
  down: Direction;
  ahead: Direction;
  /** The first and the last position, in mm, that a ray passes. A view from the side holds one hemisphere only. */
  span: [number, number];
}

const fromSide = (label: string, from: number, to: number): Camera => ({
  label,
  sides: to > from ? ['A', 'P'] : ['P', 'A'],
  right: [1, Math.sign(from - to)],
  down: [2, -1],
  ahead: [0, Math.sign(to - from)],
  span: [from, to],
});

const CAMERAS: Camera[] = [
  fromSide('Left, lateral', LOW[0], 0),
  fromSide('Left, medial', 0, LOW[0]),
  {
    label: 'From above',
    sides: ['L', 'R'],
    right: [0, 1],
    down: [1, -1],
    ahead: [2, -1],
    span: [LOW[2] + SHAPE[2] - 1, LOW[2]],
  },
  fromSide('Right, medial', 0, -LOW[0]),
  fromSide('Right, lateral', -LOW[0], 0),
];

export interface SurfaceView extends Pick<Camera, 'label' | 'sides'> {
  width: number;
  height: number;
  /** In world mm: where the first pixel's ray starts, the steps to the next column and row, and 1 mm along a ray. */
  origin: Vector;
  right: Vector;
  down: Vector;
  ahead: Vector;
  /** The length of the rays in mm. */
  length: number;
  /** How far each pixel's ray goes before it meets the brain, in mm; NaN where it misses. */
  depths: Float32Array;
  /** How brightly each pixel is lit, from 0 to 1. */
  light: Float32Array;
}

interface Brain {
  greys: Uint8Array;
  /** The grey level of the surface. */
  level: number;
  /** The first and the last index that holds tissue, along each axis. */
  first: Vector;
  last: Vector;
}

/** The underlay in the box, by trilinear interpolation. */
function resampled({ grid, greys }: Underlay): Uint8Array {
  const [a, b, c] = invert(grid.affine);
  const [nx, ny, nz] = grid.shape;
  const box = new Uint8Array(STRIDES[2] * SHAPE[2]);
  const mix = (voxel: number, share: number): number => greys[voxel] + share * (greys[voxel + 1] - greys[voxel]);
  const fillRow = (y: number, z: number, start: number): void => {
    const [i0, j0, k0] = [a, b, c].map((row) => row[0] * LOW[0] + row[1] * y + row[2] * z + row[3]);
    for (let step = 0; step < SHAPE[0]; step++) {
      const i = i0 + a[0] * step;
      const j = j0 + b[0] * step;
      const k = k0 + c[0] * step;
      if (!(i >= 0 && i < nx - 1 && j >= 0 && j < ny - 1 && k >= 0 && k < nz - 1)) continue;
      const below = (i | 0) + nx * ((j | 0) + ny * (k | 0));
      const above = below + nx * ny;
      const u = i - (i | 0);
      const v = j - (j | 0);
      const w = k - (k | 0);
      const lower = (1 - v) * mix(below, u) + v * mix(below + nx, u);
      box[start + step] = 0.5 + (w ? (1 - w) * lower + w * ((1 - v) * mix(above, u) + v * mix(above + nx, u)) : lower);
    }
  };
  for (let k = 1; k < SHAPE[2] - 1; k++)
    for (let j = 1; j < SHAPE[1] - 1; j++) fillRow(LOW[1] + j, LOW[2] + k, j * STRIDES[1] + k * STRIDES[2]);
  return box;
}

/** Smooths along one axis with the weights 1, 2, 1. */
function smoothed(greys: Uint8Array, stride: number): Uint8Array {
  const result = new Uint8Array(greys.length);
  for (let voxel = stride; voxel < greys.length - stride; voxel++)
    result[voxel] = (greys[voxel - stride] + 2 * greys[voxel] + greys[voxel + stride] + 2) >> 2;
  return result;
}

function lowerQuartile(greys: Uint8Array): number {
  const counts = new Uint32Array(256);
  for (let voxel = 0; voxel < greys.length; voxel++) if (greys[voxel]) counts[greys[voxel]]++;
  let remaining = counts.reduce((total, count) => total + count) / 4;
  return counts.findIndex((count) => (remaining -= count) < 0);
}

/** Undefined unless the underlay is a whole brain without its skull, in a standard space. */
function brainOf(underlay: Underlay): Brain | undefined {
  if (!sidesAreKnown(underlay.grid)) return undefined;
  const sharp = resampled(underlay);
  const level = SURFACE_LEVEL * lowerQuartile(sharp);
  if (level <= 0) return undefined;
  const greys = STRIDES.reduce(smoothed, sharp);
  // An empty plane at x = 0 separates the hemispheres, and gives each a medial surface.
  for (let voxel = -LOW[0]; voxel < greys.length; voxel += SHAPE[0]) greys[voxel] = 0;
  const [first, last] = [vector((axis) => SHAPE[axis]), vector(() => 0)];
  let [tissue, outside] = [0, 0];
  // Every second voxel along each axis is enough to find the brain's size and extent.
  for (let k = 0; k < SHAPE[2]; k += 2)
    for (let j = 0; j < SHAPE[1]; j += 2)
      for (let i = 0; i < SHAPE[0]; i += 2) {
        if (greys[i + j * STRIDES[1] + k * STRIDES[2]] < level) continue;
        tissue++;
        if (!isInBrain(LOW[0] + i, LOW[1] + j, LOW[2] + k)) outside++;
        for (let axis = 0; axis < 3; axis++) {
          const index = axis === 0 ? i : axis === 1 ? j : k;
          if (index < first[axis]) first[axis] = index;
          if (index > last[axis]) last[axis] = index;
        }
      }
  return (8 * tissue) / 1000 >= LEAST_BRAIN && outside <= MOST_OUTSIDE * tissue
    ? { greys, level, first, last }
    : undefined;
}

/** The mean of the finite values within `reach` pixels of each pixel, along the rows or along the columns. */
function runningMean(values: Float32Array, width: number, reach: number, downward: boolean): Float32Array {
  const height = values.length / width;
  const [lines, lineStep, length, step] = downward ? [width, 1, height, width] : [height, width, width, 1];
  const means = new Float32Array(values.length);
  for (let line = 0; line < lines; line++)
    for (let at = -reach, total = 0, count = 0; at < length; at++) {
      const pixel = line * lineStep + at * step;
      const entering = at + reach < length ? values[pixel + reach * step] : NaN;
      const leaving = at > reach ? values[pixel - (reach + 1) * step] : NaN;
      if (entering >= 0) [total, count] = [total + entering, count + 1];
      if (leaving >= 0) [total, count] = [total - leaving, count - 1];
      if (at >= 0) means[pixel] = count ? Math.max(0, total / count) : NaN;
    }
  return means;
}

/** Diffuse light from the upper left of the viewer. Sulci are darker, and so is tissue that is darker in the image. */
function lightOn(depths: Float32Array, tones: Float32Array, width: number, pixelSize: number): Float32Array {
  const reach = Math.round(SULCUS_REACH / pixelSize);
  const around = runningMean(runningMean(depths, width, reach, false), width, reach, true);
  const apart = Math.max(1, Math.round(1 / pixelSize));
  const light = new Float32Array(depths.length);
  // Beside the brain the surface falls away steeply, which darkens its outline.
  const depthAt = (pixel: number, own: number): number => (depths[pixel] >= 0 ? depths[pixel] : own + 8);
  for (let pixel = 0; pixel < depths.length; pixel++) {
    const own = depths[pixel];
    if (!(own >= 0)) continue;
    const across = (depthAt(pixel + apart, own) - depthAt(pixel - apart, own)) / (2 * apart * pixelSize);
    const down = (depthAt(pixel + apart * width, own) - depthAt(pixel - apart * width, own)) / (2 * apart * pixelSize);
    const facing = Math.max(0, (0.92 - 0.2 * across - 0.34 * down) / Math.sqrt(1 + across * across + down * down));
    const openness = 1 / (1 + 0.11 * Math.max(0, own - around[pixel] + 0.5));
    light[pixel] = Math.min(1, (0.3 + 0.76 * facing) * openness * tones[pixel]);
  }
  return light;
}

function viewOf({ greys, level, first, last }: Brain, camera: Camera, pixelSize: number): SurfaceView {
  const { label, sides, right, down, ahead, span } = camera;
  const [columns, rows] = [right, down].map(([axis, sign]) => {
    const [from, to] = [Math.max(0, first[axis] - MARGIN), Math.min(SHAPE[axis] - 2, last[axis] + MARGIN)];
    const indices = new Float64Array(Math.floor((to - from) / pixelSize));
    return indices.map((_, i) => (sign > 0 ? from + (i + 0.5) * pixelSize : to - (i + 0.5) * pixelSize));
  });
  const [across, downward, step] = [STRIDES[right[0]], STRIDES[down[0]], ahead[1] * STRIDES[ahead[0]]];
  const start = (span[0] - LOW[ahead[0]]) * STRIDES[ahead[0]];
  const length = Math.abs(span[1] - span[0]);
  // The empty steps at the start of each line of voxels are counted once, so that the rays beside it can skip them.
  const emptySteps = new Int16Array(SHAPE[right[0]] * SHAPE[down[0]]).fill(-1);
  const emptyAt = (column: number, row: number): number => {
    const line = column + row * SHAPE[right[0]];
    if (emptySteps[line] >= 0) return emptySteps[line];
    let steps = 1;
    while (steps <= length && greys[start + column * across + row * downward + steps * step] < level) steps++;
    return (emptySteps[line] = steps);
  };
  const greyAt = (voxel: number, u: number, v: number): number =>
    (1 - v) * ((1 - u) * greys[voxel] + u * greys[voxel + across]) +
    v * ((1 - u) * greys[voxel + downward] + u * greys[voxel + across + downward]);
  const depths = new Float32Array(columns.length * rows.length).fill(NaN);
  const tones = new Float32Array(depths.length);
  const cast = (x: number, y: number, pixel: number): void => {
    const i = x | 0;
    const j = y | 0;
    const line = start + i * across + j * downward;
    let steps = Math.min(emptyAt(i, j), emptyAt(i + 1, j), emptyAt(i, j + 1), emptyAt(i + 1, j + 1));
    while (steps <= length && greyAt(line + steps * step, x - i, y - j) < level) steps++;
    if (steps > length) return;
    const inside = greyAt(line + steps * step, x - i, y - j);
    const before = Math.min(level - 1e-3, greyAt(line + (steps - 1) * step, x - i, y - j));
    depths[pixel] = steps - (inside - level) / (inside - before);
    const beneath = greyAt(line + Math.min(length, steps + 1) * step, x - i, y - j);
    tones[pixel] = 0.93 + (0.25 * (beneath - level)) / level;
  };
  for (let row = 0, pixel = 0; row < rows.length; row++)
    for (let column = 0; column < columns.length; column++) cast(columns[column], rows[row], pixel++);
  const towards = ([along, sign]: Direction, mm: number): Vector => vector((axis) => (axis === along ? sign * mm : 0));
  return {
    label,
    sides,
    width: columns.length,
    height: rows.length,
    origin: vector((axis) => (axis === ahead[0] ? span[0] : LOW[axis] + (axis === right[0] ? columns : rows)[0])),
    right: towards(right, pixelSize),
    down: towards(down, pixelSize),
    ahead: towards(ahead, 1),
    length,
    depths,
    light: lightOn(depths, tones, columns.length, pixelSize),
  };
}

const rendered = new WeakMap<Underlay, { brain?: Brain; bySize: Map<number, SurfaceView[]> }>();

/**
 * The left hemisphere's lateral and medial sides, the brain from above, and the right hemisphere's medial and lateral
 * sides. Undefined where the underlay shows no brain surface. The views are kept for as long as the underlay is.
 */
export function surfaceViews(underlay: Underlay, pixelSize: number): SurfaceView[] | undefined {
  const known = rendered.get(underlay) ?? { brain: brainOf(underlay), bySize: new Map<number, SurfaceView[]>() };
  rendered.set(underlay, known);
  const { brain, bySize } = known;
  if (brain && !bySize.has(pixelSize))
    bySize.set(
      pixelSize,
      CAMERAS.map((camera) => viewOf(brain, camera, pixelSize)),
    );
  return bySize.get(pixelSize);
}
