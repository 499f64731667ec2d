import type { Cohort } from '../../cohort/assemble.ts';
import { overlapOf, type Overlap } from '../../cohort/patches.ts';
import { volumeOf } from '../../cohort/runs.ts';
import type { Digest } from '../../files/digests.ts';
import type { Files } from '../../files/files.ts';
import type { NullSource } from '../../inference/nulls.ts';
import { permuteStageOf, type PermutationCost } from '../../inference/permute.ts';
import { singleTask, taskName, type Job, type JobView, type Stage } from '../../job/analysis.ts';
import { atlasDamage } from '../../measures/atlas-damage.ts';
import type { BundleTraining } from '../../measures/bundle-fit.ts';
import { candidatesOf, isCandidate, type CandidateKind } from '../../measures/conditional.ts';
import { hypothesesAmong, longNamesOf } from '../../measures/hypotheses.ts';
import { bundleMeasures, damagedIn, withDistinctNames, type Measure } from '../../measures/measures.ts';
import type { MeasureRow } from '../../measures/summary.ts';
import { testableAmong } from '../../measures/tests.ts';
import type { FeatureDesign } from '../../permute/features.ts';
import type { Design } from '../../permute/lesion-engine.ts';
import type { PredictionDesign } from '../../sample/cross-validation.ts';
import { hasEnough, predictionDesign } from '../../sample/fitted.ts';
import { loadPlan, tasksByScore } from '../../sample/plan.ts';
import { loadCohort } from '../../sample/read.ts';
import type { Sample } from '../../sample/sample.ts';
import { jointScores } from '../../sample/scores.ts';
import { leftOutWarnings } from '../../sample/sentences.ts';
import { leastLesions } from '../../sample/territory.ts';
import { indicesAmong, loadCuts, loadDisconnectionPlan } from './cut.ts';
import { engineOf, levelsOf, secondsAShuffle, type Designs, type Levels } from './levels.ts';
import type { DisconnectionOptions } from './options.ts';

/** What merge needs to know of the unpermuted data. */
export interface Unpermuted extends Levels, Pick<Cohort, 'grid' | 'searched' | 'mirrored' | 'leftShares'> {
  /** That of the model that predicts. */
  design: PredictionDesign;
  overlap: Overlap;
  volumes: number[];
  /** Every bundle's shares, tested or not. */
  shares: Measure[];
  /** The atlas's regions that compete with the bundles. */
  regions: Measure[];
  untestedRegions: Measure[];
  hypotheses?: MeasureRow[];
  least: number;
  df: number;
  groups?: number[];
  inputs: Digest[];
  warnings: string[];
}

/** What the orchestrator needs. `fit` is the seconds of one fit of the model, or null where there is none. */
export interface Costs extends PermutationCost {
  fit: number | null;
}

/** The time of a fit grows with the cube of the subjects or of the bundles, whichever are fewer. */
export const MOST_FITTED = 1000;

const objectOf = (scoreIndex: number): string => `prepare/${taskName(singleTask(scoreIndex))}`;

export const loadCosts = async (job: JobView<DisconnectionOptions>): Promise<Costs[]> =>
  Promise.all((await loadPlan(job)).samples.map((_, scoreIndex) => job.load<Costs>(objectOf(scoreIndex))));
export const loadUnpermuted = (job: Job<unknown>, scoreIndex: number): Promise<Unpermuted> =>
  job.load(`${objectOf(scoreIndex)}.unpermuted`);
export const loadDesigns = (job: Job<unknown>, scoreIndex: number): Promise<Designs> =>
  job.load(`${objectOf(scoreIndex)}.designs`);
export const loadTraining = (job: Job<unknown>, scoreIndex: number): Promise<BundleTraining> =>
  job.load(`${objectOf(scoreIndex)}.training`);

export const disconnectionNulls: NullSource<DisconnectionOptions> = { costs: loadCosts, joint: jointScores };

/** A difference of two scores is standardised over these patients, so it cannot be predicted for others. */
function secondsAFit(sample: Sample, shares: Measure[]): number | null {
  const cut = shares.filter((measure) => damagedIn(measure) > 0).length;
  const size = Math.min(cut, sample.subjects.length);
  return size === 0 || size > MOST_FITTED || sample.compared || !hasEnough(sample)
    ? null
    : 0.002 + 2e-8 * size ** 3 + 2e-9 * size * cut * sample.subjects.length;
}

/** The atlas's regions. One that has the name of a bundle is numbered. */
async function regionsOf(
  files: Files,
  options: DisconnectionOptions,
  cohort: Cohort,
  bundles: Measure[],
): Promise<Measure[]> {
  if (options.atlas === undefined) return [];
  const regions = await atlasDamage(files, options.atlas, options.atlasLabels, cohort, options);
  return withDistinctNames([...bundles, ...regions])
    .slice(bundles.length)
    .map((region) => ({ ...region, values: Float64Array.from(region.values) }));
}

export const disconnectionPrepareStage: Stage<DisconnectionOptions> = {
  name: 'prepare',
  label: 'Measuring the bundles',
  tasks: tasksByScore,
  async run(job, { scoreIndex }) {
    const [plan, cut] = await Promise.all([loadDisconnectionPlan(job), loadCuts(job)]);
    const { options } = plan;
    const sample = plan.samples[scoreIndex];
    const cohort = await loadCohort(job, plan, sample);
    const { grid, lesions, searched, mirrored } = cohort;
    const warnings = [...cohort.warnings, ...leftOutWarnings(sample), ...cut.warnings];
    const cuts = indicesAmong(cut, sample).map((index) => cut.cuts[index]);
    const [volumes, shares] = [lesions.map(volumeOf), bundleMeasures(cuts, cut)];
    const { levels, designs } = levelsOf({ ...cut, sample, volumes, cuts, bundles: shares }, options, (warning) =>
      warnings.push(warning),
    );
    const { model, blocks: groups } = (designs.bundles ?? designs.streamlines) as FeatureDesign | Design;
    const least = leastLesions(options.minLesions, volumes.length);
    const bundles = (levels.bundles?.tested.map((b) => shares[b]) ?? []).filter((bundle) =>
      isCandidate(bundle, options),
    );
    const files = await job.files();
    const allRegions = await regionsOf(files, options, cohort, shares);
    const regions = bundles.length ? testableAmong(allRegions, least).map((r) => allRegions[r]) : [];
    const hypotheses = hypothesesAmong(
      { sample, volumes, measures: [...shares, ...allRegions] },
      options,
      await longNamesOf(files, options),
    );
    const kinds = [...regions.map((): CandidateKind => 'place'), ...bundles.map((): CandidateKind => 'connection')];
    const design = predictionDesign(sample, cohort, options);
    return {
      result: {
        cost: secondsAShuffle(designs),
        permutations: options.permutations,
        fit: secondsAFit(sample, shares),
      } satisfies Costs,
      attachments: {
        designs,
        candidates: bundles.length
          ? {
              ...candidatesOf([...regions, ...bundles], { sample, volumes, groups }, options),
              kinds: regions.length ? kinds : undefined,
            }
          : null,
        training: {
          design,
          shares: shares.map(({ values }) => values as Float64Array),
        } satisfies BundleTraining,
        unpermuted: {
          ...levels,
          grid,
          searched,
          mirrored,
          leftShares: cohort.leftShares,
          design,
          overlap: overlapOf(grid, lesions),
          volumes,
          shares,
          regions,
          hypotheses,
          untestedRegions: allRegions
            .filter((region) => !regions.includes(region))
            .map(({ name, values }) => ({ name, values })),
          least,
          df: volumes.length - 1 - model.basis.length,
          groups,
          inputs: [...cohort.inputs, ...cut.inputs],
          warnings,
        } satisfies Unpermuted,
      },
    };
  },
};

export const disconnectionPermuteStage = permuteStageOf<DisconnectionOptions>({
  costs: loadCosts,
  engine: async (job, scoreIndex) => engineOf(await loadDesigns(job, scoreIndex)),
});
