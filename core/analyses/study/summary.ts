import type { Summary } from '../../job/summary.ts';
import type { Explanation } from '../../measures/explanation.ts';
import type { MeasureRow } from '../../measures/rows.ts';
import type { Answered } from '../../report/answer.ts';
import type { Figure } from '../../report/html.ts';
import type { SampleFields } from '../../sample/scores.ts';
import type { Accuracy } from '../../stats/accuracy.ts';
import type { MemberName, ResolvedStudyOptions } from './options.ts';
import type { Replication } from './robustness.ts';

/** The overall test, repeated in another way. */
export interface Retest {
  p: number;
  survives: boolean;
  /** Set where there was nothing to test. The check has then neither passed nor failed. */
  made?: false;
}

export interface Robustness {
  /** The patients without any one of whom the finding would fail. */
  decisive: string[];
  /** The scores that are far out of line with the rest, or with what the lesion predicts. */
  outliers: { id: string; score: number; from: 'the other scores' | 'its prediction' }[];
  ranks: Retest;
  minLesions: Retest & { least: number };
  /** Null without a finding, or with too few patients. */
  halves: { each: Replication[]; survives: boolean } | null;
  /** A sentence for each check, and whether it gives a reason to doubt the answer. */
  lines: { text: string; doubt: boolean }[];
}

export interface Analysed {
  kind: MemberName;
  state: 'done' | 'left out' | 'failed';
  /** Its results for this score, from the top of the study's. */
  folder?: string;
  /** Its own p, for this one test. */
  p?: number;
  reason?: string;
}

export interface StudySummary extends Summary, SampleFields {
  options: ResolvedStudyOptions;
  answer: string;
  /** Whether location matters, over all the tests. */
  p: number;
  analyses: Analysed[];
  /** It has no sets unless `p` passes. */
  explanation: Explanation;
  prediction: (Accuracy & { model: MemberName }) | null;
  /** The effect in the median tested voxel that would have passed, with this probability. */
  detectable: { power: number; median: number } | null;
  coverage: { least: number; lesionedMl: number; testedMl: number };
  robustness: Robustness;
  picture?: { file: string; caption: string };
}

export type Findings = Omit<StudySummary, 'format' | 'version' | 'files'>;

/** What a study reads of its kinds' summaries. */
export interface MemberSummary extends Summary, SampleFields, Pick<Answered, 'detectable'> {
  regions?: MeasureRow[];
  bundles?: MeasureRow[];
  explanation?: Explanation;
  tractogram?: { name: string; sha256: string; streamlines: number };
  centre?: { ml: number; position: number[] } | null;
}

export type MemberResults = Partial<Record<MemberName, MemberSummary & { figures: Figure[] }>>;
