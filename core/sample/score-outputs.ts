// What the kinds that test lesions against a score all write for each score.
import type { Overlap } from '../cohort/patches.ts';
import type { Digest } from '../files/digests.ts';
import { underlayOf, type Underlay } from '../image/underlay.ts';
import type { Results } from '../job/results.ts';
import type { Summary } from '../job/summary.ts';
import { shufflerOf, shuffleTable } from '../permute/shuffle.ts';
import { unitNotes } from './coding.ts';
import { comparisonSentence, comparisonWarnings } from './comparison.ts';
import { directionWarnings } from './direction.ts';
import type { CohortOptions, WithSettled } from './options.ts';
import { fewEventsWarnings, type Typed } from './score-type.ts';
import { sampleFields, type CohortFacts, type Score } from './scores.ts';
import { mirrorNotes } from './sentences.ts';
import type { Compared, SampleFields } from './summary.ts';

type Scored = Score<
  WithSettled<CohortOptions> & Typed & { permutations: number; seed: number; savePermutations?: boolean }
>;

export function addPermutations(results: Results, { sample, options }: Scored, groups?: number[]): void {
  if (!options.savePermutations) return;
  const shuffler = shufflerOf(sample.subjects.length, options.seed, groups);
  results.add('permutations.tsv', shuffleTable(options.permutations, shuffler));
}

/** The image that maps are drawn on: the user's own, or else the overlap. The first score stores it for the viewer. */
export function addUnderlay(results: Results, { scoreIndex, display }: Scored, overlap: Overlap): Underlay {
  const underlay = display.underlay ?? underlayOf(overlap, overlap.counts);
  if (scoreIndex === 0) results.addUnderlay(underlay);
  return underlay;
}

interface Findings {
  /** Each patient's lesion volume and all observed statistics, from which the direction of the score is checked. */
  observed?: { volumes: number[]; statistics: ArrayLike<number> };
  compared?: Compared;
  /** The kind's own notes, which go before and after those on how the scores are corrected together. */
  notes?: string[];
  laterNotes?: string[];
  /** Warnings that the reader must see before all others. */
  urgent?: string[];
}

type SharedFields<S extends Scored> = SampleFields &
  Pick<S, 'options'> &
  Pick<Summary, 'inputs' | 'warnings' | 'warningsById'> & { notes: string[] };

/** The fields that the summaries of these kinds share: the sample, the notes and the warnings. */
export function sharedFields<S extends Scored>(
  { plan, sample, options, family, display }: S,
  cohort: CohortFacts & { inputs: Digest[]; warnings: string[] },
  { observed, compared, notes = [], laterNotes = [], urgent = [] }: Findings,
): SharedFields<S> {
  const direction = observed ? directionWarnings(sample, observed.volumes, observed.statistics) : [];
  return {
    options,
    inputs: cohort.inputs,
    ...sampleFields(sample, options, cohort),
    compared,
    longNames: display.atlas?.longNames,
    notes: [
      ...notes,
      ...(compared ? [comparisonSentence(compared)] : []),
      ...family,
      ...laterNotes,
      ...unitNotes(sample.score),
      ...mirrorNotes(options.mirror, cohort.mirrored),
    ],
    warnings: [
      ...urgent,
      ...display.warnings,
      ...comparisonWarnings(compared),
      ...direction,
      ...fewEventsWarnings(sample, options),
      ...plan.warnings,
      ...cohort.warnings,
    ],
    warningsById: direction.length ? { direction: direction[0] } : undefined,
  };
}
