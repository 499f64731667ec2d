import { range } from '../arrays.ts';
import { countSides } from '../cohort/hemispheres.ts';
import type { Analysis, Job, JobView } from '../job/analysis.ts';
import { readDisplay, type Display } from '../job/display.ts';
import type { DisplayOptions } from '../job/options.ts';
import { aloneNote, jointNote, type Whole } from '../job/parts.ts';
import type { Results } from '../job/results.ts';
import { mergeInShares, type Outputs } from '../job/shares.ts';
import type { Summary } from '../job/summary.ts';
import { directionSentence } from '../report/direction-words.ts';
import type { Content } from '../report/page.ts';
import { codingOf } from './coding.ts';
import { comparisonSentence, dissociationOf } from './comparison.ts';
import { deficitOption, directionsOf } from './direction.ts';
import type { CohortOptions, FamilyOptions, Settled, WithSettled } from './options.ts';
import { loadPlan, optionsOf, type Plan } from './plan.ts';
import type { Sample } from './sample.ts';
import { eventsOf, scoreTypeOf, type Typed } from './score-type.ts';
import type { SampleFields } from './summary.ts';

type Studied = WithSettled<CohortOptions> & FamilyOptions & DisplayOptions;

/** What a kind gives the merge of its scores. */
export interface ScoreWriter<GivenOptions, Options>
  extends Pick<Whole, 'kind' | 'title'>, Pick<Outputs<GivenOptions>, 'table'> {
  mergeScore(job: Job<GivenOptions>, score: Score<Options>, results: Results): Promise<Summary>;
  /** How to correct the scores together, for a kind that can. */
  advice?: string;
  /** Draws both directions of a comparison, from their parts and their summaries. */
  drawComparison?(job: Job<GivenOptions>, parts: number[], summaries: Summary[]): Promise<Content>;
}

const comparedScores = (samples: Sample[]): number[] =>
  range(samples.length).filter((scoreIndex) => samples[scoreIndex].compared);

/** The two directions of a comparison are one question, and always share a threshold. */
const jointAmong = ({ joint }: FamilyOptions, samples: Sample[]): number[] =>
  joint && samples.length > 1 ? range(samples.length) : comparedScores(samples);

/** How many nulls one task may have to join. */
export const jointCount = (options: FamilyOptions, samples: Sample[]): number =>
  jointAmong(options, samples).length || 1;

export async function jointScores(job: JobView<unknown>): Promise<number[]> {
  const { options, samples } = await loadPlan<Studied>(job);
  return jointAmong(options, samples);
}

/** How the samples are corrected, where there are several. Without a `part`, it speaks for all. */
function familyNotes({ options, samples }: Plan<Studied>, scoreIndex?: number): string[] {
  const joined = jointAmong(options, samples);
  const alone = samples.length - joined.length;
  const idsOf = (one: number): string => samples[one].subjects.map(({ id }) => id).join();
  const sameOrders = joined.every((one) => idsOf(one) === idsOf(joined[0]));
  const names = joined.map((one) => samples[one].score.name);
  return [
    ...(joined.length && (scoreIndex === undefined || joined.includes(scoreIndex))
      ? [
          jointNote(names) +
            (sameOrders ? '' : ' Their subjects differ, so each was shuffled apart, which errs on the safe side.'),
        ]
      : []),
    ...(alone && samples.length > 1 && (scoreIndex === undefined || !joined.includes(scoreIndex))
      ? [aloneNote('score')]
      : []),
  ];
}

/** How the results of several scores stand together; nothing where there is one. */
export function wholeOfScores<GivenOptions>(
  plan: Plan<Studied>,
  {
    kind,
    title,
    advice,
    drawComparison,
  }: Pick<ScoreWriter<GivenOptions, unknown>, 'kind' | 'title' | 'advice' | 'drawComparison'>,
): Whole<GivenOptions> | undefined {
  const { samples, options } = plan;
  if (samples.length === 1) return undefined;
  const parts = comparedScores(samples);
  const overview: Whole<GivenOptions>['overview'] = async (merging, summaries) => {
    const own = parts.map((scoreIndex) => summaries[scoreIndex] as Summary & Required<SampleFields>);
    const { verdict, doubleDissociation } = dissociationOf(own.map(({ compared }) => compared));
    const withheld = own.some(({ compared }) => compared.withheld);
    return {
      answer: withheld ? verdict : `${verdict} ${directionSentence(own[0].directions)}`,
      notes: [comparisonSentence(own[0].compared)],
      fields: { doubleDissociation },
      figure: !withheld && (await drawComparison?.(merging, parts, own)),
    };
  };
  return {
    kind,
    title,
    options,
    names: samples.map(({ score }) => score.name),
    heading: 'Score',
    notes: [...familyNotes(plan), ...(advice && !options.joint && samples.length > parts.length ? [advice] : [])],
    overview: parts.length ? overview : undefined,
  };
}

/** What one score of a plan is analysed with, and how its run is repeated. */
export function scoreOf<Options extends Studied>(
  plan: Plan<Options>,
  scoreIndex: number,
): Omit<Score<Options>, 'display'> {
  const sample = plan.samples[scoreIndex];
  const own = optionsOf(plan, scoreIndex);
  const { name, deficit } = sample.score;
  const options = { ...own, score: [name], deficit, compare: sample.compared && own.compare };
  const comparison = (): Options => ({
    ...own,
    score: [],
    deficit: deficitOption(plan.samples[comparedScores(plan.samples)[0]].compared ?? []),
  });
  const command = own.joint ? own : sample.compared ? comparison() : options;
  return { plan, scoreIndex, sample, options, command, family: familyNotes(plan, scoreIndex) };
}

/** One result for each score: in the folder itself if there is one, else each in a subfolder. */
export const mergeScores = <GivenOptions, Options extends Studied>(
  writer: ScoreWriter<GivenOptions, Options>,
): Required<Omit<Analysis<GivenOptions>, 'stages'>> =>
  mergeInShares<GivenOptions>(async (job) => wholeOfScores(await loadPlan<Options>(job), writer), {
    table: writer.table,
    async result(job, scoreIndex, results) {
      const plan = await loadPlan<Options>(job);
      const display = await readDisplay(await job.files(), plan.options);
      return writer.mergeScore(job, { ...scoreOf(plan, scoreIndex), display }, results);
    },
  });

export interface Score<Options> {
  plan: Plan<Options>;
  scoreIndex: number;
  sample: Sample;
  options: Options;
  /** The options that give this result again, which name any scores that it was corrected with. */
  command: Options;
  /** How it was corrected for the other scores, if there are any. */
  family: string[];
  display: Display;
}

/** What a kind's preparation found out about the cohort. */
export interface CohortFacts {
  groups?: number[];
  mirrored?: string[];
  leftShares?: number[];
  lowerMinLesions?: number;
}

export function sampleFields(
  sample: Sample,
  options: Pick<Settled, 'strata'> & Typed,
  { groups, mirrored, leftShares, lowerMinLesions }: CohortFacts,
): SampleFields {
  const { subjects, excluded, score, compared, covariates } = sample;
  return {
    subjects: { used: subjects.map(({ id }) => id), excluded, mirrored },
    directions: directionsOf(compared ?? [score]),
    unit: score.unit,
    scoreType: scoreTypeOf(sample, options),
    events: eventsOf(sample, options),
    sides: leftShares && countSides(leftShares),
    covariates: covariates.map(codingOf),
    strata: options.strata === 'none' ? null : new Set(groups).size,
    lowerMinLesions,
  };
}
