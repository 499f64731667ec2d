import type { Exclusion } from '../cohort/match.ts';
import type { Analysis, Job } from '../job/analysis.ts';
import { readDisplay, type Display } from '../job/display.ts';
import type { DisplayOptions } from '../job/options.ts';
import type { Whole } from '../job/parts.ts';
import type { Results } from '../job/results.ts';
import { mergeInShares, type PartWriter } from '../job/shares.ts';
import type { Summary } from '../job/summary.ts';
import { codingOf, type Coding } from './coding.ts';
import type { CohortOptions, Settled, WithSettled } from './options.ts';
import { loadPlan, type Plan } from './plan.ts';
import type { Sample } from './sample.ts';

type Studied = WithSettled<CohortOptions> & DisplayOptions;
type About = Pick<Whole, 'kind' | 'title'>;

/** One result for each score: in the folder itself if there is one, else each in a subfolder. */
export const mergeScores = <Given, Options extends Studied>(
  about: About,
  table: PartWriter<Given>['table'],
  mergeScore: (job: Job<Given>, score: Score<Options>, results: Results) => Promise<Summary>,
): Omit<Analysis<Given>, 'stages'> =>
  mergeInShares<Given>(
    async (job) => {
      const { samples, options } = await loadPlan(job);
      return samples.length === 1 ? undefined : { ...about, options, names: options.score, heading: 'Score' };
    },
    {
      table,
      async rest(job, part, results) {
        const plan = await loadPlan<Options>(job);
        const display = await readDisplay(await job.files(), plan.options);
        const sample = plan.samples[part];
        const options = { ...plan.options, score: [sample.score.name] };
        return mergeScore(job, { plan, part, sample, options, display }, results);
      },
    },
  );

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
