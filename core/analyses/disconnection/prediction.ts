import { range } from '../../arrays.ts';
import type { Job } from '../../job/analysis.ts';
import { fitBundles, type BundleFit } from '../../measures/bundle-fit.ts';
import { bundleModelBytes, type BundleModel } from '../../measures/bundle-model.ts';
import { damagedIn } from '../../measures/measures.ts';
import type { CrossValidated } from '../../sample/cross-validation.ts';
import { fewestPatients, fittedOf, hasEnough } from '../../sample/fitted.ts';
import { refitStageOf } from '../../sample/refit.ts';
import type { Sample } from '../../sample/sample.ts';
import { boundedIntervals } from '../../stats/intervals.ts';
import { count } from '../../text.ts';
import type { DisconnectionOptions } from './options.ts';
import { loadCosts, loadTraining, MOST_FITTED, type Unpermuted } from './prepare.ts';

/** The one fit after the folds is that to all subjects. */
export const fitStage = refitStageOf<DisconnectionOptions, BundleFit>({
  label: 'Fitting the model',
  further: () => 1,
  batch: 1,
  seconds: async (job) => (await loadCosts(job)).map(({ fit }) => fit),
  async load(job, scoreIndex) {
    const training = await loadTraining(job, scoreIndex);
    return {
      design: training.design,
      fit: (trainings) => trainings.map((subjects) => fitBundles(training, subjects)),
      fitFurther: () => fitBundles(training, range(training.design.deficit.length)),
    };
  },
});

export type Predicted = CrossValidated & { whole: BundleFit };

/** Nothing, where no model was fitted. */
export async function loadPredicted(
  job: Job<DisconnectionOptions>,
  scoreIndex: number,
): Promise<Predicted | undefined> {
  const predictions = await fitStage.predictions(job, scoreIndex);
  const fits: BundleFit[] = [];
  await fitStage.visitFurther(job, scoreIndex, (fit) => fits.push(fit));
  return predictions && { ...predictions, whole: fits[0] };
}

export function modelFile(
  { whole, predicted }: Predicted,
  sample: Sample,
  { grid, searched, shares, least, design }: Unpermuted,
  tractogram: BundleModel['tractogram'],
  { mirror }: DisconnectionOptions,
): Uint8Array {
  const { score, subjects, ...fitted } = fittedOf(
    sample,
    design,
    whole,
    boundedIntervals(sample.score.values, predicted),
  );
  return bundleModelBytes({
    score,
    subjects,
    mirror,
    ...fitted,
    grid,
    mask: searched && [...searched],
    tractogram,
    bundles: shares.map((measure, b) => ({
      name: measure.name,
      weight: whole.weights[b],
      seen: damagedIn(measure) >= least,
    })),
  });
}

export const whyNoModel = (sample: Sample, { shares }: Unpermuted): string =>
  sample.compared
    ? 'A comparison has no model for prediction.'
    : !hasEnough(sample)
      ? `There is no model for prediction: it needs at least ${fewestPatients(sample)} patients.`
      : shares.some(damagedIn)
        ? `There is no model for prediction: it takes at most ${count(MOST_FITTED)} bundles, or as many patients.`
        : 'There is no model for prediction: it needs named bundles that are cut.';
