import type { Exclusion } from '../cohort/match.ts';
import type { Job } from '../job/analysis.ts';
import { readDisplay, type Display } from '../job/display.ts';
import type { DisplayOptions } from '../job/options.ts';
import { mergeParts } from '../job/parts.ts';
import { Results } from '../job/results.ts';
import type { Summary } from '../job/summary.ts';
import { codingOf, type Coding } from './coding.ts';
import type { CohortOptions, Settled, WithSettled } from './options.ts';
import { loadPlan, type Plan } from './plan.ts';
import type { Sample } from './sample.ts';

/** One result for each score: in the folder itself if there is one, else each in a subfolder. */
export async function mergeScores<Options extends WithSettled<CohortOptions> & DisplayOptions>(
  job: Job<unknown>,
  results: Results,
  { kind, title }: { kind: string; title: string },
  mergeScore: (score: Score<Options>, results: Results) => Promise<Summary>,
): Promise<Summary> {
  const plan = await loadPlan<Options>(job);
  const display = await readDisplay(await job.files(), plan.options);
  const mergePart = (part: number, inner: Results): Promise<Summary> => {
    const sample = plan.samples[part];
    return mergeScore({ plan, part, sample, options: { ...plan.options, score: [sample.score.name] }, display }, inner);
  };
  if (plan.samples.length === 1) return mergePart(0, results);
  return mergeParts(
    job,
    results,
    { kind, title, options: plan.options, names: plan.options.score, heading: 'Score' },
    mergePart,
  );
}

export interface Score<Options> {
  plan: Plan<Options>;
  part: number;
  sample: Sample;
  options: Options;
  display: Display;
}

/** What a summary says of who was analysed. */
export interface SampleFields {
  subjects: { used: string[]; excluded: Exclusion[]; mirrored?: string[] };
  /** The unit that the score was read in, where its cells name one. */
  unit?: string;
  covariates: Coding[];
  /** How many strata the subjects were shuffled in; null without strata. */
  strata: number | null;
}

export const sampleFields = (
  { subjects, excluded, score, covariates }: Sample,
  { strata }: Pick<Settled, 'strata'>,
  { groups, mirrored }: { groups?: number[]; mirrored?: string[] },
): SampleFields => ({
  subjects: { used: subjects.map(({ id }) => id), excluded, mirrored },
  unit: score.unit,
  covariates: covariates.map(codingOf),
  strata: strata === 'none' ? null : new Set(groups).size,
});
