import { extent } from '../../arrays.ts';
import { overlapOf, type Overlap } from '../../cohort/patches.ts';
import { InputError, optionError } from '../../errors.ts';
import { hashing, type Digest } from '../../files/digests.ts';
import { loadNull, type NullSource } from '../../inference/nulls.ts';
import { checkPermutations } from '../../inference/options.ts';
import { permuteStageOf, type PermutationCost } from '../../inference/permute.ts';
import { singleTask, taskName, type Job, type JobView, type Stage } from '../../job/analysis.ts';
import { candidatesOf } from '../../measures/conditional.ts';
import { measureEngine } from '../../measures/engine.ts';
import { hypothesesAmong, longNamesOf } from '../../measures/hypotheses.ts';
import { completeIn } from '../../measures/measures.ts';
import { withMeasureDefaults } from '../../measures/options.ts';
import type { MeasureRow } from '../../measures/summary.ts';
import { testOfMeasures, testsOf, type MeasureTests } from '../../measures/tests.ts';
import { denseCost } from '../../permute/dense.ts';
import { COLUMN } from '../../permute/engine.ts';
import { featureShape, type FeatureDesign } from '../../permute/features.ts';
import { checkComparison } from '../../sample/comparison.ts';
import type { MainTest } from '../../sample/main-test.ts';
import { checkSample } from '../../sample/model.ts';
import { loadPlan, planStageOf, tasksByScore, type Plan } from '../../sample/plan.ts';
import { loadCohort } from '../../sample/read.ts';
import { jointCount, jointScores } from '../../sample/scores.ts';
import { quote } from '../../text.ts';
import { checkFeatureCount } from './feature-count.ts';
import { measuresFor } from './measures.ts';
import type { RegionsOptions, ResolvedRegionsOptions } from './options.ts';
import { checkTracts, loadTracts } from './tracts.ts';

/** What merge needs to know of the unpermuted data. */
export interface Measured extends MeasureTests {
  overlap?: Overlap;
  mirrored?: string[];
  leftShares?: number[];
  /** What the volumes allowed. */
  volumeControl: ResolvedRegionsOptions['volumeControl'];
  hypotheses?: MeasureRow[];
  inputs: Digest[];
  warnings: string[];
  /** The warnings that go at the top of the result. */
  foremost: string[];
}

export const regionsPlanStage = planStageOf<RegionsOptions>(
  (given, samples, problems) => {
    const options = withMeasureDefaults(given, samples, problems);
    checkComparison(options, problems);
    const sources = (['atlas', 'tracts', 'features'] as const).filter((name) => given[name] !== undefined);
    if (sources.length !== 1)
      problems.add(
        optionError(
          sources[1] ?? 'atlas',
          'the regions come from one of --atlas, --tracts and --features. Give exactly one.',
        ),
      );
    if (
      options.lesions.length === 0 &&
      !given.volumeColumn &&
      (options.volumeControl !== 'none' || options.strata !== 'none')
    )
      problems.add(
        optionError(
          'volumeColumn',
          'lesion volume is needed. Name its column, give --lesions, or use --volume-control none.',
        ),
      );
    checkPermutations(
      options,
      jointCount(options, samples),
      Math.max(0, ...samples.map(({ subjects }) => subjects.length)),
      problems,
    );
    for (const sample of samples) problems.attempt(() => checkSample(sample));
    return options;
  },
  async (files, options, tracts) => {
    await checkTracts(files, tracts, options);
    if (options.features) await checkFeatureCount(files, options);
  },
);

const loadRegionsPlan = (job: Job<RegionsOptions>): Promise<Plan<ResolvedRegionsOptions>> => loadPlan(job);

const objectOf = (scoreIndex: number): string => `prepare/${taskName(singleTask(scoreIndex))}`;

export const loadMeasured = (job: Job<RegionsOptions>, scoreIndex: number): Promise<Measured> =>
  job.load(`${objectOf(scoreIndex)}.measured`);

const loadDesign = (job: Job<RegionsOptions>, scoreIndex: number): Promise<FeatureDesign> =>
  job.load(`${objectOf(scoreIndex)}.design`);

const regionCosts = async (job: JobView<RegionsOptions>): Promise<PermutationCost[]> =>
  Promise.all((await loadPlan(job)).samples.map((_, scoreIndex) => job.load<PermutationCost>(objectOf(scoreIndex))));

export const regionNulls: NullSource<RegionsOptions> = { costs: regionCosts, joint: jointScores };

/** A column of volumes that has been centred has no root and no logarithm. */
function withUsableVolumes(
  options: ResolvedRegionsOptions,
  volumes: number[],
  warn: (message: string) => void,
): ResolvedRegionsOptions {
  if (options.volumeControl !== 'curve' || extent(volumes)[0] >= 0) return options;
  warn(
    `${quote(options.volumeColumn ?? '')} has negative values, so lesion volume is fitted as a straight line and not as a curve. For the curve, give the volumes as they were measured.`,
  );
  return { ...options, volumeControl: 'covariate' };
}

export const regionsPrepareStage: Stage<RegionsOptions> = {
  name: 'prepare',
  label: 'Measuring the regions',
  tasks: tasksByScore,
  async run(job, { scoreIndex }) {
    const plan = await loadRegionsPlan(job);
    if (plan.images.length === 0 && plan.problems.length) throw new InputError(plan.problems);
    const cohort = plan.images.length ? await loadCohort(job, plan, plan.samples[scoreIndex]) : undefined;
    const files = hashing(await job.files());
    const warnings = [...(cohort?.warnings ?? [])];
    const warn = (warning: string): void => void warnings.push(warning);
    const tracts = await loadTracts(job, scoreIndex, files, cohort?.grid);
    const found = await measuresFor(files, plan.options, plan.samples[scoreIndex], cohort, tracts.measures, warn);
    const complete = completeIn(plan.samples[scoreIndex], found);
    const options = withUsableVolumes(plan.options, complete.volumes, warn);
    const { design, ...tests } = testsOf(complete, options, warn);
    const sides = new Map(
      plan.samples[scoreIndex].subjects.map(({ id }, s) => [id, cohort?.leftShares?.[s] as number]),
    );
    const inputs = [...(cohort?.inputs ?? plan.inputs), ...tracts.inputs, ...(await files.digests())];
    const overlap = cohort && !options.features ? overlapOf(cohort.grid, cohort.lesions) : undefined;
    return {
      result: { cost: denseCost(featureShape(design)), permutations: options.permutations } satisfies PermutationCost,
      attachments: {
        design,
        candidates: candidatesOf(
          tests.tested.map((m) => tests.measures[m]),
          { ...complete, ...tests },
          options,
        ),
        measured: {
          ...tests,
          overlap,
          mirrored: cohort?.mirrored,
          leftShares: cohort?.leftShares && complete.sample.subjects.map(({ id }) => sides.get(id) as number),
          volumeControl: options.volumeControl,
          hypotheses: hypothesesAmong(complete, options, await longNamesOf(files, options)),
          inputs,
          warnings,
          foremost: tracts.warnings,
        } satisfies Measured,
      },
    };
  },
};

export const regionsPermuteStage = permuteStageOf<RegionsOptions>({
  costs: regionCosts,
  engine: async (job, scoreIndex) => measureEngine(await loadDesign(job, scoreIndex)),
});

export async function mainTestOfRegions(job: Job<RegionsOptions>, scoreIndex: number): Promise<MainTest> {
  const [{ options }, design, measured, { columns }] = await Promise.all([
    loadRegionsPlan(job),
    loadDesign(job, scoreIndex),
    loadMeasured(job, scoreIndex),
    loadNull(job, regionNulls, scoreIndex),
  ]);
  return { ...testOfMeasures(design, measured, options), shuffled: columns.get(COLUMN.voxels(1)) as Float32Array };
}
