import { extent } from '../arrays.ts';
import { count, significant } from '../text.ts';
import { drawing, markup, Markup, type Drawing } from './markup.ts';

// A few kinds of SVG chart, drawn without a DOM so that a worker can make them.

export type Point = [number, number];

export interface Series {
  colour: string;
  /** Shown in the legend. */
  name?: string;
  points: Point[];
  style: 'line' | 'dashed' | 'area' | 'dots' | 'line and dots';
  /** Text beside each point. */
  notes?: string[];
  /** The ends of a vertical bar through each point. */
  bars?: Point[];
  /** Of the dots, where it should not follow from their number. */
  radius?: number;
}

export interface Axis {
  label: string;
  log?: boolean;
  domain?: Point;
  ticks?: number[];
  /** For a horizontal axis of groups: the text of each tick. */
  names?: string[];
}

const WIDTH = 440;
const LEFT = 62;
const RIGHT = WIDTH - 14;
const PLOT_HEIGHT = 240;
const LEGEND_LINE = 16;

export function scaleOf(
  { log, domain, ticks }: Axis,
  values: number[],
  from: number,
  to: number,
): { at(value: number): number; ticks: number[] } {
  const warp = log ? Math.log10 : (x: number): number => x;
  let [low, high] = extent((domain ?? values).map(warp).filter(Number.isFinite));
  if (!(low <= high)) [low, high] = [0, 1];
  const margin = domain && low < high ? 0 : 0.07 * (high - low) || 0.5;
  [low, high] = [low - margin, high + margin];
  const rough = (high - low) / 6;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(log ? 1 : 0, power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10));
  const even: number[] = [];
  for (let i = Math.ceil(low / step - 1e-9); i * step <= high + 1e-9 * step && even.length < 20; i++)
    even.push(log ? 10 ** (i * step) : i * step);
  return {
    at: (value) => Number((from + ((warp(value) - low) / (high - low)) * (to - from)).toFixed(1)),
    ticks:
      ticks ??
      (even.length > 1 || !log
        ? even
        : [low + margin, high - margin].map((power10) => Number((10 ** power10).toPrecision(2)))),
  };
}

const tickText = (value: number): string =>
  value !== 0 && Math.abs(value) < 0.99e-4
    ? value.toExponential(0)
    : Math.abs(value) >= 1000
      ? count(value)
      : significant(value, 6);

export function plot(title: string, xAxis: Axis, yAxis: Axis, series: Series[]): Drawing {
  const { legend, top } = legendOf(series);
  const bottom = top + PLOT_HEIGHT;
  const x = scaleOf(
    xAxis,
    series.flatMap(({ points }) => points.map((point) => point[0])),
    LEFT,
    RIGHT,
  );
  const y = scaleOf(
    yAxis,
    series.flatMap(({ points, bars = [] }) => [...points.map((point) => point[1]), ...bars.flat()]),
    bottom,
    top,
  );
  const marks = series.map(({ colour, points, style, notes, bars, radius = points.length > 30 ? 2.2 : 3.8 }) => {
    const placed = points.map(([px, py]) => [x.at(px), y.at(py)]);
    const path = `M${placed.map((point) => point.join(' ')).join('L')}`;
    return [
      style === 'area' && markup`<path d="${path}" fill="${colour}" fill-opacity=".25" stroke="${colour}"/>`,
      (style.startsWith('line') || style === 'dashed') &&
        markup`<path d="${path}" fill="none" stroke="${colour}" stroke-width="1.5" stroke-dasharray="${style === 'dashed' ? '5 4' : 'none'}"/>`,
      bars?.map(
        ([low, high], i) =>
          markup`<path d="M${placed[i][0]} ${y.at(low)}V${y.at(high)}" stroke="${colour}" stroke-width="1.5"/>`,
      ),
      style.endsWith('dots') &&
        placed.map(
          ([cx, cy]) => markup`<circle cx="${cx}" cy="${cy}" r="${radius}" fill="${colour}" fill-opacity=".8"/>`,
        ),
      notes?.map((note, i) => {
        const side = placed[i][0] > (LEFT + RIGHT) / 2 ? -1 : 1;
        return markup`<text x="${placed[i][0] + 8 * side}" y="${placed[i][1] + 4}" text-anchor="${side < 0 ? 'end' : 'start'}" font-size="11" stroke="#fff" stroke-width="3" paint-order="stroke">${note}</text>`;
      }),
    ];
  });
  const body = markup`${legend}
${y.ticks.map((tick) => markup`<path d="M${LEFT} ${y.at(tick)}H${RIGHT}" stroke="#e8ebf0"/><text x="${LEFT - 6}" y="${y.at(tick) + 4}" text-anchor="end">${tickText(tick)}</text>`)}
${x.ticks.map((tick, i) => markup`<path d="M${x.at(tick)} ${bottom}v4" stroke="#1c2330"/><text x="${x.at(tick)}" y="${bottom + 17}" text-anchor="middle">${xAxis.names?.[i] ?? tickText(tick)}</text>`)}
${marks}<path d="M${LEFT} ${top}V${bottom}H${RIGHT}" fill="none" stroke="#1c2330"/>
<text x="${(LEFT + RIGHT) / 2}" y="${bottom + 36}" text-anchor="middle">${xAxis.label}</text>
<text transform="translate(12 ${(top + bottom) / 2}) rotate(-90)" text-anchor="middle">${yAxis.label}</text>`;
  return drawing(title, WIDTH, bottom + 42, body, 'plot');
}

function legendOf(series: Series[]): { legend: Markup[]; top: number } {
  let [x, y] = [LEFT, 12];
  const legend = series.flatMap(({ name, colour }) => {
    if (!name) return [];
    const width = 26 + 6.2 * name.length;
    if (x > LEFT && x + width > WIDTH) [x, y] = [LEFT, y + LEGEND_LINE];
    x += width;
    return markup`<rect x="${x - width}" y="${y - 9}" width="10" height="10" fill="${colour}"/><text x="${x - width + 14}" y="${y}">${name}</text>`;
  });
  return { legend, top: y + 12 };
}

/** Permutation against FDR thresholds on equal axes, with a dashed line where the two agree. */
export function agreementPlot(title: string, symbol: string, series: Series[]): Drawing {
  const [least, greatest] = extent(series.flatMap(({ points }) => points.flat()));
  const domain: Point = [Math.floor(2 * least - 0.3) / 2, Math.ceil(2 * greatest + 0.3) / 2];
  const line: Series = { colour: '#777777', style: 'dashed', points: domain.map((at) => [at, at]) };
  return plot(
    title,
    { label: `Permutation threshold (${symbol})`, domain },
    { label: `FDR threshold (${symbol})`, domain },
    [line, ...series],
  );
}
