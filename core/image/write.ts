import { deflate, deflateZeros, gzip, type Segment } from '../files/deflate.ts';
import { viewOf } from '../files/files.ts';
import { voxelCount, voxelSize, type Grid } from './grid.ts';
import { INTENT, NIFTI1_BYTES } from './header.ts';
import { qFormOf } from './quaternion.ts';

const DATA_OFFSET = 352;
const PIECE_VOXELS = 1 << 18;
/** A gap of this many voxels is quicker to skip than to pack. */
const WIDE_GAP = 1024;
const MILLIMETRES = 2;
const ALIGNED_SPACE = 2;
const DATA_TYPE_BY_WIDTH: Record<number, number> = { 1: 2, 2: 512, 4: 16, 8: 64 };

export type MapValues = Uint8Array | Uint16Array | Float32Array | Float64Array;

/** What a map holds, for its header. */
export interface Meaning {
  description: string;
  intent?: number;
  df?: number;
  /** For an F, the degrees of freedom of the error. */
  secondDf?: number;
}

/** The voxels of a grid that an analysis covers, as ascending indices. */
export interface Region {
  grid: Grid;
  voxels: Uint32Array;
}

/** A gzipped NIfTI-1 image with one value for each voxel of the region, and zero elsewhere. */
export const writeMap = (region: Region, values: MapValues, meaning: Meaning): Uint8Array =>
  gzip([deflate(header(region.grid, values, meaning)), ...segmentsOf(region, values)]);

/** A gzipped NIfTI-1 image with one value for every voxel of the grid. */
export const writeVolume = (grid: Grid, values: MapValues, meaning: Meaning): Uint8Array =>
  gzip(
    [header(grid, values, meaning), new Uint8Array(values.buffer, values.byteOffset, values.byteLength)].map(deflate),
  );

/** The packed segments of the map: the ranges that hold values, and the zeros between them. */
function* segmentsOf({ grid, voxels }: Region, values: MapValues): Generator<Segment> {
  const Values = values.constructor as new (length: number) => MapValues;
  const [total, width] = [voxelCount(grid), values.BYTES_PER_ELEMENT];
  const piece = new Values(Math.min(total, PIECE_VOXELS));
  let written = 0;
  for (let first = nextValue(values, 0); first < values.length;) {
    const last = scatter(voxels, values, first, piece);
    const length = voxels[last] + 1 - voxels[first];
    yield* deflateZeros((voxels[first] - written) * width);
    yield deflate(new Uint8Array(piece.buffer, 0, length * width));
    piece.fill(0, 0, length);
    [written, first] = [voxels[last] + 1, nextValue(values, last + 1)];
  }
  yield* deflateZeros((total - written) * width);
}

function nextValue(values: MapValues, from: number): number {
  let index = from;
  while (index < values.length && values[index] === 0) index++;
  return index;
}

/**
 * Copies the values from `first` on into the piece, until it is full or a wide gap follows. It returns the index of the
 * last value copied.
 */
function scatter(voxels: Uint32Array, values: MapValues, first: number, piece: MapValues): number {
  const start = voxels[first];
  let last = first;
  for (
    let i = first;
    i < values.length && voxels[i] - start < piece.length && voxels[i] - voxels[last] < WIDE_GAP;
    i++
  ) {
    if (values[i] === 0) continue;
    piece[voxels[i] - start] = values[i];
    last = i;
  }
  return last;
}

function header(
  grid: Grid,
  values: MapValues,
  { description, intent = INTENT.none, df = 0, secondDf = 0 }: Meaning,
): Uint8Array {
  const bytes = new Uint8Array(DATA_OFFSET);
  const view = viewOf(bytes);
  const shorts = (at: number, list: number[]): void => list.forEach((x, i) => view.setInt16(at + 2 * i, x, true));
  const floats = (at: number, list: number[]): void => list.forEach((x, i) => view.setFloat32(at + 4 * i, x, true));
  const qform = qFormOf(grid);
  const space = grid.space >= 1 && grid.space <= 5 ? grid.space : ALIGNED_SPACE;
  const dataType = DATA_TYPE_BY_WIDTH[values.BYTES_PER_ELEMENT];
  view.setInt32(0, NIFTI1_BYTES, true);
  shorts(40, [3, ...grid.shape, 1, 1, 1, 1]);
  floats(56, [df, secondDf]);
  shorts(68, [intent, dataType, 8 * values.BYTES_PER_ELEMENT]);
  floats(76, [qform?.flip ?? 1, ...voxelSize(grid), 1, 1, 1, 1]);
  floats(108, [DATA_OFFSET, 1, 0]);
  bytes[123] = MILLIMETRES;
  new TextEncoder().encodeInto(description, bytes.subarray(148, 227));
  shorts(252, [qform ? space : 0, space]);
  if (qform) floats(256, [...qform.quaternion, ...qform.offset]);
  // Adding zero turns −0 into 0, so that equal grids give equal bytes.
  floats(
    280,
    grid.affine.flat().map((x) => x + 0),
  );
  new TextEncoder().encodeInto('n+1', bytes.subarray(344));
  return bytes;
}
