import { extent } from '../../arrays.ts';
import type { Cohort } from '../../cohort/assemble.ts';
import { appendRun } from '../../cohort/runs.ts';
import { fileError } from '../../errors.ts';
import type { Files } from '../../files/files.ts';
import { positionOf, voxelCount, type Grid } from '../../image/grid.ts';
import { refuseLargeGrid, streamImage } from '../../image/read.ts';
import { textureOf } from '../../image/texture.ts';
import { onGrid } from '../../measures/atlas-damage.ts';
import type { Measure } from '../../measures/measures.ts';
import { significant } from '../../text.ts';

/** A tract's volume in its image, before it is named. */
export interface Tract extends Omit<Measure, 'name'> {
  /** The x of its centre, in mm. */
  x: number;
  /** Whether its image looks like an atlas. */
  labelled: boolean;
}

/** A tract is painted where it has at least this share of its highest probability. */
const CORE = 0.5;

/** Each volume of an image is one tract, and a load is the lesioned share of its summed probability. */
export async function tractDamage(files: Files, image: string, cohort: Cohort): Promise<Tract[]> {
  refuseLargeGrid('The lesions', cohort.grid);
  const tracts: Tract[] = [];
  await streamImage(files, image, ({ grid, slope, intercept }) => {
    refuseLargeGrid(image, grid);
    const values = new Float32Array(voxelCount(grid));
    return ({ start, values: piece }) => {
      for (let i = 0; i < piece.length; i++) values[start + i] = piece[i] * slope + intercept;
      if (start + piece.length < values.length) return;
      const labelled = textureOf(grid, values) === 'regions';
      tracts.push({ ...tractOf(image, onGrid(values, grid, cohort), cohort), x: centreX(grid, values), labelled });
    };
  });
  return tracts;
}

function centreX(grid: Grid, weights: Float32Array): number {
  let [moment, total] = [0, 0];
  for (let voxel = 0; voxel < weights.length; voxel++) {
    if (!(weights[voxel] > 0)) continue;
    moment += weights[voxel] * positionOf(grid, voxel)[0];
    total += weights[voxel];
  }
  return moment / total;
}

function tractOf(image: string, weights: Float32Array, { lesions }: Cohort): Omit<Measure, 'name'> {
  const [least, greatest] = extent(weights);
  // Interpolation can leave small negative values at the edge.
  if (least < -0.2 * greatest || greatest === Infinity)
    throw fileError(
      image,
      `it holds values from ${significant(least)} to ${significant(greatest)}, so it is no map of probability. Check the file.`,
    );
  const core: number[] = [];
  let total = 0;
  for (let voxel = 0; voxel < weights.length; voxel++) {
    if (!(weights[voxel] > 0)) continue;
    total += weights[voxel];
    if (weights[voxel] >= CORE * greatest) appendRun(core, voxel, voxel + 1);
  }
  const values = lesions.map((runs) => {
    let lesioned = 0;
    for (let r = 0; r < runs.length; r += 2)
      for (let voxel = runs[r]; voxel < runs[r + 1]; voxel++) if (weights[voxel] > 0) lesioned += weights[voxel];
    return lesioned && lesioned / total;
  });
  return { values, runs: Uint32Array.from(core) };
}
