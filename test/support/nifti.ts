// NIfTI-1 in and out, written from the standard and sharing no code with the product.
import { gunzipSync, gzipSync } from 'node:zlib';

const TYPES = {
  uint8: [2, 'Uint8', 1],
  int16: [4, 'Int16', 2],
  int32: [8, 'Int32', 4],
  float32: [16, 'Float32', 4],
  float64: [64, 'Float64', 8],
  int8: [256, 'Int8', 1],
  uint16: [512, 'Uint16', 2],
  uint32: [768, 'Uint32', 4],
  int64: [1024, 'BigInt64', 8],
  uint64: [1280, 'BigUint64', 8],
};

export const AFFINE = [
  [2, 0, 0, -20],
  [0, 2, 0, -10],
  [0, 0, 2, -6],
];

export function nifti(shape, values, options = {}) {
  const {
    type = 'float32',
    affine = AFFINE,
    little = true,
    slope = 1,
    intercept = 0,
    intent = 0,
    df = 0,
    description = '',
    gzip = false,
    magic = 'n+1',
  } = options;
  const [code, setter, width] = TYPES[type];
  const bytes = Buffer.alloc(352 + values.length * width);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  view.setInt32(0, 348, little);
  [shape.length, ...shape, 1, 1, 1, 1, 1].slice(0, 8).forEach((n, i) => view.setInt16(40 + 2 * i, n, little));
  [df].flat().forEach((x, i) => view.setFloat32(56 + 4 * i, x, little));
  [intent, code, 8 * width].forEach((n, i) => view.setInt16(68 + 2 * i, n, little));
  [1, ...[0, 1, 2].map((c) => Math.hypot(...affine.map((row) => row[c])))].forEach((x, i) =>
    view.setFloat32(76 + 4 * i, x, little),
  );
  [magic === 'n+1' ? 352 : 0, slope, intercept].forEach((x, i) => view.setFloat32(108 + 4 * i, x, little));
  bytes.write(description, 148, 79);
  view.setInt16(254, magic ? 2 : 0, little);
  affine.flat().forEach((x, i) => view.setFloat32(280 + 4 * i, x, little));
  bytes.write(magic, 344);
  for (let i = 0; i < values.length; i++)
    view[`set${setter}`](352 + i * width, setter.startsWith('Big') ? BigInt(values[i]) : values[i], little);
  return gzip ? gzipSync(bytes) : bytes;
}

export function parseNifti(file) {
  const bytes = new Uint8Array(gunzipSync(file));
  const view = new DataView(bytes.buffer);
  const Type = { 2: Uint8Array, 16: Float32Array, 64: Float64Array, 512: Uint16Array }[view.getInt16(70, true)];
  return {
    shape: [42, 44, 46].map((at) => view.getInt16(at, true)),
    intent: view.getInt16(68, true),
    df: view.getFloat32(56, true),
    affine: [280, 296, 312].map((row) => [0, 4, 8, 12].map((at) => view.getFloat32(row + at, true))),
    values: new Type(bytes.buffer, view.getFloat32(108, true)),
  };
}

/** The same image in another storage order: new axis a is old axis `axes[a]`, reversed where `flips[a]`. */
export function restored(shape, values, axes, flips, affine = AFFINE) {
  const newShape = axes.map((axis) => shape[axis]);
  const moved = values.map((_, voxel) => {
    const old = [];
    coordinates(newShape, voxel).forEach((index, a) => (old[axes[a]] = flips[a] ? newShape[a] - 1 - index : index));
    return values[old[0] + shape[0] * (old[1] + shape[1] * old[2])];
  });
  const newAffine = affine.map((row) => [
    ...axes.map((axis, a) => (flips[a] ? -row[axis] : row[axis])),
    axes.reduce((origin, axis, a) => origin + (flips[a] ? row[axis] * (shape[axis] - 1) : 0), row[3]),
  ]);
  return { shape: newShape, values: moved, affine: newAffine };
}

/** The same image with empty planes added before and after, along each axis. */
export function reboxed(shape, values, before, after, affine = AFFINE) {
  const newShape = shape.map((n, axis) => before[axis] + n + after[axis]);
  const moved = Array(newShape[0] * newShape[1] * newShape[2]).fill(0);
  values.forEach((value, voxel) => {
    const [i, j, k] = coordinates(shape, voxel).map((index, axis) => index + before[axis]);
    moved[i + newShape[0] * (j + newShape[1] * k)] = value;
  });
  const origin = (row) => before.reduce((mm, planes, axis) => mm - planes * row[axis], row[3]);
  return { shape: newShape, values: moved, affine: affine.map((row) => [...row.slice(0, 3), origin(row)]) };
}

/** A NIfTI file with one header extension. */
export function withExtension(bytes, code, text) {
  const extension = Buffer.alloc(16 * Math.ceil((8 + Buffer.byteLength(text)) / 16));
  extension.writeInt32LE(extension.length, 0);
  extension.writeInt32LE(code, 4);
  extension.write(text, 8);
  const whole = Buffer.concat([bytes.subarray(0, 352), extension, bytes.subarray(352)]);
  whole[348] = 1;
  whole.writeFloatLE(352 + extension.length, 108);
  return whole;
}

export const coordinates = ([nx, ny], voxel) => [
  voxel % nx,
  Math.floor(voxel / nx) % ny,
  Math.floor(voxel / (nx * ny)),
];
