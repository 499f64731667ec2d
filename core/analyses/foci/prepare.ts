import { range } from '../../arrays.ts';
import type { Cohort } from '../../cohort/assemble.ts';
import { overlapOf } from '../../cohort/patches.ts';
import { optionError } from '../../errors.ts';
import type { Digest } from '../../files/digests.ts';
import { centresIn, Gaussians } from '../../foci/centres.ts';
import { FeatureMatrix } from '../../foci/feature-matrix.ts';
import type { Region } from '../../image/write.ts';
import { singleTask, taskName, type Job, type JobView, type Stage } from '../../job/analysis.ts';
import { parseOptions } from '../../job/options.ts';
import { denseCost } from '../../permute/dense.ts';
import { largestOf } from '../../permute/engine.ts';
import { featureEngine, featureShape, type FeatureDesign } from '../../permute/features.ts';
import type { Design } from '../../permute/lesion-engine.ts';
import type { DesignMatrix } from '../../sample/design.ts';
import { hasEnough, predictionDesign } from '../../sample/fitted.ts';
import { loadPlan, optionsOf, tasksByScore } from '../../sample/plan.ts';
import { loadCohort } from '../../sample/read.ts';
import { leftOutWarnings } from '../../sample/sentences.ts';
import { count } from '../../text.ts';
import { lesionOptions, type ResolvedOptions } from '../../voxelwise/options.ts';
import { costOf, prepare, type Prepared } from '../../voxelwise/prepare.ts';
import type { FociOptions, ResolvedFociOptions } from './options.ts';
import { fociDesign, overallTestDesign, type Training } from './trainer.ts';

/** Centres × subjects. */
const MOST_FEATURE_VALUES = 120e6;

/** What merge needs besides the fits. */
export interface Unpermuted extends Pick<
  Prepared,
  'overlap' | 'region' | 'least' | 'lowerMinLesions' | 'groups' | 'mirrored' | 'leftShares' | 'warnings'
> {
  inputs: Digest[];
  /** The t map, and the statistic of the overall test; absent with too few patients. */
  tested?: Pick<Prepared, 'model' | 'patchOf' | 'observed' | 'volumes'> & { overall: number };
}

/** Seconds for one permutation and for one fit; null with too few patients. */
export type Costs = { permutation: number; fit: number } | null;

interface Stored extends Omit<Training, 'matrix'> {
  features: Float32Array;
  region: Region;
  centres: Uint32Array;
}

/** What the centre needs: the whole lesions, and the statistic of the overall test. */
interface Whole extends Pick<Stored, 'region'>, Pick<Cohort, 'lesions'> {
  design: DesignMatrix;
  overall: number;
}

export type Loaded = Training & Pick<Stored, 'region' | 'centres'> & { gaussians: Gaussians };

/** The t test whose outline the report draws, with the same control of volume. */
const tOptions = (options: ResolvedFociOptions): ResolvedOptions => ({
  ...parseOptions(lesionOptions, { scores: options.scores, v: [1] }),
  ...options,
});

export function featuresOf({ lesions }: Pick<Cohort, 'lesions'>, gaussians: Gaussians, centres: number): Float32Array {
  const n = lesions.length;
  if (centres * n > MOST_FEATURE_VALUES)
    throw optionError(
      'minLesions',
      `${count(centres)} centres × ${count(n)} subjects is past the limit of ${count(MOST_FEATURE_VALUES)}. Raise it, or narrow the search with --mask.`,
    );
  const features = new Float32Array(centres * n);
  lesions.forEach((lesion, s) => gaussians.sums(lesion).forEach((value, j) => (features[j * n + s] = value)));
  return features;
}

const objectOf = (scoreIndex: number): string => `prepare/${taskName(singleTask(scoreIndex))}`;

export const loadUnpermuted = (job: Job<FociOptions>, scoreIndex: number): Promise<Unpermuted> =>
  job.load(`${objectOf(scoreIndex)}.unpermuted`);

export const loadCosts = async (job: JobView<FociOptions>): Promise<Costs[]> =>
  Promise.all((await loadPlan(job)).samples.map((_, scoreIndex) => job.load<Costs>(objectOf(scoreIndex))));

export async function loadTraining(job: Job<FociOptions>, scoreIndex: number): Promise<Loaded> {
  const { features, ...stored } = await job.load<Stored>(`${objectOf(scoreIndex)}.training`);
  const gaussians = new Gaussians(stored.region, stored.centres, job.options.fwhm);
  return { ...stored, gaussians, matrix: new FeatureMatrix(features, stored.design.deficit.length) };
}

export const loadWhole = (job: Job<FociOptions>, scoreIndex: number): Promise<Whole> =>
  job.load(`${objectOf(scoreIndex)}.whole`);

export const loadOverallTest = (job: Job<FociOptions>, scoreIndex: number): Promise<FeatureDesign> =>
  job.load(`${objectOf(scoreIndex)}.overall`);

export const loadDesigns = (job: Job<FociOptions>, scoreIndex: number): Promise<[FeatureDesign, Design]> =>
  Promise.all([loadOverallTest(job, scoreIndex), job.load<Design>(`${objectOf(scoreIndex)}.design`)]);

export const fociPrepareStage: Stage<FociOptions> = {
  name: 'prepare',
  label: 'Smoothing the lesions',
  tasks: tasksByScore,
  async run(job, { scoreIndex }) {
    const plan = await loadPlan<ResolvedFociOptions>(job);
    const options = optionsOf(plan, scoreIndex);
    const sample = plan.samples[scoreIndex];
    const cohort = await loadCohort(job, plan, sample);
    const { inputs, mirrored, leftShares } = cohort;
    if (!hasEnough(sample)) {
      const overlap = overlapOf(cohort.grid, cohort.lesions);
      const warnings = [...cohort.warnings, ...leftOutWarnings(sample)];
      return {
        result: null,
        attachments: {
          unpermuted: {
            inputs,
            overlap,
            region: overlap,
            least: 1,
            mirrored,
            leftShares,
            warnings,
          } satisfies Unpermuted,
        },
      };
    }
    const { design, prepared } = prepare(cohort, sample, tOptions(options));
    const { overlap, region, least, lowerMinLesions, groups, model, patchOf, observed, volumes, warnings } = prepared;
    const centres = centresIn(region);
    const features = featuresOf(cohort, new Gaussians(region, centres, options.fwhm), centres.length);
    const variables = { design: predictionDesign(sample, cohort, options) };
    const overall = overallTestDesign(
      { ...variables, matrix: new FeatureMatrix(features, volumes.length) },
      range(volumes.length),
      options,
    );
    const tested = { model, patchOf, observed, volumes, overall: largestOf(featureEngine(overall)) };
    return {
      result: {
        permutation: costOf(design, region.voxels.length) + denseCost(featureShape(overall)),
        fit: 0.02 + 3e-8 * features.length + 1e-5 * centres.length,
      } satisfies Costs,
      attachments: {
        overall,
        design: { ...design, promises: undefined },
        training: {
          ...variables,
          features,
          region: { grid: region.grid, voxels: region.voxels },
          centres,
        } satisfies Stored,
        whole: {
          design: fociDesign(variables.design),
          region: { grid: region.grid, voxels: region.voxels },
          lesions: cohort.lesions,
          overall: tested.overall,
        } satisfies Whole,
        unpermuted: {
          inputs,
          overlap,
          region,
          least,
          lowerMinLesions,
          groups,
          mirrored,
          leftShares,
          warnings,
          tested,
        } satisfies Unpermuted,
      },
    };
  },
};
