// Where foci mislead: many regions at once, and a thin tract. Each is also tried with several widths in one fit.
import { join } from 'node:path';
import { featuresOf } from '../../core/analyses/foci/prepare.ts';
import { groupBy, joinInto, mean, range, sum } from '../../core/arrays.ts';
import type { Cohort } from '../../core/cohort/assemble.ts';
import { intersection, runsOf, volumeOf, type Runs } from '../../core/cohort/runs.ts';
import { centresIn, Gaussians } from '../../core/foci/centres.ts';
import { FeatureMatrix } from '../../core/foci/feature-matrix.ts';
import { fitSingleEffects, focusCut } from '../../core/foci/single-effects.ts';
import { indicesOf } from '../../core/image/grid.ts';
import { nearestVoxel } from '../../core/image/sample.ts';
import type { Region } from '../../core/image/write.ts';
import { shufflerOf } from '../../core/permute/shuffle.ts';
import { columnsOf, testDesign } from '../../core/sample/design.ts';
import { fixed } from '../../core/text.ts';
import { printTable, SHARED } from '../harness.ts';
import { aalParcels, mossCohort, parcelOf, volumeAt, type Parcel } from './moss.ts';
import { normalsOf, standardised, withNoise } from './null-scores.ts';
import { inProcesses } from './parallel.ts';
import { LesionTrials, sampleOf } from './trial.ts';
import { among } from './unequal.ts';

const STUDIES = 60;
/** Of a region, the share that is tested, at the least. */
const COVERED = 1 / 3;
const TRUTHS = ['One region', 'Three regions', 'Four regions', 'A thin tract'];
const WIDTHS = [[16], [8, 16, 24]];
const THIN = 3000;

/** The foci of one fit that has each centre at each of these widths. */
function fociAt(widths: number[], cohort: Cohort, region: Region): (deficits: number[]) => Uint32Array {
  const centres = centresIn(region);
  const gaussians = widths.map((fwhm) => new Gaussians(region, centres, fwhm));
  const features = gaussians.map((own) => featuresOf(cohort, own, centres.length));
  const matrix = new FeatureMatrix(
    joinInto(new Float32Array(widths.length * features[0].length), features),
    cohort.lesions.length,
  );
  const volumes = cohort.lesions.map(volumeOf);
  return (deficits) => {
    const nuisance = columnsOf(testDesign(sampleOf(deficits), volumes, 'curve'));
    const [{ weights }] = fitSingleEffects(matrix, nuisance, deficits, [deficits.map(() => 1)]);
    const maps = gaussians.map((own, w) => own.map(weights.subarray(w * centres.length, (w + 1) * centres.length)));
    const map = maps.reduce((a, b) => a.map((value, index) => value + b[index]));
    const cut = focusCut(map);
    return region.voxels.filter((_, index) => map[index] > cut);
  };
}

/** The tested voxels that lie in each of the JHU atlas's smaller tracts, where those are most of it. */
async function thinTracts(cohort: Cohort, { grid, voxels }: Region): Promise<Parcel[]> {
  const atlas = await volumeAt(join(SHARED, 'templates/JHU-WhiteMatter-labels-1mm.nii.gz'));
  const nearest = nearestVoxel(atlas.grid, grid);
  return [...groupBy(voxels, (voxel) => atlas.values[nearest(...indicesOf(grid, voxel))])]
    .filter(([label, own]) => label && own.length > THIN / 10 && own.length < THIN)
    .map(([label, own]) => parcelOf(String(label), Uint32Array.from(own), cohort));
}

/** For each set of widths: how often every part is touched, the mean Dice, and the median size over the true size. */
export async function limitsWith(truth: string): Promise<number[][]> {
  const cohort = await mossCohort();
  const { region } = new LesionTrials(cohort).layout;
  const tested = runsOf(region.voxels);
  const common = (voxels: Uint32Array, runs: Runs): number => volumeOf(intersection(runsOf(voxels), runs));
  const pool =
    truth === TRUTHS[3]
      ? await thinTracts(cohort, region)
      : (await aalParcels(cohort)).filter(({ voxels }) => common(voxels, tested) >= COVERED * voxels.length);
  const parts = [1, 3, 4, 1][TRUTHS.indexOf(truth)];
  return WIDTHS.map((widths) => {
    const fit = fociAt(widths, cohort, region);
    const studies = range(STUDIES).map((seed) => {
      const chosen = among(pool, [...shufflerOf(pool.length, 27)(seed).slice(0, parts)]);
      const each = chosen.map(({ damage }) => standardised(damage));
      const foci = runsOf(
        fit(
          withNoise(
            each[0].map((_, s) => sum(each.map((own) => own[s]))),
            0.8,
            normalsOf(seed, 'power'),
          ),
        ),
      );
      const [hits, size] = [
        chosen.map(({ voxels }) => common(voxels, foci)),
        sum(chosen.map(({ voxels }) => common(voxels, tested))),
      ];
      return [Number(hits.every(Boolean)), (2 * sum(hits)) / (size + volumeOf(foci)), volumeOf(foci) / size];
    });
    const column = (c: number): number[] => studies.map((own) => own[c]);
    return [mean(column(0)), mean(column(1)), column(2).sort((a, b) => a - b)[STUDIES >> 1]];
  });
}

export async function fociLimits(): Promise<void> {
  const outcomes = await inProcesses(import.meta.url, limitsWith, TRUTHS);
  printTable(
    `Foci in ${STUDIES} studies of moss at r = 0.8, at 16 mm (and with 8, 16 and 24 mm in one fit)`,
    ['The cause', 'Every part is touched', 'Dice', 'Median size over the true size'],
    TRUTHS.map((truth, i) => [
      truth,
      ...range(3).map((c) => `${fixed(outcomes[i][0][c])} (${fixed(outcomes[i][1][c])})`),
    ]),
  );
}
