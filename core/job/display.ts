import { optionError } from '../errors.ts';
import type { Files } from '../files/files.ts';
import type { AtlasRuns } from '../image/atlas-runs.ts';
import { indicesOf, type Grid } from '../image/grid.ts';
import { readVolume } from '../image/read.ts';
import { nearestVoxel } from '../image/sample.ts';
import { greysOf, type Underlay } from '../image/underlay.ts';
import { readWholeAtlas } from './atlas.ts';
import { filledAtlas } from './filled-atlas.ts';
import type { DisplayOptions } from './options.ts';

export interface Atlas {
  /** The name of the region at a voxel of a grid; undefined outside every region. */
  on(grid: Grid): (voxel: number) => string | undefined;
  /** The whole atlas, for the viewer. */
  runs: AtlasRuns;
  longNames?: Record<string, string>;
}

export interface Display {
  underlay?: Underlay;
  atlas?: Atlas;
  /** These go at the top of a result, since they may say that all the names in it are wrong. */
  warnings: string[];
}

export async function readDisplay(
  files: Files,
  { underlay, atlas, atlasLabels, extraAtlas, extraAtlasLabels, tracts }: DisplayOptions & { tracts?: string[] },
): Promise<Display> {
  if (atlasLabels && !atlas && !tracts)
    throw optionError('atlasLabels', 'labels need the atlas that they name. Add --atlas.');
  if (extraAtlas && !atlas)
    throw optionError('extraAtlas', 'it fills the gaps of another atlas. Add --atlas, or give this one as --atlas.');
  if (extraAtlasLabels && !extraAtlas)
    throw optionError('extraAtlasLabels', 'labels need the atlas that they name. Add --extra-atlas.');
  const display: Display = { warnings: [] };
  if (underlay) {
    const { grid, values } = await readVolume(files, underlay);
    display.underlay = { grid, greys: greysOf(values) };
  }
  if (atlas) {
    const first = await readWholeAtlas(files, atlas, atlasLabels);
    const extra = extraAtlas ? await readWholeAtlas(files, extraAtlas, extraAtlasLabels) : undefined;
    const { grid: own, values, runs, longNames, warnings } = extra ? filledAtlas(first, extra) : first;
    const on = (grid: Grid): ReturnType<Atlas['on']> => {
      const voxelAt = nearestVoxel(own, grid);
      return (voxel) => runs.names[Math.round(values[voxelAt(...indicesOf(grid, voxel))])];
    };
    display.atlas = { on, runs, longNames };
    display.warnings = warnings;
  }
  return display;
}
