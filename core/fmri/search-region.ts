import { readLesions } from '../cohort/lesion.ts';
import { alignRuns, volumeOf, voxelsOf } from '../cohort/runs.ts';
import { imageWarnings } from '../cohort/warnings.ts';
import { fileError, optionError } from '../errors.ts';
import type { Files } from '../files/files.ts';
import { alignmentOf } from '../image/align.ts';
import { otherGridMessage, voxelCount, type Grid } from '../image/grid.ts';
import type { Region } from '../image/write.ts';
import { checkAnalysedVoxels, LIMITS } from '../limits.ts';

/** The voxels of the user's mask on a grid; undefined without one. `whose` names that grid. */
export async function readMask(
  files: Files,
  name: string | undefined,
  grid: Grid,
  whose: string,
  warnings: string[],
): Promise<Uint32Array | undefined> {
  if (name === undefined) return undefined;
  const image = await readLesions(files, name, 'mask');
  const order = alignmentOf(image.grid, grid);
  if (!order) throw fileError(name, otherGridMessage(image.grid, grid, whose));
  if (image.lesions.length > 1) throw fileError(name, `it holds ${image.lesions.length} volumes. Give a 3D mask.`);
  if (image.lesions[0].length === 0)
    throw optionError('mask', `the mask is empty: ${name} is zero everywhere. Give another, or leave it out.`);
  warnings.push(...imageWarnings([image]));
  checkAnalysedVoxels(volumeOf(image.lesions[0]), `${name} holds`);
  return voxelsOf(alignRuns(image.lesions[0], image.grid, grid, order));
}

/** The voxels of the mask, or of the whole grid, that hold data. */
export function regionWith(grid: Grid, mask: Uint32Array | undefined, hasData: (voxel: number) => boolean): Region {
  const candidates = mask?.length ?? voxelCount(grid);
  const voxels = new Uint32Array(Math.min(candidates, LIMITS.analysedVoxels));
  let size = 0;
  for (let i = 0; i < candidates; i++) {
    const voxel = mask ? mask[i] : i;
    if (hasData(voxel)) voxels[size++] = voxel;
  }
  checkAnalysedVoxels(size, 'There are data in');
  return { grid, voxels: voxels.slice(0, size) };
}

export function valuesIn({ voxels }: Region, valueAt: (voxel: number) => number): Float64Array {
  const values = new Float64Array(voxels.length);
  for (let index = 0; index < values.length; index++) values[index] = valueAt(voxels[index]);
  return values;
}
