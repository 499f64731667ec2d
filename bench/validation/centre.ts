import { mean, range, sum } from '../../core/arrays.ts';
import type { Cohort } from '../../core/cohort/assemble.ts';
import { intersection, volumeOf } from '../../core/cohort/runs.ts';
import { indicesOf } from '../../core/image/grid.ts';
import { Random } from '../../core/random.ts';
import { fixed } from '../../core/text.ts';
import { printTable } from '../harness.ts';
import { centreOf } from './centre-trial.ts';
import { FociTrials } from './foci-trial.ts';
import { mossCohort } from './moss.ts';
import { standardised, withNoise } from './null-scores.ts';
import { inProcesses } from './parallel.ts';
import { LesionTrials } from './trial.ts';

const STUDIES = 60;
const ROWS: [radius: number, r: number, sites: number][] = [
  ...[0.8, 0.5].flatMap((r) => [4, 10, 20].map((radius): [number, number, number] => [radius, r, 1])),
  [10, 0.8, 2],
];

/** Each subject's lesioned voxels within a ball. The moss grid is at 1 mm. */
function damageAround({ grid, lesions }: Cohort, centre: number, radius: number): number[] {
  const [middle, runs] = [indicesOf(grid, centre), [] as number[]];
  for (let dk = -radius; dk <= radius; dk++)
    for (let dj = -radius; dj <= radius; dj++) {
      const reach = Math.floor(Math.sqrt(radius ** 2 - dj ** 2 - dk ** 2));
      const row = grid.shape[0] * (middle[1] + dj + grid.shape[1] * (middle[2] + dk));
      if (reach >= 0 && row >= 0) runs.push(row + Math.max(0, middle[0] - reach), row + middle[0] + reach + 1);
    }
  return lesions.map((lesion) => volumeOf(intersection(lesion, Uint32Array.from(runs))));
}

/** How many studies open the gate; and of those, the share that hold a true centre, and the median ml. */
export async function covered([radius, r, sites]: (typeof ROWS)[number]): Promise<number[]> {
  const cohort = await mossCohort();
  const { region } = new LesionTrials(cohort).layout;
  const trials = new FociTrials(cohort, region);
  const random = new Random(radius, 100 * r + sites);
  const studies = range(STUDIES).flatMap((seed) => {
    const indices = range(sites).map(() => random.below(region.voxels.length));
    const each = indices.map((index) => standardised(damageAround(cohort, region.voxels[index], radius)));
    const deficits = withNoise(
      each[0].map((_, s) => sum(each.map((own) => own[s]))),
      r,
      () => random.normal(),
    );
    if (!trials.opens(deficits, seed)) return [];
    const { inside, centre } = centreOf(cohort, region, trials.training(deficits));
    return { holds: indices.some((index) => inside[index]), ml: centre.ml };
  });
  return [
    studies.length,
    mean(studies.map(({ holds }) => Number(holds))),
    studies.map(({ ml }) => ml).sort((a, b) => a - b)[studies.length >> 1],
  ];
}

export async function centre(): Promise<void> {
  const outcomes = await inProcesses(import.meta.url, covered, ROWS);
  printTable(
    `The centre's region, with balls around ${STUDIES} random tested voxels of moss as the cause`,
    ['Sites', 'Radius, mm', 'r', 'The gate opens', 'A centre is inside', 'Median ml'],
    ROWS.map(([radius, r, sites], i) => [
      sites,
      radius,
      r,
      outcomes[i][0],
      fixed(outcomes[i][1]),
      fixed(outcomes[i][2], 1),
    ]),
  );
}
