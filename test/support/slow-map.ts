import { gzipSync } from 'node:zlib';
import { nifti } from './nifti.ts';

/** A small file that `threshold` works on for long, mostly in loops that look at no checkpoint. */
export function slowMap() {
  const shape = [128, 128, 128];
  const header = nifti([1, 1, 1], [1], { type: 'float32' }).subarray(0, 352);
  shape.forEach((size, axis) => new DataView(header.buffer, header.byteOffset).setInt16(42 + 2 * axis, size, true));
  const values = new Float32Array(128 ** 3).map((_, voxel) => 1 + (voxel % 7));
  return {
    files: { 'map.nii.gz': gzipSync(Buffer.concat([header, Buffer.from(values.buffer)]), { level: 1 }) },
    options: { map: 'map.nii.gz', stat: 't', df: 30, fwhm: [6] },
  };
}
