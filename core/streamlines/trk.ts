// TrackVis's TRK: a header, then each streamline's count and points, in millimetres from the corner of the first voxel.
import { fileError } from '../errors.ts';
import { AXES, compose, determinant, vector, type Affine, type Vector } from '../image/grid.ts';
import { quote } from '../text.ts';
import { damaged, type Collector } from './collector.ts';
import type { FieldReader } from './field-reader.ts';

const HEADER_BYTES = 1000;
const AT = {
  shape: 6,
  size: 12,
  scalars: 36,
  properties: 238,
  affine: 440,
  order: 948,
  count: 988,
  version: 992,
  bytes: 996,
};
/** The format has names for ten of each. Some writers store several values under one name. */
const MOST_VALUES = 100;
/** A grid with sides of at least this many millimetres is taken to be that of a brain image. */
const SMALLEST_BRAIN = 100;
const DIRECTIONS = ['RL', 'AP', 'SI'];

/** DSI Studio exports its HCP atlases on this grid, without their origin. */
const HCP = {
  grid: '157,189,136 1,1,1 LPS',
  toWorld: [
    [-1, 0, 0, 78],
    [0, -1, 0, 76],
    [0, 0, 1, -50],
  ],
};

interface Header {
  littleEndian: boolean;
  shape: Vector;
  size: Vector;
  /** The directions of the points' axes, such as LPS. */
  order: string;
  /** From voxel indices to world millimetres, if it is recorded. */
  affine?: Affine;
  /** Values after each point, and after each streamline. */
  scalars: number;
  properties: number;
  /** 0 if it is not known. */
  streamlines: number;
}

export async function readTrk(reader: FieldReader, collector: Collector): Promise<void> {
  const { name } = reader;
  const header = parseHeader(name, await reader.take(HEADER_BYTES));
  const { littleEndian, streamlines } = header;
  const warn = (message: string): void => void collector.warnings.push(`${name}: ${message}`);
  const toWorld = placement(name, header, warn);
  let lowest = Infinity;
  const stride = 4 * (3 + header.scalars);
  collector.checkStreamlines(streamlines);
  for (let done = 0; streamlines ? done < streamlines : !(await reader.atEnd()); done++) {
    const points = (await reader.take(4)).getUint32(0, littleEndian);
    collector.checkPoints(points);
    const view = await reader.take(points * stride + 4 * header.properties);
    for (let at = 0; at < points * stride; at += stride) {
      const i = view.getFloat32(at, littleEndian);
      const j = view.getFloat32(at + 4, littleEndian);
      const k = view.getFloat32(at + 8, littleEndian);
      lowest = Math.min(lowest, i, j, k);
      collector.addThrough(toWorld, i, j, k);
    }
    collector.endStreamline();
  }
  await reader.expectEnd();
  // Some writers store world millimetres under a matrix without an origin. Their points give that away by being negative.
  if (toWorld !== HCP.toWorld && hasOriginInCorner(header) && lowest >= 0 && lowest < Infinity)
    warn(
      'its vox_to_ras puts the origin in a corner of its grid, where no standard space has it, so its streamlines are probably misplaced. Set vox_to_ras to the affine of the image that it was tracked on.',
    );
}

const hasNoOrigin = (affine: Affine): boolean => affine.every((row) => row[3] === 0);

const hasOriginInCorner = ({ affine, shape, size }: Header): boolean =>
  affine !== undefined && hasNoOrigin(affine) && AXES.every((axis) => shape[axis] * size[axis] >= SMALLEST_BRAIN);

function parseHeader(name: string, view: DataView): Header {
  const text = (at: number, length: number): string =>
    String.fromCharCode(...new Uint8Array(view.buffer, view.byteOffset + at, length));
  const littleEndian = view.getInt32(AT.bytes, true) === HEADER_BYTES;
  if (text(0, 5) !== 'TRACK' || view.getInt32(AT.bytes, littleEndian) !== HEADER_BYTES)
    throw fileError(
      name,
      'it is not a TRK file, which begins with "TRACK" in a header of 1,000 bytes. Check its ending.',
    );
  const short = (at: number): number => view.getUint16(at, littleEndian);
  const float = (at: number): number => view.getFloat32(at, littleEndian);
  const entry = (row: number, column: number): number => float(AT.affine + 16 * row + 4 * column);
  const recorded = view.getInt32(AT.version, littleEndian) > 1 && entry(3, 3) !== 0;
  const header = {
    littleEndian,
    shape: vector((axis) => short(AT.shape + 2 * axis)),
    size: vector((axis) => float(AT.size + 4 * axis)),
    // TrackVis's default.
    order: text(AT.order, 3).replaceAll('\0', '').toUpperCase() || 'LPS',
    affine: recorded ? AXES.map((row) => [0, 1, 2, 3].map((column) => entry(row, column))) : undefined,
    scalars: short(AT.scalars),
    properties: short(AT.properties),
    streamlines: view.getUint32(AT.count, littleEndian),
  };
  if (!header.size.every((mm) => mm > 0 && mm < Infinity)) throw damaged(name, 'its voxels have no size');
  if (!DIRECTIONS.every(([one, other]) => header.order.includes(one) || header.order.includes(other)))
    throw damaged(name, `its voxel_order is ${quote(header.order)}, not one such as LPS`);
  if (Math.max(header.scalars, header.properties) > MOST_VALUES)
    throw damaged(name, `it claims more than ${MOST_VALUES} values for each point or streamline`);
  return header;
}

/** What takes the stored points to world millimetres. A recorded vox_to_ras is read as nibabel reads it. */
function placement(name: string, header: Header, warn: (message: string) => void): Affine {
  const { shape, size, order } = header;
  const affine = header.affine ?? AXES.map((row) => [0, 1, 2, 3].map((column) => Number(row === column)));
  if (!affine.flat().every(Number.isFinite) || determinant(affine) === 0)
    throw damaged(name, 'its vox_to_ras is no placement in space');
  if (`${shape} ${size} ${order}` === HCP.grid && hasNoOrigin(affine)) {
    warn("it has the grid of DSI Studio's HCP atlases and no origin, so it is placed in MNI space as they are.");
    return HCP.toWorld;
  }
  if (!header.affine)
    throw fileError(
      name,
      `it has no vox_to_ras, so nothing says where its streamlines lie. AFNI and older programs write such files. Set vox_to_ras in its header to the affine of the image that it was tracked on (${shape.join(' × ')} voxels, ${order}); the manual shows how, under Tractograms. Or export it again as TCK.`,
    );
  const own = directionsOf(affine);
  const toVoxels = AXES.map((axis) => {
    const pair = DIRECTIONS.find((both) => both.includes(order[axis])) as string;
    const from = own.findIndex((direction) => pair.includes(direction));
    const flipped = own[from] !== order[axis];
    const row = [0, 0, 0, flipped ? shape[axis] - 0.5 : -0.5];
    row[from] = (flipped ? -1 : 1) / size[from];
    return row;
  });
  return compose(affine, toVoxels);
}

/** The direction that each axis of the voxels runs nearest to, among those that are left. */
function directionsOf(affine: Affine): string[] {
  const left = new Set<number>(AXES);
  return AXES.map((axis) => {
    const [row] = [...left].sort((a, b) => Math.abs(affine[b][axis]) - Math.abs(affine[a][axis]));
    left.delete(row);
    return DIRECTIONS[row][Number(affine[row][axis] < 0)];
  });
}
