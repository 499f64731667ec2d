import { optionError, Problems } from '../errors.ts';
import { checkPermutations, inOrder } from '../inference/options.ts';
import type { JobView } from '../job/analysis.ts';
import { nullColumns } from '../permute/engine.ts';
import { checkComparison } from '../sample/comparison.ts';
import type { VolumeControl } from '../sample/design.ts';
import { fitsVolume, noVolumeFitError, shufflingOf } from '../sample/exchangeability.ts';
import { checkSample } from '../sample/model.ts';
import { cohortDefaults, loadPlan, planStageOf, type Plan } from '../sample/plan.ts';
import type { Sample } from '../sample/sample.ts';
import { checkScoreType } from '../sample/score-type.ts';
import { jointCount } from '../sample/scores.ts';
import { count, quote } from '../text.ts';
import type { LesionOptions, ResolvedOptions } from './options.ts';
import { MOST_SVR_SUBJECTS, SVR_DEFAULTS } from './svr.ts';

const DEFAULT_VOLUME_CONTROL = {
  t: 'covariate',
  welch: 'score',
  'brunner-munzel': 'score',
  liebermeister: 'none',
  svr: 'score',
} as const;

export const planStage = planStageOf<LesionOptions>((given, samples, problems) => {
  const options = withDefaults(given, samples);
  checkOptions(options, problems);
  const subjects = Math.max(0, ...samples.map((sample) => sample.subjects.length));
  checkPermutations(options, nullColumns(options).length * jointCount(options, samples), subjects, problems);
  checkComparison(options, problems);
  for (const sample of samples) problems.attempt(() => checkSampleFor(sample, options));
  return options;
});

export const loadLesionPlan = (job: JobView<LesionOptions>): Promise<Plan<ResolvedOptions>> => loadPlan(job);

/** Fills in the defaults that depend on other options. */
export function withDefaults(options: LesionOptions, samples: Sample[]): ResolvedOptions {
  const volumeControl = options.volumeControl ?? DEFAULT_VOLUME_CONTROL[options.test];
  return inOrder({
    ...(options.test === 'svr' && SVR_DEFAULTS),
    ...options,
    ...cohortDefaults(options),
    volumeControl,
    // Only a control that the user gave turns the strata off. Liebermeister's default of none keeps them.
    ...shufflingOf(options, samples, hasSlope(options.test, volumeControl) ? 'if few' : 'never'),
  });
}

/** Brunner–Munzel's kernel ranks the scores once, so it cannot fit a model again for each shuffle. */
const hasSlope = (test: string, volumeControl: VolumeControl): boolean =>
  test !== 'brunner-munzel' && fitsVolume(volumeControl);

function checkOptions(options: ResolvedOptions, problems: Problems): void {
  const { test, volumeControl } = options;
  const refuse = (field: string, message: string): void => problems.add(optionError(field, message));
  for (const field of Object.keys(SVR_DEFAULTS))
    if (test !== 'svr' && field in options) refuse(field, 'it is for --test svr only. Add that, or leave this out.');
  if (options.slopeShare && !hasSlope(test, volumeControl)) problems.add(noVolumeFitError());
  if (test === 'liebermeister') {
    if (options.covariates.length)
      refuse('covariates', 'liebermeister takes no covariates. Remove them, or use --test t.');
    if (volumeControl !== 'none')
      refuse('volumeControl', 'liebermeister cannot control for volume. Use none, or --test t.');
  } else if (volumeControl === 'dtlvc' && test !== 't')
    refuse('volumeControl', 'dtlvc works with --test t only. Use score or none.');
}

export function checkSampleFor(sample: Sample, { test, scoreType }: Pick<ResolvedOptions, 'test' | 'scoreType'>): void {
  checkSample(sample);
  checkScoreType(sample, { scoreType });
  const { score, subjects } = sample;
  if (test === 'svr' && subjects.length > MOST_SVR_SUBJECTS)
    throw optionError(
      'test',
      `svr takes at most ${count(MOST_SVR_SUBJECTS)} subjects, and there are ${count(subjects.length)}. Use t, or "voxelburst foci".`,
    );
  const levels = new Set(score.values).size;
  if (test === 'liebermeister' && levels !== 2) {
    throw optionError(
      'test',
      `liebermeister needs a score with two values, and ${quote(score.name)} has ${levels}. Use t or brunner-munzel.`,
    );
  }
}
