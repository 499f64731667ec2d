import { range } from '../../arrays.ts';
import { splitTasks, taskName, type Job, type JobView, type Stage, type Task } from '../../job/analysis.ts';
import { fitBundles, predictBundleFold, type BundleFit } from '../../loads/bundle-fit.ts';
import { bundleModelBytes, type BundleModel } from '../../loads/bundle-model.ts';
import { damagedIn } from '../../loads/measures.ts';
import { covariatesOfModel, fewestPatients, hasEnough } from '../../sample/fitted.ts';
import { loadPlan } from '../../sample/plan.ts';
import { crossValidated, type CrossValidated, type HeldOut } from '../../sample/prediction.ts';
import type { Sample } from '../../sample/sample.ts';
import { oriented } from '../../sample/variables.ts';
import { FOLDS } from '../../stats/accuracy.ts';
import { boundedIntervals } from '../../stats/intervals.ts';
import { count } from '../../text.ts';
import type { DisconnectionOptions } from './options.ts';
import { loadCosts, loadTraining, MOST_FITTED, type Surveyed } from './prepare.ts';

/** The first items are the folds, and the last is the fit to everyone. */
async function fitTasks(job: JobView<DisconnectionOptions>): Promise<Task[]> {
  return (await loadCosts(job)).flatMap(({ fit }, part) =>
    fit ? splitTasks(part, FOLDS + 1, Math.ceil(job.pace.shortest / fit)) : [],
  );
}

interface Fits {
  heldOut: HeldOut[];
  whole?: BundleFit;
}

export const fitStage: Stage<DisconnectionOptions> = {
  name: 'refit',
  label: 'Fitting the model',
  tasks: fitTasks,
  async run(job, { part, from, to }) {
    const training = await job.keep(`training-${part}`, () => loadTraining(job, part));
    const result: Fits = { heldOut: [] };
    for (let item = from; item < to; item++) {
      await job.checkpoint();
      if (item < FOLDS) result.heldOut.push(...predictBundleFold(training, item, job.options.seed));
      else result.whole = fitBundles(training, range(training.deficit.length));
    }
    return { result };
  },
};

export type Predicted = CrossValidated & { whole: BundleFit };

/** Nothing, where no model was fitted. */
export async function loadPredicted(job: Job<DisconnectionOptions>, part: number): Promise<Predicted | undefined> {
  const tasks = (await fitTasks(job)).filter((task) => task.part === part);
  const fits = await Promise.all(tasks.map((task) => job.load<Fits>(`refit/${taskName(task)}`)));
  const whole = fits.at(-1)?.whole;
  return (
    whole && {
      ...crossValidated(
        fits.flatMap(({ heldOut }) => heldOut),
        (await loadPlan(job)).samples[part].score.deficit,
      ),
      whole,
    }
  );
}

export function modelFile(
  { whole, predicted }: Predicted,
  sample: Sample,
  { grid, searched, shares, least }: Surveyed,
  tractogram: BundleModel['tractogram'],
  { mirror }: DisconnectionOptions,
): Uint8Array {
  const { name, unit, deficit, values: observed } = sample.score;
  return bundleModelBytes({
    score: { name, unit, deficit },
    subjects: observed.length,
    mirror,
    covariates: covariatesOfModel(sample),
    line: oriented(whole.line, deficit),
    baseline: oriented(whole.baseline, deficit),
    interval: boundedIntervals(observed, predicted),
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

export const whyNoModel = (sample: Sample, { shares }: Surveyed): string =>
  sample.compared
    ? 'A comparison has no model for prediction.'
    : !hasEnough(sample)
      ? `There is no model for prediction: it needs at least ${fewestPatients(sample)} patients.`
      : shares.some(damagedIn)
        ? `There is no model for prediction: it takes at most ${count(MOST_FITTED)} bundles, or as many patients.`
        : 'There is no model for prediction: it needs named bundles that are cut.';
