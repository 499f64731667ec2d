import { range } from '../arrays.ts';
import { voxelsOf } from '../cohort/runs.ts';
import { positionOf, voxelCount, type Grid } from '../image/grid.ts';
import { writeMap, writeVolume } from '../image/write.ts';
import { brainGrid, intensityAt } from './brain.ts';
import { patientOf, trueRegion, type Strokes } from './cohort.ts';
import { EXAMPLE_OPTIONS } from './options.ts';

export interface NamedBytes {
  name: string;
  bytes: Uint8Array;
}

const binary = (grid: Grid, voxels: Uint32Array, description: string): Promise<Uint8Array> =>
  writeMap({ grid, voxels }, new Uint8Array(voxels.length).fill(1), { description });

/** A synthetic cohort: its lesions, its table, and the region that truly matters. */
export async function cohortFiles(grid: Grid, subjects: number, strokes: Strokes): Promise<NamedBytes[]> {
  const truth = trueRegion(grid);
  const inTruth = new Set(truth);
  const files = [{ name: 'truth.nii.gz', bytes: await binary(grid, truth, 'The true region') }];
  let table = 'participant_id,naming,age\n';
  for (const index of range(subjects)) {
    const id = `sub-${String(index + 1).padStart(String(subjects).length, '0')}`;
    const { lesion, naming, age } = patientOf(index, grid, inTruth, strokes);
    files.push({
      name: `lesions/${id}_lesion.nii.gz`,
      bytes: await binary(grid, voxelsOf(lesion), 'A synthetic lesion'),
    });
    table += `${id},${naming},${age}\n`;
  }
  return [...files, { name: EXAMPLE_OPTIONS.scores, bytes: new TextEncoder().encode(table) }];
}

/** Ninety left-hemisphere strokes at 2 mm, with a brain to draw them on. */
export async function exampleFiles(): Promise<NamedBytes[]> {
  const grid = brainGrid(2);
  const brain = new Uint8Array(voxelCount(grid)).map((_, voxel) => intensityAt(positionOf(grid, voxel)));
  return [
    ...(await cohortFiles(grid, 90, { rightShare: 0, scatteredShare: 0, size: 1 })),
    { name: EXAMPLE_OPTIONS.underlay, bytes: await writeVolume(grid, brain, { description: 'A synthetic brain' }) },
  ];
}
