import { range } from '../arrays.ts';
import { seriesColour } from '../report/colours.ts';
import { hasOdds } from '../report/effect-words.ts';
import { drawing, Markup, markup, type Drawing } from '../report/markup.ts';
import type { Namer } from '../report/namer.ts';
import { scaleOf } from '../report/plot.ts';
import { count, decimal, shortened, significant } from '../text.ts';
import type { TestedRow } from './rows.ts';

export const ROW_WIDTH = 900;
const [LEFT, RIGHT, STEP] = [340, 880, 18];

/** The names, ticks and label of a plot with one row for each name, whose axis holds zero and these values. */
export function rowFrame(
  names: string[],
  values: number[],
  label: string,
  ticks?: { at: number; text: string }[],
): { x: ReturnType<typeof scaleOf>; yOf(row: number): number; frame: Markup; height: number } {
  const x = scaleOf({ label, ticks: ticks?.map(({ at }) => at) }, [0, ...values], LEFT, RIGHT);
  const bottom = STEP * (names.length + 0.5);
  const yOf = (row: number): number => Number((STEP * (row + 0.7)).toFixed(1));
  const marks = x.ticks.map(
    (tick, i) =>
      markup`<path d="M${x.at(tick)} 0V${bottom + 4}" stroke="${tick === 0 ? '#1c2330' : '#e8ebf0'}"/><text x="${x.at(tick)}" y="${bottom + 17}" text-anchor="middle">${ticks?.[i].text ?? significant(tick, 6)}</text>`,
  );
  const rows = names.map(
    (name, row) => markup`<text x="${LEFT - 8}" y="${yOf(row) + 4}" text-anchor="end">${shortened(name, 54)}</text>`,
  );
  const frame = markup`${marks}${rows}<text x="${(LEFT + RIGHT) / 2}" y="${bottom + 36}" text-anchor="middle">${label}</text>`;
  return { x, yOf, frame, height: bottom + 42 };
}

export interface ForestRow {
  name: string;
  estimate: number;
  interval: number[];
  colour: string;
  filled: boolean;
}

/** Odds ratios are drawn between these powers of ten, and anything beyond is cut off there. */
const MOST_POWERS = 4;

/** Estimates with their intervals. Odds ratios are `logarithmic`. */
export function intervalPlot(title: string, rows: ForestRow[], label: string, logarithmic = false): Drawing {
  const scaled = (value: number): number =>
    logarithmic ? Math.min(MOST_POWERS, Math.max(-MOST_POWERS, Math.log10(value))) : value;
  const ends = rows.flatMap(({ interval }) => interval.map(scaled));
  const [least, greatest] = [Math.floor(Math.min(0, ...ends)), Math.ceil(Math.max(0, ...ends))];
  const powers = logarithmic ? range(greatest - least + 1).map((k) => least + k) : undefined;
  const ticks = powers?.map((at) => ({ at, text: at < 0 ? decimal(10 ** at) : count(10 ** at) }));
  const { x, yOf, frame, height } = rowFrame(
    rows.map(({ name }) => name),
    powers ?? ends,
    label,
    ticks,
  );
  const marks = rows.map(
    ({ estimate, interval: [low, high], colour, filled }, i) =>
      markup`<path d="M${x.at(scaled(low))} ${yOf(i)}H${x.at(scaled(high))}" stroke="${colour}" stroke-width="1.5"/><circle cx="${x.at(scaled(estimate))}" cy="${yOf(i)}" r="4" stroke="${colour}" stroke-width="1.5" fill="${filled ? colour : '#fff'}"/>`,
  );
  return drawing(title, ROW_WIDTH, height, [frame, marks]);
}

/** Each effect or odds ratio, filled where it survives. With `bothWays`, negative effects have a colour of their own. */
export function forestPlot(
  title: string,
  rows: TestedRow[],
  namer: Namer,
  alpha: number,
  label: string,
  bothWays = false,
): Drawing {
  const drawn = rows.flatMap((row): ForestRow[] => {
    const [estimate, interval] = hasOdds(row) ? [row.oddsRatio, row.oddsRatioInterval] : [row.effect, row.interval];
    const colour = seriesColour(row.pFwer > alpha ? 6 : bothWays && row.effect < 0 ? 2 : 0);
    return typeof estimate === 'number' && interval
      ? [{ name: namer.plain(row.region), estimate, interval, colour, filled: row.pFwer <= alpha }]
      : [];
  });
  return intervalPlot(title, drawn, label, hasOdds(rows[0]));
}
