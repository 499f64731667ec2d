import { sha256 } from '../files/digests.ts';
import type { Grid } from './grid.ts';

/**
 * MRIcron's copies of the JHU white-matter atlas run from right to left, and their headers say the opposite. Each is
 * known by the SHA-256 of its voxels, one byte each, so that unpacking or saving it again does not hide it.
 */
const MIRRORED = [
  { shape: [182, 218, 182], step: 1, sha256: 'c5d7d867c7fab7b06da6b104641e0edf403006c6d69cbc14d93ae9bf0501ab7e' },
  { shape: [91, 109, 91], step: 2, sha256: 'a2cbeb172dcf35491a2ae242758474ee893cf500a1756bcab44cfca0eafaac17' },
];
/** The x of their first voxel, in mm. */
const RIGHTMOST = 90;

/** The grid with its x axis corrected, if the values are those of a known mirrored atlas. */
export function trueGrid(grid: Grid, values: ArrayLike<number>): Grid {
  const known = MIRRORED.find(({ shape, step }) => String(shape) === String(grid.shape) && grid.affine[0][0] === step);
  if (!known || sha256(new Uint8Array(values)) !== known.sha256) return grid;
  return { ...grid, affine: [[-known.step, 0, 0, RIGHTMOST], ...grid.affine.slice(1)] };
}
