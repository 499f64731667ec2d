import type { Summary } from '../../job/summary.ts';
import type { Explanation } from '../../measures/explanation.ts';
import type { MeasureRow } from '../../measures/rows.ts';
import type { SampleFields } from '../../sample/scores.ts';
import type { ResolvedRegionsOptions } from './options.ts';

export interface RegionsSummary extends Summary, SampleFields {
  options: ResolvedRegionsOptions;
  df: number;
  /** The family-wise threshold on t. */
  threshold: number;
  regions: MeasureRow[];
  explanation: Explanation;
}
