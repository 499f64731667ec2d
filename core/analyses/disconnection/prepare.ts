import type { Cohort } from '../../cohort/assemble.ts';
import { overlapOf, type Overlap } from '../../cohort/patches.ts';
import { volumeOf } from '../../cohort/runs.ts';
import type { Digest } from '../../files/digests.ts';
import type { Files } from '../../files/files.ts';
import type { NullSource } from '../../inference/nulls.ts';
import { permuteStageOf, type Load } from '../../inference/permute.ts';
import { taskName, wholePart, type Job, type JobView, type Stage } from '../../job/analysis.ts';
import { atlasLoads } from '../../loads/atlas-loads.ts';
import type { BundleTraining } from '../../loads/bundle-fit.ts';
import { candidatesOf, type Sort } from '../../loads/conditional.ts';
import { bundleMeasures, damagedIn, withDistinctNames, type Measure } from '../../loads/measures.ts';
import { testableAmong } from '../../loads/tests.ts';
import type { FeatureDesign } from '../../permute/features.ts';
import type { Design } from '../../permute/lesion-engine.ts';
import { TERMS_OF } from '../../sample/design.ts';
import { hasEnough, predictionDesign } from '../../sample/fitted.ts';
import { loadPlan, tasksByScore } from '../../sample/plan.ts';
import { loadCohort } from '../../sample/read.ts';
import type { Sample } from '../../sample/sample.ts';
import { jointParts } from '../../sample/scores.ts';
import { leftOutWarnings } from '../../sample/sentences.ts';
import { leastLesions } from '../../sample/territory.ts';
import { loadCuts, loadDisconnectionPlan, placesAmong } from './cut.ts';
import { engineOf, levelsOf, secondsAShuffle, type Designs, type Levels } from './levels.ts';
import type { DisconnectionOptions } from './options.ts';

/** What merge needs to know of the unpermuted data. */
export interface Surveyed extends Levels, Pick<Cohort, 'grid' | 'searched' | 'mirrored'> {
  overlap: Overlap;
  volumes: number[];
  /** Every bundle's shares, tested or not. */
  shares: Measure[];
  /** The atlas's regions that compete with the bundles. */
  places: Measure[];
  least: number;
  df: number;
  groups?: number[];
  inputs: Digest[];
  warnings: string[];
}

/** What the orchestrator needs. `fit` is the seconds of one fit of the model, or null where there is none. */
export interface Costs extends Load {
  fit: number | null;
}

/** The time of a fit grows with the cube of the subjects or of the bundles, whichever are fewer. */
export const MOST_FITTED = 1000;

const objectOf = (part: number): string => `prepare/${taskName(wholePart(part))}`;

export const loadCosts = async (job: JobView<DisconnectionOptions>): Promise<Costs[]> =>
  Promise.all((await loadPlan(job)).samples.map((_, part) => job.load<Costs>(objectOf(part))));
export const loadSurveyed = (job: Job<unknown>, part: number): Promise<Surveyed> =>
  job.load(`${objectOf(part)}.surveyed`);
export const loadDesigns = (job: Job<unknown>, part: number): Promise<Designs> => job.load(`${objectOf(part)}.designs`);
export const loadTraining = (job: Job<unknown>, part: number): Promise<BundleTraining> =>
  job.load(`${objectOf(part)}.training`);

export const disconnectionNulls: NullSource<DisconnectionOptions> = { loads: loadCosts, joint: jointParts };

/** A difference of two scores is standardised over these patients, so it cannot be predicted for others. */
function secondsAFit(sample: Sample, shares: Measure[]): number | null {
  const cut = shares.filter((measure) => damagedIn(measure) > 0).length;
  const size = Math.min(cut, sample.subjects.length);
  return size === 0 || size > MOST_FITTED || sample.compared || !hasEnough(sample)
    ? null
    : 0.002 + 2e-8 * size ** 3 + 2e-9 * size * cut * sample.subjects.length;
}

/** A region that has a bundle's name is told from it. */
async function placesOf(
  files: Files,
  { atlas, atlasLabels }: DisconnectionOptions,
  cohort: Cohort,
  bundles: Measure[],
  least: number,
): Promise<Measure[]> {
  if (atlas === undefined) return [];
  const regions = withDistinctNames([...bundles, ...(await atlasLoads(files, atlas, atlasLabels, cohort))]).slice(
    bundles.length,
  );
  return testableAmong(regions, least).map((r) => ({ ...regions[r], values: Float64Array.from(regions[r].values) }));
}

export const disconnectionPrepareStage: Stage<DisconnectionOptions> = {
  name: 'prepare',
  label: 'Measuring the bundles',
  tasks: tasksByScore,
  async run(job, { part }) {
    const [plan, cut] = await Promise.all([loadDisconnectionPlan(job), loadCuts(job)]);
    const { options } = plan;
    const sample = plan.samples[part];
    const cohort = await loadCohort(job, plan, sample);
    const { grid, lesions, searched, mirrored } = cohort;
    const warnings = [...cohort.warnings, ...leftOutWarnings(sample), ...cut.warnings];
    const cuts = placesAmong(cut, sample).map((place) => cut.cuts[place]);
    const [volumes, shares] = [lesions.map(volumeOf), bundleMeasures(cuts, cut)];
    const { levels, designs } = levelsOf({ ...cut, sample, volumes, cuts, bundles: shares }, options, (warning) =>
      warnings.push(warning),
    );
    const { model, blocks: groups } = (designs.bundles ?? designs.streamlines) as FeatureDesign | Design;
    const least = leastLesions(options.minLesions, volumes.length);
    const bundles = levels.bundles?.tested.map((b) => shares[b]) ?? [];
    const places = bundles.length ? await placesOf(await job.files(), options, cohort, shares, least) : [];
    const sorts = [...places.map((): Sort => 'place'), ...bundles.map((): Sort => 'connection')];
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
              ...candidatesOf([...places, ...bundles], { sample, volumes, groups }, options),
              sorts: places.length ? sorts : undefined,
            }
          : null,
        training: {
          design: predictionDesign(sample, volumes, grid, TERMS_OF[options.volumeControl].fit),
          shares: shares.map(({ values }) => values as Float64Array),
        } satisfies BundleTraining,
        surveyed: {
          ...levels,
          grid,
          searched,
          mirrored,
          overlap: overlapOf(grid, lesions),
          volumes,
          shares,
          places,
          least,
          df: volumes.length - 1 - model.basis.length,
          groups,
          inputs: [...cohort.inputs, ...cut.inputs],
          warnings,
        } satisfies Surveyed,
      },
    };
  },
};

export const disconnectionPermuteStage = permuteStageOf<DisconnectionOptions>({
  loads: loadCosts,
  engine: async (job, part) => engineOf(await loadDesigns(job, part)),
});
