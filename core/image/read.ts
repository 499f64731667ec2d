import { fileError } from '../errors.ts';
import { ByteReader } from '../files/byte-reader.ts';
import { concatBytes, entryOf, type Files } from '../files/files.ts';
import { unpacked, unpackedSparse } from '../files/gzip.ts';
import { howToConvert, isForeignImage, isPairHalf, pairOf } from '../files/names.ts';
import { swapped } from '../files/platform.ts';
import type { Stretch } from '../files/spans.ts';
import { LIMITS } from '../limits.ts';
import { count } from '../text.ts';
import { alignmentOf, voxelMap } from './align.ts';
import { dataTypeOf } from './data-types.ts';
import { otherGridMessage, voxelCount, type Grid } from './grid.ts';
import { NIFTI2_BYTES, parseHeader, type Header } from './header.ts';
import { trueGrid } from './mirrored-atlases.ts';

/** Some programs pad a file; more than this past the last voxel means that the header does not describe it. */
const MOST_TRAILING_BYTES = 64 * 1024;

/** Consecutive voxels of one volume, as stored: aligned and little-endian, but not yet scaled. Valid only during the call. */
export interface Piece extends Stretch {
  volume: number;
  /** The index of the piece's first voxel in its volume. */
  start: number;
  values: ArrayLike<number>;
}

export interface Volume {
  header: Header;
  grid: Grid;
  values: Float32Array | Float64Array;
}

/** The one or two files that hold an image. */
function filesOfImage(files: Files, name: string): { header: string; data: string } {
  entryOf(files, name);
  if (isForeignImage(name)) throw fileError(name, `this format is not read; ${howToConvert(name)}.`);
  if (!isPairHalf(name)) return { header: name, data: name };
  const { header, data } = pairOf(
    name,
    files.list.map((file) => file.name),
  );
  if (header && data) return { header, data };
  throw fileError(name, `its ${header ? '.img' : '.hdr'} file is missing. Keep both halves of the pair together.`);
}

/** The first bytes of the file that holds an image's header. */
function readStart(files: Files, name: string, length: number): Promise<Uint8Array> {
  const { header } = filesOfImage(files, name);
  const reader = new ByteReader(unpacked(header, files.open(header)));
  return reader.read(length).finally(() => reader.close());
}

export const readHeader = async (files: Files, name: string): Promise<Header> =>
  parseHeader(name, await readStart(files, name, NIFTI2_BYTES), isPairHalf(name));

/** The bytes between a header and its voxels, where NIfTI's extensions are. */
export const readExtensions = async (files: Files, name: string, { dataOffset }: Header): Promise<Uint8Array> =>
  readStart(files, name, isPairHalf(name) ? MOST_TRAILING_BYTES : dataOffset);

/** Streams an image: `begin` gets the header, and returns what to do with each piece. Nothing else is held. */
export async function streamImage(
  files: Files,
  name: string,
  begin: (header: Header) => (piece: Piece) => void,
  content: 'dense' | 'sparse' = 'dense',
): Promise<Header> {
  const { data } = filesOfImage(files, name);
  const unpack = content === 'sparse' ? unpackedSparse : unpacked;
  // The first voxels of a bare .img may look like the gzip signature.
  const reader = new ByteReader(/\.img$/i.test(data) ? files.open(data) : unpack(data, files.open(data)));
  try {
    const start = await reader.peek(NIFTI2_BYTES);
    const header = isPairHalf(name) ? await readHeader(files, name) : parseHeader(name, start, false);
    await reader.skip(header.dataOffset);
    await streamVoxels(data, header, reader, begin(header));
    // Reading on to the end is what checks the gzip checksum.
    if ((await reader.skip(MOST_TRAILING_BYTES + 1)) > MOST_TRAILING_BYTES) {
      throw fileError(data, 'it holds far more data than its header describes. Export the image again.');
    }
    return header;
  } finally {
    await reader.close();
  }
}

async function streamVoxels(
  name: string,
  header: Header,
  reader: ByteReader,
  visit: (piece: Piece) => void,
): Promise<void> {
  const { bytes: width, decode } = dataTypeOf(header.dataType);
  const voxels = voxelCount(header.grid);
  for (let volume = 0; volume < header.volumes; volume++) {
    for (let start = 0; start < voxels;) {
      let { bytes, spans } = await reader.some((voxels - start) * width);
      if (bytes.length % width) {
        bytes = concatBytes([new Uint8Array(bytes), await reader.read(width - (bytes.length % width))]);
        spans = undefined;
      }
      if (bytes.length === 0 || bytes.length % width) {
        const expected = header.dataOffset + voxels * header.volumes * width;
        throw fileError(
          name,
          `the file is cut short: expected ${count(expected)} bytes, found ${count(reader.position)}. Copy or export it again.`,
        );
      }
      if (!header.littleEndian && width > 1) bytes = swapped(bytes, width);
      else if (bytes.byteOffset % width) bytes = new Uint8Array(bytes);
      const length = bytes.length / width;
      visit({ volume, start, bytes, spans, values: decode(bytes.buffer, bytes.byteOffset, length) });
      start += length;
    }
  }
}

/** Reads a 3D image whole, or volume `wanted` of a series, with its scaling applied. */
export async function readVolume(files: Files, name: string, wanted?: number): Promise<Volume> {
  let values: Float32Array | Float64Array = new Float32Array(0);
  const header = await streamImage(files, name, ({ grid, volumes, dataType, slope, intercept }) => {
    if (volumes > 1 && wanted === undefined)
      throw fileError(name, `it holds ${count(volumes)} volumes, but one is needed here. Give a 3D image.`);
    refuseLargeGrid(name, grid);
    const scaled = slope !== 1 || intercept !== 0;
    values = new (dataTypeOf(dataType).fitsFloat32 && !scaled ? Float32Array : Float64Array)(voxelCount(grid));
    return ({ volume, start, values: stored }) => {
      if (volume !== (wanted ?? 0)) return;
      values.set(stored, start);
      if (scaled) for (let i = start; i < start + stored.length; i++) values[i] = values[i] * slope + intercept;
    };
  });
  return { header, grid: trueGrid(header.grid, values), values };
}

export function refuseLargeGrid(name: string, grid: Grid): void {
  if (voxelCount(grid) > LIMITS.heldVoxels)
    throw fileError(
      name,
      `it has ${grid.shape.join('×')} voxels; for any image but a lesion or a mask the limit is ${count(LIMITS.heldVoxels)}. Crop or resample it.`,
    );
}

/** Reads a 3D image onto `grid`, which must have the same voxel centres; `whose` names that grid. Outside its box it is 0. */
export async function readVolumeOn(files: Files, name: string, grid: Grid, whose: string): Promise<Volume> {
  const volume = await readVolume(files, name);
  const order = alignmentOf(volume.grid, grid);
  if (!order) throw fileError(name, otherGridMessage(volume.grid, grid, whose));
  if (order.unchanged) return { ...volume, grid };
  const values = new (volume.values instanceof Float32Array ? Float32Array : Float64Array)(voxelCount(grid));
  const placeOf = voxelMap(volume.grid, grid, order);
  volume.values.forEach((value, voxel) => value !== 0 && (values[placeOf(voxel)] = value));
  return { header: volume.header, grid, values };
}
