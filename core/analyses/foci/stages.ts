import { BATCH } from '../../foci/feature-matrix.ts';
import { FOCUS_SHARE, focusCut } from '../../foci/single-effects.ts';
import { checkPermutations } from '../../inference/options.ts';
import { jointEngine, permuteStageOf, type PermutationCost } from '../../inference/permute.ts';
import type { Job, JobView } from '../../job/analysis.ts';
import { featureEngine } from '../../permute/features.ts';
import { lesionEngine } from '../../permute/lesion-engine.ts';
import { shufflingOf } from '../../sample/exchangeability.ts';
import { hasEnough } from '../../sample/fitted.ts';
import { modelDefaults } from '../../sample/model-options.ts';
import { checkSample } from '../../sample/model.ts';
import { cohortDefaults, loadPlan, optionsOf, planStageOf } from '../../sample/plan.ts';
import { refitStageOf } from '../../sample/refit.ts';
import { checkScoreType } from '../../sample/score-type.ts';
import type { FociOptions, ResolvedFociOptions } from './options.ts';
import { loadCosts, loadDesigns, loadTraining } from './prepare.ts';
import { bootstrapFits, foldFit } from './trainer.ts';

export const NULL_COLUMNS = ['gate', 'v1'];

export const fociPlanStage = planStageOf<FociOptions>((given, samples, problems) => {
  const modelled = { ...given, ...modelDefaults(given, samples) };
  const options = { ...modelled, ...cohortDefaults(given), ...shufflingOf(modelled, samples, 'if few') };
  for (const sample of samples) problems.attempt(() => checkScoreType(sample, given));
  checkPermutations(options, NULL_COLUMNS.length, 0, problems);
  for (const sample of samples)
    if (hasEnough(sample) || sample.subjects.length === 0) problems.attempt(() => checkSample(sample));
  return options;
});

export const fociCosts = async (job: JobView<FociOptions>): Promise<PermutationCost[]> =>
  (await loadCosts(job)).map((costs) => ({
    cost: costs?.permutation ?? 1,
    permutations: costs ? job.options.permutations : 0,
  }));

/** The gate and the t map share their shuffles. */
export const fociPermuteStage = permuteStageOf<FociOptions>({
  costs: fociCosts,
  async engine(job, scoreIndex) {
    const [overall, t] = await loadDesigns(job, scoreIndex);
    return jointEngine(NULL_COLUMNS, [featureEngine(overall), lesionEngine(t)]);
  },
});

/** The fits after the folds are those to bootstrap samples. Each task counts, for each voxel, those in which it lay in a focus. */
export const refitStage = refitStageOf<FociOptions, Uint16Array>({
  label: 'Refitting on resamples',
  further: ({ bootstraps }) => bootstraps,
  batch: BATCH,
  seconds: async (job) => (await loadCosts(job)).map((costs) => costs?.fit),
  async load(job, scoreIndex) {
    const [training, plan] = await Promise.all([loadTraining(job, scoreIndex), loadPlan<ResolvedFociOptions>(job)]);
    const options = optionsOf(plan, scoreIndex);
    return {
      design: training.design,
      fit: foldFit(training, options),
      fitFurther(numbers, inFocus = new Uint16Array(training.region.voxels.length)) {
        for (const { weights } of bootstrapFits(training, numbers, options.seed)) {
          const map = training.gaussians.map(weights, FOCUS_SHARE);
          const cut = focusCut(map);
          for (let index = 0; index < map.length; index++) if (map[index] > cut) inFocus[index]++;
        }
        return inFocus;
      },
    };
  },
});

/** Each voxel's share of the bootstrap samples. */
export async function loadStability(job: Job<FociOptions>, scoreIndex: number, voxels: number): Promise<Float32Array> {
  const counts = new Float32Array(voxels);
  await refitStage.visitFurther(job, scoreIndex, (inFocus) =>
    inFocus.forEach((times, index) => (counts[index] += times)),
  );
  return counts.map((times) => times && times / job.options.bootstraps);
}
