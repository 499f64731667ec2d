import { countBelow, range } from '../arrays.ts';
import { MOST_OUTSIDE, shareOutsideBrain } from '../cohort/outside-brain.ts';
import { forEachRow, leftShare, volumeOf, type Runs } from '../cohort/runs.ts';
import { millilitres, vector, type Grid } from '../image/grid.ts';
import { nearestVoxel } from '../image/sample.ts';
import { sidesAreKnown } from '../image/space.ts';
import type { Underlay } from '../image/underlay.ts';
import { percent } from '../text.ts';
import { along, seriesColour, type Rgb } from './colours.ts';
import type { Drawing } from './markup.ts';
import { figure, type Figure } from './page.ts';
import { plot } from './plot.ts';
import { pngUrl } from './png.ts';
import { anatomicalAxes, cut } from './slices.ts';

/** One patient's lesion at a glance. */
export interface Portrait {
  /** A data URL of the axial slice that holds most of it, with the patient's left on the left. */
  picture: string;
  millilitres: number;
  /** The share of it in the left hemisphere; undefined where the sides are not known. */
  left?: number;
  /** The share of it that lies where the anatomy is black; without one, outside the brain of a standard space. */
  outside: number;
}

const PIXELS = 110;
const GREYS = range(32).map((level): Rgb => [7 * level, 7 * level, 7 * level]);
const PALETTE = [...GREYS, ...GREYS.map((grey) => along([grey, [255, 60, 20]], 0.75))];

export function portraitOf(runs: Runs, grid: Grid, anatomy?: Underlay): Portrait {
  const { axis } = anatomicalAxes(grid)[2];
  const areas = new Float64Array(grid.shape[axis]);
  const under = anatomy && nearestVoxel(anatomy.grid, grid);
  let outside = 0;
  forEachRow(runs, grid, ([i, j, k], length) => {
    for (let step = 0; step < length; step++) {
      areas[axis === 0 ? i + step : axis === 1 ? j : k]++;
      if (under && !anatomy.greys[under(i + step, j, k)]) outside++;
    }
  });
  const voxels = volumeOf(runs);
  const level = voxels ? areas.indexOf(Math.max(...areas)) : areas.length >> 1;
  const slice = cut(
    grid,
    anatomy ?? { grid, greys: new Uint8Array() },
    2,
    vector((a) => (a === axis ? level : 0)),
    PIXELS,
  );
  const data = slice.greys.map((grey, pixel) => {
    const midline = !anatomy && pixel % slice.width === slice.width >> 1;
    return (midline ? 12 : grey >> 3) + GREYS.length * (countBelow(runs, slice.voxels[pixel] + 0.5) % 2);
  });
  return {
    picture: pngUrl(slice.width, slice.height, data, PALETTE),
    millilitres: millilitres(grid, voxels),
    left: sidesAreKnown(grid) ? leftShare(runs, grid) : undefined,
    outside: anatomy ? voxels && outside / voxels : (shareOutsideBrain(runs, grid) ?? 0),
  };
}

/** What is doubtful about each lesion, beside the others; '' where nothing is. */
export function doubtsAbout(portraits: Portrait[]): string[] {
  const sideOf = ({ left }: Portrait): string => (left === undefined ? 'unknown' : left > 0.5 ? 'left' : 'right');
  const filled = portraits.filter((portrait) => portrait.millilitres > 0);
  const isRare = (side: string): boolean =>
    filled.filter((other) => sideOf(other) === side).length <= 0.1 * filled.length;
  const rare = filled.some(({ left }) => left === undefined) ? undefined : ['left', 'right'].find(isRare);
  return portraits.map((portrait) => {
    if (portrait.millilitres === 0) return 'Empty';
    if (portrait.outside > MOST_OUTSIDE) return `${percent(portrait.outside)} outside the brain`;
    return sideOf(portrait) === rare ? `On the ${rare}, unlike most` : '';
  });
}

/** The doubtful patients are named. */
export function volumePlot(
  score: string,
  patients: { id: string; millilitres: number; score: number; doubt: string }[],
): Drawing {
  const doubtful = patients.filter(({ doubt }) => doubt);
  const pointsOf = (some: typeof patients): [number, number][] => some.map((one) => [one.millilitres, one.score]);
  return plot(`Score against lesion volume: ${score}`, { label: 'Lesion volume (ml)' }, { label: score }, [
    { colour: seriesColour(2), style: 'dots', points: pointsOf(patients.filter(({ doubt }) => !doubt)) },
    {
      colour: seriesColour(0),
      style: 'dots',
      points: pointsOf(doubtful),
      notes: doubtful.slice(0, 10).map(({ id }) => id),
    },
  ]);
}

export const volumeFigure = (score: string, patients: Parameters<typeof volumePlot>[1], caption: string): Figure =>
  figure('score-against-lesion-volume', volumePlot(score, patients), caption, `score against lesion volume ${score}`);
