import { seriesColour } from '../report/colours.ts';
import { drawing, Markup, markup, type Drawing } from '../report/markup.ts';
import type { Namer } from '../report/namer.ts';
import { scaleOf } from '../report/plot.ts';
import { shortened, significant } from '../text.ts';
import type { TestedRow } from './rows.ts';

export const ROW_WIDTH = 900;
const [LEFT, RIGHT, STEP] = [340, 880, 18];

/** The names, ticks and label of a plot with one row for each load, whose axis holds zero and these values. */
export function rowFrame(
  names: string[],
  values: number[],
  label: string,
): { x: ReturnType<typeof scaleOf>; yOf(row: number): number; frame: Markup; height: number } {
  const x = scaleOf({ label }, [0, ...values], LEFT, RIGHT);
  const bottom = STEP * (names.length + 0.5);
  const yOf = (row: number): number => Number((STEP * (row + 0.7)).toFixed(1));
  const ticks = x.ticks.map(
    (tick) =>
      markup`<path d="M${x.at(tick)} 0V${bottom + 4}" stroke="${tick === 0 ? '#1c2330' : '#e8ebf0'}"/><text x="${x.at(tick)}" y="${bottom + 17}" text-anchor="middle">${significant(tick, 6)}</text>`,
  );
  const rows = names.map(
    (name, row) => markup`<text x="${LEFT - 8}" y="${yOf(row) + 4}" text-anchor="end">${shortened(name, 54)}</text>`,
  );
  const frame = markup`${ticks}${rows}<text x="${(LEFT + RIGHT) / 2}" y="${bottom + 36}" text-anchor="middle">${label}</text>`;
  return { x, yOf, frame, height: bottom + 42 };
}

/** Each effect with its interval, filled where it survives. With `bothWays`, negative effects have a colour of their own. */
export function forestPlot(
  title: string,
  rows: TestedRow[],
  namer: Namer,
  alpha: number,
  label: string,
  bothWays = false,
): Drawing {
  const { x, yOf, frame, height } = rowFrame(
    rows.map(({ region }) => namer.plain(region)),
    rows.flatMap(({ interval }) => interval),
    label,
  );
  const marks = rows.map(({ effect, interval: [low, high], pFwer }, i) => {
    const [y, colour] = [yOf(i), seriesColour(pFwer > alpha ? 6 : bothWays && effect < 0 ? 2 : 0)];
    return markup`<path d="M${x.at(low)} ${y}H${x.at(high)}" stroke="${colour}" stroke-width="1.5"/><circle cx="${x.at(effect)}" cy="${y}" r="4" stroke="${colour}" stroke-width="1.5" fill="${pFwer <= alpha ? colour : '#fff'}"/>`;
  });
  return drawing(title, ROW_WIDTH, height, [frame, marks]);
}
