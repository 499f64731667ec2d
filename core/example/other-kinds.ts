import { range } from '../arrays.ts';
import { positionOf, voxelCount, type Grid, type Vector } from '../image/grid.ts';
import { INTENT } from '../image/header.ts';
import { writeMap, writeVolume, type Region } from '../image/write.ts';
import { Random } from '../random.ts';
import { brainGrid, depthAt, ellipsoid } from './brain.ts';

export interface NamedBytes {
  name: string;
  bytes: Uint8Array;
}

export const textFile = (name: string, lines: string[]): NamedBytes => ({
  name,
  bytes: new TextEncoder().encode(`${lines.join('\n')}\n`),
});

function brainRegion(grid: Grid): Region & { positions: Vector[] } {
  const voxels = Uint32Array.from(range(voxelCount(grid)).filter((voxel) => depthAt(positionOf(grid, voxel)) < 1));
  return { grid, voxels, positions: Array.from(voxels, (voxel) => positionOf(grid, voxel)) };
}

const bump = (at: Vector, centre: Vector): number => Math.exp(-(ellipsoid(at, centre, [15, 17, 15]) ** 2));

/** Twenty-four blocks of the made-up brain. */
export function atlasFiles(grid: Grid): NamedBytes[] {
  const names = ['Left', 'Right'].flatMap((side) =>
    ['occipital', 'parietal', 'central', 'frontal'].flatMap((lobe) =>
      ['lower', 'middle', 'upper'].map((level) => `${side} ${level} ${lobe}`),
    ),
  );
  const past = (value: number, edges: number[]): number => edges.filter((edge) => value > edge).length;
  const labels = new Uint8Array(voxelCount(grid)).map((_, voxel) => {
    const at = positionOf(grid, voxel);
    return depthAt(at) < 1 ? 1 + 12 * past(at[0], [0]) + 3 * past(at[1], [-62, -30, 0]) + past(at[2], [0, 30]) : 0;
  });
  return [
    {
      name: 'atlas.nii.gz',
      bytes: writeVolume(grid, labels, { intent: INTENT.label, description: 'A synthetic atlas' }),
    },
    textFile('atlas-labels.tsv', ['index\tname', ...names.map((name, i) => `${i + 1}\t${name}`)]),
  ];
}

/** Perfusion in twelve controls, and in twelve patients who have less of it in one place. */
export function groupFiles(): NamedBytes[] {
  const region = brainRegion(brainGrid(4));
  const ids = range(24).map((s) => `sub-${String(s + 1).padStart(2, '0')}`);
  const images = ids.map((id, s) => {
    const random = new Random(2014, s);
    const values = Uint8Array.from(region.positions, (at) =>
      Math.round(60 - 18 * (s % 2) * bump(at, [-44, -30, 18]) + 4 * random.normal()),
    );
    return {
      name: `perfusion/${id}.nii.gz`,
      bytes: writeMap(region, values, { description: 'Synthetic perfusion' }),
    };
  });
  return [
    ...images,
    textFile('groups.csv', ['id,group', ...ids.map((id, s) => `${id},${s % 2 ? 'patient' : 'control'}`)]),
  ];
}

/** Three patients' effects, in percent BOLD change, and the first one's z. The signal is poor in the right temporal lobe. */
export function fmriFiles(): NamedBytes[] {
  const region = brainRegion(brainGrid(4));
  const se = Float32Array.from(region.positions, (at) => 0.15 + 0.6 * bump(at, [46, -10, -16]));
  const effects = range(3).map((patient) => {
    const random = new Random(2013, patient);
    const active = (at: Vector): number => bump(at, [-46, 14, 16]) + bump(at, [-50, -44, 12]);
    return Float32Array.from(
      region.positions,
      (at, i) => (1.3 + 0.15 * patient) * active(at) + se[i] * random.normal(),
    );
  });
  const file = (name: string, values: Float32Array, intent: number = INTENT.estimate): NamedBytes => ({
    name: `fmri/${name}.nii.gz`,
    bytes: writeMap(region, values, { intent, description: 'Synthetic fMRI' }),
  });
  return [
    file(
      'zstat',
      effects[0].map((effect, i) => effect / se[i]),
      INTENT.z,
    ),
    ...effects.flatMap((effect, p) => [file(`effect-${p + 1}`, effect), file(`se-${p + 1}`, se)]),
  ];
}
