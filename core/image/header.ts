import { NIFTI1, NIFTI2 } from 'nifti-reader-js';
import { fileError } from '../errors.ts';
import { viewOf } from '../files/files.ts';
import { NAME_ONLY } from '../files/names.ts';
import { LIMITS } from '../limits.ts';
import { count, formatBytes } from '../text.ts';
import { DATA_TYPES } from './data-types.ts';
import { determinant, sameAffine, vector, voxelCount, voxelSize, type Affine, type Grid, type Vector } from './grid.ts';
import { affineOfQForm } from './quaternion.ts';

export const NIFTI1_BYTES = 348;
export const NIFTI2_BYTES = 540;
const MOST_EXTENSION_BYTES = 64e6;

export const INTENT = { none: 0, t: 3, f: 4, z: 5, chi2: 6, p: 22, log10p: 24, estimate: 1001, label: 1002 } as const;

export interface Header {
  grid: Grid;
  volumes: number;
  dataType: number;
  littleEndian: boolean;
  /** Where the voxels start: in this file, or in the `.img` of a pair. */
  dataOffset: number;
  slope: number;
  intercept: number;
  intent: number;
  intentParameters: [number, number];
  description: string;
  warnings: string[];
}

type Fields = NIFTI1 | NIFTI2;

/** Parses a NIfTI-1, NIfTI-2 or Analyze header from the first 540 bytes of a file. */
export function parseHeader(name: string, bytes: Uint8Array, paired: boolean): Header {
  const { fields, length } = readFields(name, bytes);
  const analyze = !/^n[i+][12]/.test(fields.magic);
  if (analyze && !paired)
    throw fileError(name, 'the header lacks the NIfTI signature. Export the image again as NIfTI.');
  const { shape, volumes } = dimensionsOf(name, fields);
  const type = DATA_TYPES.get(fields.datatypeCode);
  if (!type) {
    throw fileError(
      name,
      `its voxels are not real numbers (NIfTI data type ${fields.datatypeCode}). Save it with one number a voxel.`,
    );
  }
  const size = voxelCount({ shape }) * volumes * type.bytes;
  if (size > LIMITS.unpackedImageBytes) {
    throw fileError(
      name,
      `it unpacks to ${formatBytes(size)}; the limit is ${formatBytes(LIMITS.unpackedImageBytes)}. Split it, or store it in a smaller type.`,
    );
  }
  if (!(Number.isInteger(fields.vox_offset) && fields.vox_offset >= 0 && fields.vox_offset <= MOST_EXTENSION_BYTES)) {
    throw fileError(
      name,
      `the header is damaged: it puts the voxels at byte ${fields.vox_offset}. Export the image again.`,
    );
  }
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const grid = analyze
    ? analyzeGrid(fields, viewOf(bytes), shape, warn)
    : niftiGrid(fields, viewOf(bytes), shape, warn);
  const sizes = voxelSize(grid);
  const squareness = Math.abs(determinant(grid.affine)) / (sizes[0] * sizes[1] * sizes[2]);
  if (!grid.affine.flat().every((x) => Math.abs(x) < 1e9) || !(squareness > 1e-3) || Math.min(...sizes) < 1e-6) {
    throw fileError(
      name,
      'the header gives no usable position for the voxels. Repair its sform and qform, or export it again.',
    );
  }
  const scaled = Number.isFinite(fields.scl_slope) && fields.scl_slope !== 0;
  return {
    grid,
    volumes,
    dataType: fields.datatypeCode,
    littleEndian: fields.littleEndian,
    dataOffset: paired ? fields.vox_offset : Math.max(fields.vox_offset, length + 4),
    slope: scaled ? fields.scl_slope : 1,
    intercept: scaled && Number.isFinite(fields.scl_inter) ? fields.scl_inter : 0,
    intent: analyze ? INTENT.none : fields.intent_code,
    intentParameters: [fields.intent_p1, fields.intent_p2],
    description: fields.description,
    warnings,
  };
}

function readFields(name: string, bytes: Uint8Array): { fields: Fields; length: number } {
  if (bytes.length === 0) throw fileError(name, 'the file is empty. Copy or export it again.');
  if (new TextDecoder().decode(bytes.subarray(0, NAME_ONLY.length)) === NAME_ONLY)
    throw fileError(
      name,
      'only its name was stored, because it had no row in the table then. Start a new analysis, and add the images again.',
    );
  const declared = bytes.length < 4 ? [] : [true, false].map((little) => viewOf(bytes).getInt32(0, little));
  const length = [NIFTI1_BYTES, NIFTI2_BYTES].find((size) => declared.includes(size));
  if (!length) throw fileError(name, 'this is not a NIfTI or Analyze image. Convert it to .nii or .nii.gz.');
  if (bytes.length < length) {
    throw fileError(
      name,
      `the header is cut short: expected ${length} bytes, found ${bytes.length}. Copy the file again.`,
    );
  }
  const fields = length === NIFTI1_BYTES ? new NIFTI1() : new NIFTI2();
  // The library is given only the fixed part of the header, since it throws on some valid extensions.
  fields.readHeader(new Uint8Array(bytes.subarray(0, length)).buffer);
  return { fields, length };
}

function dimensionsOf(name: string, { dims }: Fields): { shape: Vector; volumes: number } {
  const used = dims.slice(1, 1 + dims[0]);
  if (dims[0] < 1 || dims[0] > 7 || used.slice(0, 3).some((n) => n < 1) || used.some((n) => n < 0)) {
    throw fileError(name, `the header is damaged: its dimensions are ${dims.join(', ')}. Export the image again.`);
  }
  const shape = vector((axis) => used[axis] ?? 1);
  const volumes = used.slice(3).reduce((product, n) => product * Math.max(1, n), 1);
  if (voxelCount({ shape }) > LIMITS.voxels || Math.max(...shape) > 32767) {
    throw fileError(
      name,
      `the header claims ${shape.join('×')} voxels; the limit is ${count(LIMITS.voxels)} (512³). Crop or resample it.`,
    );
  }
  if (volumes > LIMITS.volumes) {
    throw fileError(
      name,
      `the header claims ${count(volumes)} volumes; the limit is ${count(LIMITS.volumes)}. Split it.`,
    );
  }
  return { shape, volumes };
}

const spacingOf = ({ pixDims }: Fields): Vector => vector((axis) => Math.abs(pixDims[axis + 1]) || 1);

/** The sform if it is set, else the qform. The library's own choice between them can flip left and right. */
function niftiGrid(fields: Fields, view: DataView, shape: Vector, warn: (message: string) => void): Grid {
  const qform = affineOfQForm({
    quaternion: [fields.quatern_b, fields.quatern_c, fields.quatern_d],
    size: spacingOf(fields),
    flip: fields.pixDims[0] < 0 ? -1 : 1,
    offset: [fields.qoffset_x, fields.qoffset_y, fields.qoffset_z],
  });
  if (fields.sform_code > 0) {
    const entry = (i: number): number =>
      fields instanceof NIFTI1
        ? view.getFloat32(280 + 4 * i, fields.littleEndian)
        : view.getFloat64(400 + 8 * i, fields.littleEndian);
    const affine = [0, 4, 8].map((row) => [0, 1, 2, 3].map((column) => entry(row + column)));
    if (fields.qform_code > 0 && !sameAffine(shape, affine, qform, Math.min(...spacingOf(fields)) / 2)) {
      warn('The qform and the sform disagree, and the sform is used. Check left and right in a viewer.');
    }
    return { shape, affine, space: fields.sform_code };
  }
  if (fields.qform_code > 0) return { shape, affine: qform, space: fields.qform_code };
  warn('The header gives no orientation (no sform, no qform), so left and right are not reliable.');
  return {
    shape,
    affine: radiological(
      fields,
      vector((axis) => (shape[axis] - 1) / 2),
    ),
    space: 0,
  };
}

function analyzeGrid(fields: Fields, view: DataView, shape: Vector, warn: (message: string) => void): Grid {
  warn(
    'Analyze images have no reliable left and right; the first axis is taken to run from right to left. Convert them to NIfTI.',
  );
  // SPM keeps the origin, counted from 1, in the field that Analyze calls "originator".
  const origin = vector((axis) => view.getInt16(253 + 2 * axis, fields.littleEndian));
  const usable = origin.some((x) => x !== 0) && origin.every((x, axis) => x > -shape[axis] && x < 2 * shape[axis]);
  return {
    shape,
    affine: radiological(
      fields,
      vector((axis) => (usable ? origin[axis] - 1 : (shape[axis] - 1) / 2)),
    ),
    space: 0,
  };
}

/** The convention of nibabel and SPM for a file without an orientation. */
function radiological(fields: Fields, origin: Vector): Affine {
  const step = spacingOf(fields);
  step[0] = -step[0];
  return step.map((mm, row) => [...vector((column) => (column === row ? mm : 0)), -mm * origin[row]]);
}
