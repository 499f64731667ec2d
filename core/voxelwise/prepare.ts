import { extent } from '../arrays.ts';
import type { Cohort } from '../cohort/assemble.ts';
import { findPatches } from '../cohort/patches.ts';
import { volumeOf } from '../cohort/runs.ts';
import { walkOf } from '../cohort/walk.ts';
import type { Digest } from '../files/digests.ts';
import type { Evidence } from '../inference/corrections.ts';
import { usableV } from '../inference/options.ts';
import type { Load } from '../inference/permute.ts';
import { taskName, wholePart, type Job, type Stage } from '../job/analysis.ts';
import type { Observed } from '../permute/engine.ts';
import { lesionEngine, statisticOfTest, type Design } from '../permute/lesion-engine.ts';
import { TESTS } from '../permute/tests/index.ts';
import type { Model } from '../permute/tests/test.ts';
import { shuffleGroups } from '../study/exchangeability.ts';
import { modelOf } from '../study/model.ts';
import { loadPlan, tasksByScore } from '../study/plan.ts';
import { loadCohort } from '../study/read.ts';
import type { Sample } from '../study/sample.ts';
import { leftOutWarnings } from '../study/sentences.ts';
import { leastLesions, territoryOf, type Territory } from '../study/territory.ts';
import type { LesionOptions, ResolvedOptions } from './options.ts';
import { loadLesionPlan } from './plan.ts';

/** Who and what is tested. */
export interface Search extends Territory {
  model: Model;
  /** Each subject's block or stratum. */
  groups?: number[];
  mirrored?: string[];
  warnings: string[];
}

/** The part of a design that the lesions alone decide. */
export type Layout = Territory & ReturnType<typeof walkOf>;

/** What merge needs to know of the unpermuted data. */
export interface Prepared extends Search, Pick<Design, 'v'> {
  patches: number;
  patchOf: Uint32Array;
  observed: Observed;
}

const SMALL_GROUP = 10;
const SMALL_SAMPLE = 60;

export const smallSampleWarning = (n: number): string =>
  `With ${n} subjects FDR tends to be too lenient (Mirman et al. 2018). Prefer the permutation thresholds; "voxelburst subsample" measures the gap.`;

export const layoutOf = ({ lesions }: Cohort, territory: Territory): Layout => ({
  ...territory,
  ...walkOf(territory.region, findPatches(territory.region.voxels, lesions)),
});

/** `known` spares the work on the lesions, where many scores are tried on one cohort. */
export function searchOf(cohort: Cohort, sample: Sample, options: ResolvedOptions, known?: Territory): Search {
  const { test } = options;
  const n = sample.subjects.length;
  const warnings = [...cohort.warnings];
  const warn = (warning: string): void => void warnings.push(warning);
  leftOutWarnings(sample).forEach(warn);
  const model = modelOf(sample, known?.volumes ?? cohort.lesions.map(volumeOf), options, warn);
  const twoSample = TESTS[test].df(model) === null;

  const asked = leastLesions(options.minLesions, n);
  if (twoSample && asked < 2)
    warn(`${test} needs a variance in each group, so voxels must be lesioned, and spared, in at least 2 subjects.`);
  const { overlap, region, least, volumes } =
    known ?? territoryOf(cohort, twoSample ? Math.max(2, asked) : asked, options.mask, warn);
  const [fewest, most] = extent(region.counts);
  if (twoSample && Math.min(fewest, n - most) < SMALL_GROUP) {
    warn(
      `Some voxels have a group of under ${SMALL_GROUP} subjects, where the p-values of ${test} are too small. Trust the permutation thresholds, or raise --min-lesions to ${SMALL_GROUP}.`,
    );
  }
  if (n <= SMALL_SAMPLE) warn(smallSampleWarning(n));
  const groups = shuffleGroups(sample, volumes, model.scores, options, warn);
  return { overlap, region, least, volumes, model, groups, mirrored: cohort.mirrored, warnings };
}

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
  const { test, tails, clusterP, tfce, connectivity, seed, alpha, fdrQ } = options;
  const space = tfce || clusterP.length ? { region: { grid, voxels }, patchOf } : undefined;
  const design: Design = {
    test,
    tails,
    v,
    clusterP,
    tfce,
    connectivity,
    seed,
    blocks: search.groups,
    promises: { alpha, fdrQ, voxels: voxels.length },
    model: search.model,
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
  const observed = lesionEngine(design).observe();
  return { design, prepared: { ...search, v: design.v, patches: design.walk.patches, patchOf, observed } };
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

const objectOf = (part: number): string => `prepare/${taskName(wholePart(part))}`;

export async function lesionLoads(job: Job<LesionOptions>): Promise<Load[]> {
  const costs = await Promise.all((await loadPlan(job)).samples.map((_, part) => job.load<number>(objectOf(part))));
  return costs.map((cost) => ({ cost, permutations: job.options.permutations }));
}

export const loadDesign = (job: Job<LesionOptions>, part: number): Promise<Design> =>
  job.load(`${objectOf(part)}.design`);
export const loadPrepared = (job: Job<LesionOptions>, part: number): Promise<Prepared & { inputs: Digest[] }> =>
  job.load(`${objectOf(part)}.observed`);

export const prepareStage: Stage<LesionOptions> = {
  name: 'prepare',
  label: 'Finding the patches',
  tasks: tasksByScore,
  async run(job, { part }) {
    const plan = await loadLesionPlan(job);
    const cohort = await loadCohort(job, plan, plan.samples[part]);
    const { design, prepared } = prepare(cohort, plan.samples[part], plan.options);
    return {
      result: costOf(design, prepared.region.voxels.length),
      attachments: { design, observed: { ...prepared, inputs: cohort.inputs } },
    };
  },
};
