import { fileError, optionError } from '../errors.ts';
import type { Files } from '../files/files.ts';
import { atlasRuns, type AtlasRuns } from '../image/atlas-runs.ts';
import { indicesOf, type Grid } from '../image/grid.ts';
import { readVolume } from '../image/read.ts';
import { nearestVoxel } from '../image/sample.ts';
import { unnamedRegion } from '../image/templates.ts';
import { greysOf, type Underlay } from '../image/underlay.ts';
import { readLabels } from '../table/labels.ts';
import { listSome } from '../text.ts';
import type { DisplayOptions } from './options.ts';

/** The name of the atlas region at a voxel of a grid; undefined outside every region. */
export interface Atlas {
  (grid: Grid): (voxel: number) => string | undefined;
  /** The whole of it, for the viewer. */
  runs(): AtlasRuns;
}

export interface Display {
  underlay?: Underlay;
  atlas?: Atlas;
  warnings: string[];
}

const MOST_REGIONS = 100_000;

export async function readDisplay(files: Files, { underlay, atlas, atlasLabels }: DisplayOptions): Promise<Display> {
  if (atlasLabels && !atlas) throw optionError('atlasLabels', 'labels need the atlas that they name. Add --atlas.');
  const display: Display = { warnings: [] };
  if (underlay) {
    const { grid, values } = await readVolume(files, underlay);
    display.underlay = { grid, greys: greysOf(values) };
  }
  if (atlas) {
    const { grid: own, values } = await readVolume(files, atlas);
    const regions = new Set<number>();
    for (let i = 0; i < values.length; i++) {
      if (values[i] === values[i - 1]) continue;
      if (regions.size < MOST_REGIONS) regions.add(Math.round(values[i]));
      if (Math.abs(values[i] - Math.round(values[i])) > 1e-3)
        throw fileError(
          atlas,
          'an atlas holds whole region numbers, and this holds fractions. Resample it by nearest neighbour.',
        );
    }
    const labels = atlasLabels
      ? await readLabels(files, atlasLabels, (warning) => display.warnings.push(warning))
      : undefined;
    const unnamed = [...regions].filter((label) => label && labels && !labels.has(label)).sort((a, b) => a - b);
    if (unnamed.length)
      display.warnings.push(
        `${atlasLabels} has no name for the value ${listSome(unnamed.map(String))} of ${atlas}. Check that the two belong together, and count from the same number.`,
      );
    const nameOf = (label: number): string => labels?.get(label) ?? unnamedRegion(atlas, label);
    const on = (grid: Grid): ReturnType<Atlas> => {
      const voxelAt = nearestVoxel(own, grid);
      return (voxel) => {
        const label = Math.round(values[voxelAt(...indicesOf(grid, voxel))]);
        return label ? nameOf(label) : undefined;
      };
    };
    display.atlas = Object.assign(on, { runs: () => atlasRuns(own, values, nameOf) });
  }
  return display;
}
