import type { Cohort } from '../cohort/assemble.ts';
import { findPatches } from '../cohort/patches.ts';
import { walkOf } from '../cohort/walk.ts';
import type { Digest } from '../files/digests.ts';
import type { Evidence } from '../inference/corrections.ts';
import type { NullSource } from '../inference/nulls.ts';
import { usableV } from '../inference/options.ts';
import type { PermutationCost } from '../inference/permute.ts';
import { singleTask, taskName, type Job, type JobView, type Stage } from '../job/analysis.ts';
import type { Observed } from '../permute/engine.ts';
import { lesionEngine, statisticOfTest, type Design } from '../permute/lesion-engine.ts';
import { TESTS } from '../permute/tests/index.ts';
import { patchConstants } from '../permute/tests/t.ts';
import { eachAlone } from '../sample/comparison.ts';
import { loadPlan, optionsOf, tasksByScore } from '../sample/plan.ts';
import { loadCohort } from '../sample/read.ts';
import type { Sample } from '../sample/sample.ts';
import { jointScores } from '../sample/scores.ts';
import type { Territory } from '../sample/territory.ts';
import { curveAdvice } from './curve-advice.ts';
import type { LesionOptions, ResolvedOptions } from './options.ts';
import { loadLesionPlan } from './plan.ts';
import { searchOf, type Search } from './search.ts';
import { svrModelOf, svrOutcomeOf, type SvrOutcome } from './svr.ts';

/** The part of a design that the lesions alone decide. */
export type Layout = Territory & ReturnType<typeof walkOf> & { svrKernel?: Float64Array };

/** What merge needs to know of the unpermuted data. */
export interface Prepared extends Search, Pick<Design, 'v'> {
  patches: number;
  patchOf: Uint32Array;
  observed: Observed;
  /** For t: one over the length of each patch's lesion column, once the covariates are out. */
  constants?: Float64Array;
  svr?: SvrOutcome;
  /** In a comparison: by patch, the statistic of each score alone. */
  alone?: Float64Array[];
}

export const layoutOf = ({ lesions }: Cohort, territory: Territory): Layout => ({
  ...territory,
  ...walkOf(territory.region, findPatches(territory.region.voxels, lesions)),
});

export function designOf(
  cohort: Cohort,
  sample: Sample,
  options: ResolvedOptions,
  known?: Layout,
): { design: Design; search: Search; patchOf: Uint32Array } {
  const search = searchOf(cohort, sample, options, known);
  const { grid, voxels } = search.region;
  const v = usableV(options.v, voxels.length, (warning) => search.warnings.push(warning));
  const { walk, patchOf } = known ?? layoutOf(cohort, search);
  const { test, tails, clusterP, clusterStat, tfce, connectivity, seed, alpha, fdrQ } = options;
  const space = tfce || clusterP.length ? { region: { grid, voxels }, patchOf } : undefined;
  const design: Design = {
    test,
    tails,
    v,
    clusterP,
    clusterStat,
    tfce,
    connectivity,
    seed,
    blocks: search.groups,
    promises: { alpha, fdrQ, voxels: voxels.length },
    model:
      test === 'svr'
        ? { ...search.model, svr: svrModelOf(cohort, search, walk, options, known?.svrKernel) }
        : search.model,
    walk,
    space,
  };
  return { design, search, patchOf };
}

export function prepare(
  cohort: Cohort,
  sample: Sample,
  options: ResolvedOptions,
): { design: Design; prepared: Prepared } {
  const { design, search, patchOf } = designOf(cohort, sample, options);
  const constants = design.test === 't' ? patchConstants(design.walk, design.model) : undefined;
  const observed = lesionEngine({ ...design, model: { ...design.model, constants } }).observe();
  return { design, prepared: { ...search, v: design.v, patches: design.walk.patches, patchOf, observed, constants } };
}

export const evidenceOf = (prepared: Prepared, options: Pick<Design, 'test' | 'tails'>): Evidence => ({
  ...prepared,
  statistic: statisticOfTest(options, prepared.model),
});

/** Seconds a permutation on one core, from the benchmark. Chunks are sized from it; no result depends on it. */
export function costOf({ test, walk, tails, v, clusterP, tfce }: Design, voxels: number): number {
  const ranking = TESTS[test].cost({ subjects: walk.subjects, patches: walk.patches, steps: walk.steps.length });
  const touched = voxels * (tfce ? tails / 2 : 0) + voxels * 2 * (clusterP[0] ?? 0) + v[v.length - 1] / 10;
  return ranking + 1e-7 * touched;
}

/** The detectable effect needs t's threshold at v = 1, whether or not that was asked for. */
export const ranksToRun = ({ test, v }: Pick<Design, 'test' | 'v'>): number[] =>
  test === 't' && v[0] > 1 ? [1, ...v] : v;

const objectOf = (scoreIndex: number): string => `prepare/${taskName(singleTask(scoreIndex))}`;

export async function lesionCosts(job: JobView<LesionOptions>): Promise<PermutationCost[]> {
  const costs = await Promise.all(
    (await loadPlan(job)).samples.map((_, scoreIndex) => job.load<number>(objectOf(scoreIndex))),
  );
  return costs.map((cost) => ({ cost, permutations: job.options.permutations }));
}

export const lesionNulls: NullSource<LesionOptions> = { costs: lesionCosts, joint: jointScores };

export const loadDesign = (job: Job<LesionOptions>, scoreIndex: number): Promise<Design> =>
  job.load(`${objectOf(scoreIndex)}.design`);
export const loadPrepared = (job: Job<unknown>, scoreIndex: number): Promise<Prepared & { inputs: Digest[] }> =>
  job.load(`${objectOf(scoreIndex)}.observed`);

export const prepareStage: Stage<LesionOptions> = {
  name: 'prepare',
  label: 'Finding the patches',
  tasks: tasksByScore,
  async run(job, { scoreIndex }) {
    const plan = await loadLesionPlan(job);
    const [sample, options] = [plan.samples[scoreIndex], optionsOf(plan, scoreIndex)];
    const cohort = await loadCohort(job, plan, sample);
    const { design, prepared } = prepare(cohort, sample, options);
    prepared.warnings.push(...curveAdvice(sample, prepared.volumes, options.volumeControl));
    if (design.test === 'svr') prepared.svr = svrOutcomeOf(design, sample);
    const layout = { ...prepared, walk: design.walk, svrKernel: design.model.svr?.kernel };
    prepared.alone = eachAlone(sample).map(
      (own) => lesionEngine(designOf(cohort, own, options, layout).design).observe().statistic,
    );
    design.model = { ...design.model, constants: prepared.constants };
    return {
      result: costOf(design, prepared.region.voxels.length),
      attachments: { design, observed: { ...prepared, inputs: cohort.inputs } },
    };
  },
};
