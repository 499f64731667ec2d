import { countBelow } from '../arrays.ts';
import type { Cohort } from '../cohort/assemble.ts';
import { appendRun, forEachRow, volumeOf } from '../cohort/runs.ts';
import { fileError } from '../errors.ts';
import type { Files } from '../files/files.ts';
import { atlasRuns } from '../image/atlas-runs.ts';
import { voxelCount, type Grid } from '../image/grid.ts';
import { refuseLargeGrid } from '../image/read.ts';
import { nearestVoxel } from '../image/sample.ts';
import { readAtlas, readExtraAtlas, type NamedAtlas } from '../job/atlas.ts';
import { namesBeside } from '../job/filled-atlas.ts';
import type { AtlasOptions } from '../job/options.ts';
import { LIMITS } from '../limits.ts';
import { count } from '../text.ts';
import type { Measure } from './measures.ts';

/** An image's values on the lesions' grid, each from the nearest voxel; zero outside it, and outside the user's mask. */
export function onGrid(values: ArrayLike<number>, from: Grid, { grid, searched }: Cohort): Float32Array {
  const nearest = nearestVoxel(from, grid);
  const sampled = new Float32Array(voxelCount(grid));
  forEachRow(searched ?? Uint32Array.of(0, sampled.length), grid, ([i, j, k], length) => {
    const first = i + grid.shape[0] * (j + grid.shape[1] * k);
    for (let step = 0; step < length; step++) {
      const voxel = nearest(i + step, j, k);
      if (voxel >= 0) sampled[first + step] = values[voxel] || 0;
    }
  });
  return sampled;
}

/**
 * The lesioned share of each region of the atlas, and then of the extra atlas. Each region is measured whole, even where
 * the two atlases overlap.
 */
export async function atlasDamage(
  files: Files,
  atlas: string,
  labelFile: string | undefined,
  cohort: Cohort,
  { extraAtlas, extraAtlasLabels }: AtlasOptions = {},
): Promise<Measure[]> {
  refuseLargeGrid('The lesions', cohort.grid);
  const first = await readAtlas(files, atlas, labelFile);
  const measures = damageIn(atlas, first, first.runs.names, cohort);
  if (!extraAtlas) return measures;
  const extra = await readExtraAtlas(files, extraAtlas, extraAtlasLabels);
  return [...measures, ...damageIn(extraAtlas, extra, namesBeside(first, extra).names, cohort)];
}

function damageIn(
  image: string,
  { grid, values }: NamedAtlas,
  names: Record<number, string>,
  cohort: Cohort,
): Measure[] {
  const numbers = Object.keys(names)
    .map(Number)
    .filter((label) => label > 0);
  if (numbers.length > LIMITS.regions)
    throw fileError(
      image,
      `it has over ${count(LIMITS.regions)} different values, so it is no atlas. Give an image of region numbers.`,
    );
  const stretches = atlasRuns(cohort.grid, onGrid(values, grid, cohort), String).runs;
  const indices = new Map(numbers.map((label, index) => [label, index]));
  const runs = numbers.map((): number[] => []);
  // For each stretch of one label: where it ends, and the index of its region.
  const [ends, owners] = [new Uint32Array(stretches.length / 2), new Int32Array(stretches.length / 2)];
  for (let k = 0, start = 0; k < ends.length; start = ends[k++]) {
    ends[k] = start + stretches[2 * k + 1];
    owners[k] = indices.get(stretches[2 * k]) ?? -1;
    if (owners[k] >= 0) appendRun(runs[owners[k]], start, ends[k]);
  }
  const lesioned = numbers.map(() => cohort.lesions.map(() => 0));
  cohort.lesions.forEach((lesion, s) => {
    for (let r = 0; r < lesion.length; r += 2)
      for (let voxel = lesion[r], k = countBelow(ends, voxel + 1); voxel < lesion[r + 1]; voxel = ends[k++])
        if (owners[k] >= 0) lesioned[owners[k]][s] += Math.min(ends[k], lesion[r + 1]) - voxel;
  });
  return numbers.map((label, index) => {
    const own = Uint32Array.from(runs[index]);
    const size = volumeOf(own);
    return {
      name: names[label],
      values: lesioned[index].map((voxels) => voxels && voxels / size),
      runs: own,
    };
  });
}
