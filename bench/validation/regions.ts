import { regionsOptions, type ResolvedRegionsOptions } from '../../core/analyses/regions/options.ts';
import { testsOf } from '../../core/analyses/regions/tests.ts';
import { extent, mean, range } from '../../core/arrays.ts';
import { parseOptions } from '../../core/job/options.ts';
import { featureEngine } from '../../core/permute/features.ts';
import { cohortDefaults } from '../../core/study/plan.ts';
import { fixed } from '../../core/text.ts';
import { printTable } from '../harness.ts';
import { aalParcels, mossCohort } from './moss.ts';
import { normalsOf, nullDeficits, NULLS, type NullName } from './null-scores.ts';
import { inProcesses } from './parallel.ts';
import { LesionTrials, sampleOf, verdictsOf } from './trial.ts';

const SETS = { regions: 1000, voxels: 200 };

/** Under one null, the family-wise error of the AAL regions, of SVR and of cluster mass. */
export async function errorRates(name: NullName): Promise<number[]> {
  const cohort = await mossCohort();
  const trials = new LesionTrials(cohort);
  const { volumes } = trials.layout;
  const measures = (await aalParcels(cohort)).map(({ name, voxels, damage }) => ({
    name,
    values: damage.map((lesioned) => lesioned / voxels.length),
  }));
  const rate = (sets: number, finds: (deficits: number[], seed: number) => boolean): number =>
    mean(range(sets).map((seed) => Number(finds(nullDeficits(name, volumes, normalsOf(seed, name)), seed))));
  const voxelwise = (column: string, given: Record<string, unknown>): number =>
    rate(
      SETS.voxels,
      (deficits, seed) =>
        trials.verdicts(deficits, { v: [1], permutations: 199, seed, ...given }, false, [undefined])[0][column].found,
    );
  return [
    rate(SETS.regions, (deficits, seed) => {
      const given = parseOptions(regionsOptions, { scores: 'table', deficit: 'high', permutations: 999, seed });
      const options = { ...given, ...cohortDefaults(given), volumeControl: 'covariate' } as ResolvedRegionsOptions;
      const { design, t } = testsOf({ sample: sampleOf(deficits), measures, volumes }, options, () => {});
      return verdictsOf(featureEngine(design), [extent(t)[1]], options).v1.found;
    }),
    voxelwise('v1', { test: 'svr' }),
    voxelwise('mass-p0.001', { clusterP: [0.001], clusterStat: 'mass' }),
  ];
}

export async function regions(): Promise<void> {
  const byNull = await inProcesses(import.meta.url, errorRates, [...NULLS]);
  printTable(
    'Family-wise error at α = 0.05 on the moss lesions',
    ['Test', 'Sets', ...NULLS],
    ['AAL regions', 'SVR', 't, cluster mass at p < 0.001'].map((name, row) => [
      name,
      row ? SETS.voxels : SETS.regions,
      ...byNull.map((rates) => fixed(rates[row], 3)),
    ]),
  );
}
