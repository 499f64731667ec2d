import { seriesColour } from '../../report/colours.ts';
import { drawing, markup, type Drawing } from '../../report/markup.ts';
import type { Namer } from '../../report/namer.ts';
import { shortened } from '../../text.ts';
import type { PairRow } from './findings.ts';
import type { Network } from './network.ts';

const [WIDTH, RADIUS, LABEL_ROOM] = [900, 190, 230];
/** The regions with the strongest pairs are named. */
const MOST_REGIONS = 70;
const MOST_CHORDS = 1500;

/** The regions around a ring, as seen from above, with a chord for each tested pair. Those that `stand` are coloured by t. */
export function ringOf(
  { regions }: Network,
  rows: PairRow[],
  namer: Namer,
  stands: (row: PairRow) => boolean,
): Drawing {
  const strongest = rows.filter(({ t }) => t !== null).sort((a, b) => Math.abs(Number(b.t)) - Math.abs(Number(a.t)));
  const names = new Set([...new Set(strongest.flatMap(({ ends }) => ends))].slice(0, MOST_REGIONS));
  const shown = regions.filter(({ name }) => names.has(name));
  // Clockwise from the top: the right hemisphere from front to back, then the left from back to front.
  const inOrder = [
    ...shown.filter(({ x }) => x >= 0).sort((a, b) => b.y - a.y),
    ...shown.filter(({ x }) => x < 0).sort((a, b) => a.y - b.y),
  ];
  const angles = new Map(inOrder.map(({ name }, i) => [name, (360 * (i + 0.5)) / inOrder.length]));
  const middle = RADIUS + LABEL_ROOM;
  const pointOf = (name: string): string => {
    const angle = ((angles.get(name) as number) * Math.PI) / 180;
    return `${(WIDTH / 2 + RADIUS * Math.sin(angle)).toFixed(1)} ${(middle - RADIUS * Math.cos(angle)).toFixed(1)}`;
  };
  const drawn = strongest.filter(({ ends }) => ends.every((end) => names.has(end))).slice(0, MOST_CHORDS);
  const top = Math.abs(Number(drawn[0].t));
  const chords = drawn.toReversed().map((row) => {
    const [from, to] = row.ends.map(pointOf);
    const [colour, width] = stands(row)
      ? [seriesColour(Number(row.t) < 0 ? 2 : 0), (3.5 * Math.abs(Number(row.t))) / top]
      : ['#d5d9e0', 0.7];
    return markup`<path d="M${from}Q${WIDTH / 2} ${middle} ${to}" fill="none" stroke="${colour}" stroke-width="${width.toFixed(1)}" stroke-opacity=".8"/>`;
  });
  const marked = new Set(drawn.filter(stands).flatMap(({ ends }) => ends));
  const labels = [...angles].map(([name, angle]) => {
    const turned = angle > 180;
    return markup`<text transform="translate(${pointOf(name)}) rotate(${(angle + (turned ? 90 : -90)).toFixed(1)})" x="${turned ? -6 : 6}" y="4" text-anchor="${turned ? 'end' : 'start'}" font-size="11" font-weight="${marked.has(name) ? 700 : 400}">${shortened(namer.plain(name), 40)}</text>`;
  });
  return drawing('Pairs of regions', WIDTH, 2 * middle, [chords, labels]);
}
