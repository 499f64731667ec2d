import type { Summary } from '../../job/summary.ts';
import type { Explanation } from '../../measures/explanation.ts';
import type { MeasureRow } from '../../measures/rows.ts';
import type { SampleFields } from '../../sample/scores.ts';
import type { Accuracy } from '../../stats/accuracy.ts';
import type { PairFindings, StreamlineFwer } from './findings.ts';
import type { ResolvedDisconnectionOptions } from './options.ts';

export interface DisconnectionSummary extends Summary, SampleFields {
  options: ResolvedDisconnectionOptions;
  answer: string;
  tractogram: { name: string; sha256: string; streamlines: number; bundles: number };
  df: number;
  /** The bundles' family-wise threshold on t; null where none was tested. */
  threshold: number | null;
  bundles: MeasureRow[];
  streamlines: { tested: number; largestT: number | null; fwer: StreamlineFwer[] };
  /** With an atlas. */
  pairs?: PairFindings;
  /** Absent where no bundle was tested. */
  explanation?: Explanation;
  prediction: Accuracy | null;
}

export type Findings = Omit<DisconnectionSummary, 'format' | 'version' | 'files'>;
