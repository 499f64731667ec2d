import { runsOf, volumeOf, type Runs } from '../cohort/runs.ts';
import { invert, transform, vector, type Grid, type Vector } from '../image/grid.ts';
import { Random } from '../random.ts';
import { depthAt, ellipsoid } from './brain.ts';

export interface Patient {
  lesion: Runs;
  age: number;
  /** Percent correct; low is the deficit. */
  naming: number;
}

export interface Strokes {
  /** The share of strokes in the right hemisphere. */
  rightShare: number;
  /** The share of patients who also have many small, scattered lesions. */
  scatteredShare: number;
  /** Scales the lesions' radii. */
  size: number;
}

/** Where damage truly causes the deficit, in mm. */
const TRUE_REGION = { centre: [-48, 14, 14] as Vector, radii: [13, 13, 13] as Vector };

/** Adds the brain's voxels within a lumpy ellipsoid. Its outline varies only with direction, so it is in one piece. */
function addBlob(grid: Grid, centre: Vector, radii: Vector, random: Random, voxels: number[]): void {
  const lumps = [0, 1, 2, 3].map((k) => ({
    wave: vector(() => (2 + k) * random.normal()),
    phase: 7 * random.uniform(),
    height: 0.09 / (1 + k / 2),
  }));
  const toVoxel = invert(grid.affine);
  const [low, high] = [-1.25, 1.25].map((reach) =>
    transform(
      toVoxel,
      vector((axis) => centre[axis] + reach * radii[axis]),
    ).map((index, axis) => Math.min(grid.shape[axis] - 1, Math.max(0, Math.round(index)))),
  );
  for (let k = low[2]; k <= high[2]; k++) {
    for (let j = low[1]; j <= high[1]; j++) {
      for (let i = low[0]; i <= high[0]; i++) {
        const at = transform(grid.affine, [i, j, k]);
        const distance = ellipsoid(at, centre, radii);
        if (distance > 1.25 || at[0] * Math.sign(centre[0]) < 3) continue;
        let edge = 1;
        if (distance > 0.75) {
          for (const { wave, phase, height } of lumps) {
            edge +=
              height *
              Math.sin(
                phase +
                  ((wave[0] * (at[0] - centre[0])) / radii[0] +
                    (wave[1] * (at[1] - centre[1])) / radii[1] +
                    (wave[2] * (at[2] - centre[2])) / radii[2]) /
                    distance,
              );
          }
        }
        if (distance < edge && depthAt(at) < 1) voxels.push(i + grid.shape[0] * (j + grid.shape[1] * k));
      }
    }
  }
}

export function trueRegion(grid: Grid): Uint32Array {
  const voxels: number[] = [];
  addBlob(grid, TRUE_REGION.centre, TRUE_REGION.radii, new Random(0), voxels);
  return Uint32Array.from(voxels);
}

/** A stroke in the territory of a middle cerebral artery, and a score that falls with the share of `truth` destroyed. */
export function patientOf(
  index: number,
  grid: Grid,
  truth: Set<number>,
  { rightShare, scatteredShare, size }: Strokes,
): Patient {
  const random = new Random(2018, index);
  const side = random.uniform() < rightShare ? 1 : -1;
  const centre: Vector = [side * (43 + 6 * random.normal()), -50 + 84 * random.uniform(), 17 + 10 * random.normal()];
  const radius = size * (15 + 19 * random.uniform());
  const voxels: number[] = [];
  addBlob(grid, centre, [0.9 * radius, 1.3 * radius, radius], random, voxels);
  for (let spots = random.uniform() < scatteredShare ? 150 : 0; spots > 0; spots--) {
    addBlob(
      grid,
      [120 * random.uniform() - 60, 150 * random.uniform() - 95, 80 * random.uniform() - 15],
      vector(() => 1.5 + 2.5 * random.uniform()),
      random,
      voxels,
    );
  }
  const sorted = Uint32Array.from(voxels)
    .sort()
    .filter((voxel, i, all) => voxel !== all[i - 1]);
  const lesion = runsOf(sorted);
  const destroyed = sorted.reduce((hits, voxel) => hits + Number(truth.has(voxel)), 0) / truth.size;
  const age = Math.round(62 + 10 * random.normal());
  const millilitres = (volumeOf(lesion) * grid.affine[0][0] ** 3) / 1000;
  const naming = 84 - 38 * destroyed - 0.04 * millilitres - 0.2 * (age - 62) + 10 * random.normal();
  return { lesion, age, naming: Math.round(10 * Math.min(100, Math.max(0, naming))) / 10 };
}
