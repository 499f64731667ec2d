// Effects in tables and sentences. Those of a binary or an ordinal score are given as odds ratios.
import { count, percent, significant } from '../text.ts';

interface WithOdds {
  oddsRatio?: number | null;
  oddsRatioInterval?: number[] | null;
}

export const hasOdds = (row?: WithOdds): boolean => row?.oddsRatio !== undefined;

/** Very large and very small ratios say only that the data set no limit. */
const ratio = (value: number): string =>
  value > 9999
    ? 'over 9,999'
    : value < 0.001
      ? 'under 0.001'
      : value >= 1000
        ? count(Number(value.toPrecision(3)))
        : significant(value, value < 10 ? 2 : 3);

type WithEffect = WithOdds & { effect: number | null; interval?: number[] | null };

/** An estimate and its interval as text: the odds ratio where there is one, and else the deficit in the score's units. */
function estimateOf(row: WithOdds & Partial<WithEffect>): [string, string] | undefined {
  const [estimate, interval] = hasOdds(row) ? [row.oddsRatio, row.oddsRatioInterval] : [row.effect, row.interval];
  const shown = (value: number): string => (hasOdds(row) ? ratio(value) : significant(value));
  return typeof estimate === 'number' && interval ? [shown(estimate), interval.map(shown).join(' to ')] : undefined;
}

/** Such as "3.1 (1.3 to 7.1)". */
export function effectCell(row: WithOdds & Partial<WithEffect>): string {
  const estimate = estimateOf(row);
  return estimate ? `${estimate[0]} (${estimate[1]})` : 'no estimate';
}

export const effectHeading = (row?: WithOdds): string => `${hasOdds(row) ? 'Odds ratio' : 'Effect'} (95% interval)`;

/** Such as "odds ratio 3.1, 95% interval 1.3 to 7.1". */
export function effectInWords(row: WithEffect): string {
  const [estimate, noun] = [estimateOf(row), hasOdds(row) ? 'odds ratio' : 'effect'];
  return estimate ? `${noun} ${estimate[0]}, 95% interval ${estimate[1]}` : `no finite ${noun}`;
}

/** The columns of a TSV file. */
export const oddsHeader = (row?: WithOdds): string[] =>
  hasOdds(row) ? ['odds_ratio', 'odds_ratio_low', 'odds_ratio_high'] : [];

export const oddsValues = (row: WithOdds): (number | null)[] =>
  hasOdds(row) ? [row.oddsRatio ?? null, ...(row.oddsRatioInterval ?? [null, null])] : [];

export interface DetectableEffect {
  power: number;
  /** In the median tested voxel: in residual standard deviations, and in the score's units or as a difference in risk. */
  median: number;
  inScoreUnits?: number;
}

/** What could have been found, in terms that suit the score. */
export function powerInWords(
  { power, median, inScoreUnits }: DetectableEffect,
  { scoreType, unit }: { scoreType?: string; unit?: string },
): string {
  const isRisk = scoreType === 'binary' && inScoreUnits !== undefined;
  if (isRisk && inScoreUnits > 1)
    return 'In a typical tested voxel, even a difference in risk of 100 percentage points could have been missed.';
  const effect = isRisk
    ? `A difference in risk of ${Math.round(100 * inScoreUnits)} percentage points`
    : `An effect of ${significant(median, 2)} standard deviations${inScoreUnits ? ` (${significant(inScoreUnits, 2)} ${unit ?? 'on the score'})` : ''}`;
  return `${effect} in a typical tested voxel had a chance of ${percent(power)} to be found. Smaller effects are not ruled out.`;
}
