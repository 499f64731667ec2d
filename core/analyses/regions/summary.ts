import type { Summary } from '../../job/summary.ts';
import type { SampleFields } from '../../study/scores.ts';
import { count, fixed, significant } from '../../text.ts';
import type { ResolvedRegionsOptions } from './options.ts';

/** A region that was not tested has nulls. */
export interface RegionRow {
  region: string;
  /** In whom it is damaged at all. */
  subjects: number;
  t: number | null;
  p: number | null;
  pFwer: number | null;
  q: number | null;
  /** The deficit that goes with losing all of it, or with one unit of a ready-made measure; and its uncorrected 95% interval. */
  effect: number | null;
  interval: [number, number] | null;
}

export interface RegionsSummary extends Summary, SampleFields {
  options: ResolvedRegionsOptions;
  df: number;
  /** The family-wise threshold on t. */
  threshold: number;
  regions: RegionRow[];
}

export type TestedRow = { [Key in keyof RegionRow]: NonNullable<RegionRow[Key]> };

/** The strongest first. */
export const testedAmong = (rows: RegionRow[]): TestedRow[] =>
  rows.filter((row): row is TestedRow => row.t !== null).sort((a, b) => a.p - b.p);

export const regionTable = (rows: TestedRow[]): string[][] => [
  ['Region', 'Damaged', 't', 'p', 'Family-wise p', 'q'],
  ...rows.map((row) => [
    row.region,
    count(row.subjects),
    fixed(row.t),
    ...[row.p, row.pFwer, row.q].map((p) => significant(p, 2)),
  ]),
];
