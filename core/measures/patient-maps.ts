// Each patient's disconnection map: at each voxel, the share of the streamlines through it that the lesion cuts.
import { countBelow, indicesAbove, range } from '../arrays.ts';
import { voxelCount } from '../image/grid.ts';
import { writeMap } from '../image/write.ts';
import { splitTasks, taskName, type Job, type JobView, type Stage, type Task } from '../job/analysis.ts';
import { foldersOf } from '../job/parts.ts';
import type { Results } from '../job/results.ts';
import { revisit } from '../streamlines/read.ts';
import { voxelTracer } from '../streamlines/voxels.ts';
import { loadCuts, loadCutSizes, tractogramsOf } from './cuts.ts';

interface MapOptions {
  streamlines?: string[];
  saveMaps: boolean;
}

/** A task holds a whole grid of counts for each of its patients, and at most this many voxels in all. */
const VOXELS_A_TASK = 60e6;
const MOST_A_TASK = 32;

async function mapTasks(job: JobView<MapOptions>): Promise<Task[]> {
  if (!job.options.saveMaps) return [];
  const { subjects, voxels } = await loadCutSizes(job);
  return splitTasks(0, subjects, Math.max(1, Math.min(MOST_A_TASK, Math.floor(VOXELS_A_TASK / voxels))));
}

export const patientMapStage: Stage<MapOptions> = {
  name: 'maps',
  label: "Making the patients' maps",
  tasks: mapTasks,
  async run(job, { from, to }) {
    const [{ grid, cuts: all }, files] = await Promise.all([job.keep('cuts', () => loadCuts(job)), job.files()]);
    const cuts = all.slice(from, to);
    const [everyone, ...counts] = range(cuts.length + 1).map(() => new Uint32Array(voxelCount(grid)));
    const trace = voxelTracer(grid);
    await revisit(files, tractogramsOf(files, job.options), (points, streamline) => {
      const path = trace(points);
      countAlong(everyone, path);
      cuts.forEach((runs, s) => countBelow(runs, streamline + 0.5) % 2 && countAlong(counts[s], path));
    });
    const region = { grid, voxels: indicesAbove(everyone, 0) };
    return {
      result: counts.map((own) =>
        writeMap(
          region,
          Float32Array.from(region.voxels, (voxel) => own[voxel] / everyone[voxel]),
          { description: 'Share of the streamlines here that are cut' },
        ),
      ),
    };
  },
};

export function countAlong(counts: Uint32Array, path: Uint32Array): void {
  for (let step = 0; step < path.length; step++) counts[path[step]]++;
}

/** Writes the maps of the `wanted` patients, each under a name that is safe on every file system. `ids` are those of the cuts. */
export async function writePatientMaps(
  job: Job<MapOptions>,
  results: Results,
  ids: string[],
  wanted = ids,
): Promise<void> {
  const [names, chosen] = [foldersOf(ids), new Set(wanted)];
  for (const task of await mapTasks(job)) {
    const maps = await job.load<Uint8Array[]>(`maps/${taskName(task)}`);
    for (const [k, bytes] of maps.entries())
      if (chosen.has(ids[task.from + k])) results.add(`maps/${names[task.from + k].folder}.nii.gz`, bytes);
    await results.written();
  }
}
