import type { Cohort } from '../../core/cohort/assemble.ts';
import { runsOf, voxelsOf } from '../../core/cohort/runs.ts';
import { indicesOf } from '../../core/image/grid.ts';
import { shufflerOf } from '../../core/permute/shuffle.ts';
import { Random } from '../../core/random.ts';
import { nthSmallest } from '../../core/sort.ts';
import { mossCohort } from './moss.ts';

/** So many of the lesions are shrunk, by up to this many powers of ten. */
const SHRUNK = 0.75;
const POWERS = 2.5;

/** A cohort like one of acute strokes, whose volumes span three orders of magnitude. A lesion shrinks towards one of its voxels. */
export function unequalCohort<C extends Cohort>(cohort: C): C {
  const random = new Random(944);
  const lesions = cohort.lesions.map((runs) => {
    if (random.uniform() > SHRUNK) return runs;
    const voxels = voxelsOf(runs);
    const centre = indicesOf(cohort.grid, voxels[random.below(voxels.length)]);
    const distances = Float32Array.from(voxels, (voxel) => {
      const [i, j, k] = indicesOf(cohort.grid, voxel);
      return (i - centre[0]) ** 2 + (j - centre[1]) ** 2 + (k - centre[2]) ** 2;
    });
    const reach = nthSmallest(distances, Math.floor(voxels.length * 10 ** (-POWERS * random.uniform())));
    return runsOf(voxels.filter((_, index) => distances[index] <= reach));
  });
  return { ...cohort, lesions };
}

export const COHORTS = ['moss', 'unequal'];

export async function cohortNamed(name: string): Promise<Cohort> {
  const moss = await mossCohort();
  return name === 'moss' ? moss : unequalCohort(moss);
}

/** The places of a random draw of subjects. */
export const drawOf = (cohort: Cohort, subjects: number, draw: number): number[] => [
  ...shufflerOf(cohort.lesions.length, 2018)(draw).slice(0, subjects),
];

export const among = <T>(values: ArrayLike<T>, indices: number[]): T[] => indices.map((index) => values[index]);
