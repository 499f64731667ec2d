import { rounded } from '../inference/maps.ts';
import { effectCell, effectHeading, hasOdds, oddsHeader, oddsValues } from '../report/effect-words.ts';
import { pCell } from '../report/p-values.ts';
import { testDesign } from '../sample/design.ts';
import { NO_ODDS, oddsFitter } from '../sample/odds.ts';
import type { Sample } from '../sample/sample.ts';
import { scoreTypeOf } from '../sample/score-type.ts';
import type { Odds } from '../schemas.ts';
import { criticalValue, logPOf } from '../stats/distributions.ts';
import { adjustedP } from '../stats/fdr.ts';
import { NullDistribution, oneTailed } from '../stats/fwer.ts';
import { writeTsv } from '../table/write.ts';
import { capitalised, count, fixed, plural, significant } from '../text.ts';
import { damagedIn, type Found, type Measure } from './measures.ts';
import type { MeasureOptions } from './options.ts';
import type { MeasureRow } from './summary.ts';
import type { MeasureTests } from './tests.ts';

export type TestedRow = { [Key in keyof Omit<MeasureRow, keyof Odds>]: NonNullable<MeasureRow[Key]> } & Partial<Odds>;

export const untestedRow = (measure: Measure): MeasureRow => ({
  region: measure.name,
  subjects: damagedIn(measure),
  t: null,
  p: null,
  pFwer: null,
  q: null,
  effect: null,
  interval: null,
  pParametric: null,
});

/** Without `reached`, the counts of `measureEngine`, p and q are parametric. */
export function rowsOf(
  { measures, tested, t, effects, df }: MeasureTests,
  largest: NullDistribution,
  tails: number,
  reached?: Uint32Array,
): MeasureRow[] {
  const parametric = Array.from(t.map(logPOf(df, tails)), Math.exp);
  const p = reached ? Array.from(reached, (times) => (1 + times) / (1 + largest.values.length)) : parametric;
  const [q, critical] = [adjustedP(p), criticalValue(0.05, df, 2)];
  const rows = measures.map(untestedRow);
  tested.forEach((m, k) => {
    const { slope, se } = effects[k];
    rows[m] = {
      ...rows[m],
      t: t[k],
      p: p[k],
      pFwer: largest.p(tails === 2 ? Math.abs(t[k]) : t[k]),
      q: q[k],
      effect: slope,
      interval: [slope - critical * se, slope + critical * se],
      pParametric: parametric[k],
    };
  });
  return tails === 2 ? rows : rows.map(oneTailedRow);
}

/** In a one-tailed test, nothing with t ≤ 0 survives any correction. */
export const oneTailedRow = (row: MeasureRow): MeasureRow =>
  row.t === null ? row : { ...row, pFwer: oneTailed(Number(row.pFwer), row.t), q: oneTailed(Number(row.q), row.t) };

/** Each odds ratio is a fit of its own, so in a very wide table only the strongest rows get one. */
const MOST_ODDS = 2000;

/** Adds the odds ratios, for a binary or an ordinal score. */
export function withOdds(
  rows: MeasureRow[],
  { sample, volumes, measures }: Found & { sample: Sample },
  options: MeasureOptions,
): MeasureRow[] {
  const oddsOf = oddsFitter(testDesign(sample, volumes, options.volumeControl), scoreTypeOf(sample, options));
  if (!oddsOf) return rows;
  const strongest = new Set<MeasureRow>(testedAmong(rows).slice(0, MOST_ODDS));
  return rows.map((row, m) => ({ ...row, ...(strongest.has(row) ? oddsOf(measures[m].values) : NO_ODDS) }));
}

/** The strongest first. */
export const testedAmong = (rows: MeasureRow[]): TestedRow[] =>
  rows.filter((row): row is TestedRow => row.t !== null).sort((a, b) => a.pParametric - b.pParametric);

const short = (value: number | null): number | null => value && rounded(value, 9);

export const rowsTsv = (noun: string, rows: MeasureRow[]): Uint8Array =>
  writeTsv(
    [noun, 'subjects', 't', 'p', 'p_fwer', 'q', 'p_parametric', ...oddsHeader(rows[0])],
    rows.map((row) => [
      row.region,
      row.subjects,
      ...[row.t, row.p, row.pFwer, row.q, row.pParametric, ...oddsValues(row)].map(short),
    ]),
  );

/** Each subject's value of each measure. */
export const measuresTsv = ({ sample, measures }: Pick<MeasureTests, 'sample' | 'measures'>): Uint8Array =>
  writeTsv(
    ['id', ...measures.map(({ name }) => name)],
    sample.subjects.map(({ id }, s) => [id, ...measures.map(({ values }) => short(values[s]))]),
  );

export const measureTable = (heading: string, rows: TestedRow[], permutations: number): string[][] => [
  [heading, 'Damaged', 't', 'p', 'Family-wise p', 'q', ...(hasOdds(rows[0]) ? [effectHeading(rows[0])] : [])],
  ...rows.map((row) => [
    row.region,
    count(row.subjects),
    fixed(row.t),
    row.p === row.pParametric ? significant(row.p, 2) : pCell(row.p, permutations),
    pCell(row.pFwer, permutations),
    significant(row.q, 2),
    ...(hasOdds(row) ? [effectCell(row)] : []),
  ]),
];

const ROWS_PRINTED = 10;

/** The short table of a summary, and the sentence on how many survive. */
export function overviewOf(
  noun: string,
  rows: MeasureRow[],
  least: number,
  threshold: number,
  { alpha, permutations }: { alpha: number; permutations: number },
): { table: string[][]; note: string } {
  const tested = testedAmong(rows);
  const kept = tested.filter(({ pFwer }) => pFwer <= alpha).length;
  const untested = rows.length - tested.length;
  return {
    table: measureTable(
      capitalised(noun),
      tested.slice(0, Math.max(ROWS_PRINTED, Math.min(kept, 5 * ROWS_PRINTED))),
      permutations,
    ),
    note:
      `${count(kept)} of ${plural(tested.length, `tested ${noun}`)} ${kept === 1 ? 'survives' : 'survive'} family-wise correction at ${alpha} (t > ${fixed(threshold)}).` +
      (untested
        ? ` ${count(untested)} more, damaged in fewer than ${least} subjects or in all alike, ${untested === 1 ? 'was' : 'were'} not tested.`
        : ''),
  };
}
