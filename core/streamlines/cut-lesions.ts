import { gather, grown, mean } from '../arrays.ts';
import type { Cohort } from '../cohort/assemble.ts';
import { intersection, type Runs } from '../cohort/runs.ts';
import { fileError, type InputError } from '../errors.ts';
import type { Files } from '../files/files.ts';
import { AXES, boxOf } from '../image/grid.ts';
import { sideWarnings } from '../image/sides.ts';
import { listSome, percent } from '../text.ts';
import { Cutter } from './cuts.ts';
import { streamTractograms, type Tractogram } from './read.ts';

/** A box of at least this size, in mm, holds a whole brain. A smaller one may have been cropped to the lesions. */
const WHOLE_BRAIN = [130, 160, 110];

export interface Cut extends Tractogram {
  /** For each lesion, the streamlines that it cuts. */
  cuts: Runs[];
  /** Of each streamline, its first point and its last. */
  ends: Float32Array;
  points: number;
  /** The warning, where the bundles' names tell the wrong sides. */
  swapped: string[];
}

/**
 * A job that is refused has no result to hold the readers' warnings. They may name the cause, so the error quotes them.
 */
export const tractogramError = (names: string[], message: string, warnings: string[]): InputError =>
  fileError(listSome(names, 3), [message, ...warnings.slice(0, 3)].join(' '));

/**
 * Reads a tractogram as a stream, and finds what each lesion cuts. It refuses a tractogram that lies outside the
 * lesions' brain.
 */
export async function cutLesions(
  files: Files,
  names: string[],
  { grid, lesions, searched }: Pick<Cohort, 'grid' | 'lesions' | 'searched'>,
): Promise<Cut> {
  const cutter = new Cutter(grid, searched ? lesions.map((runs) => intersection(runs, searched)) : lesions);
  const { low, high } = boxOf(grid);
  const isInside = (points: Float32Array, at: number): boolean =>
    AXES.every((axis) => points[at + axis] >= low[axis] && points[at + axis] <= high[axis]);
  let [ends, meanX] = [new Float32Array(6 * 1024), new Float32Array(1024)];
  let [streamlines, inside, coordinates] = [0, 0, 0];
  const tractogram = await streamTractograms(files, names, (points) => {
    cutter.add(points);
    if (streamlines === meanX.length) [ends, meanX] = [grown(ends), grown(meanX)];
    const [middle, last] = [3 * Math.floor(points.length / 6), points.length - 3];
    ends.set(points.subarray(0, 3), 6 * streamlines);
    ends.set(points.subarray(last), 6 * streamlines + 3);
    meanX[streamlines++] = (points[0] + 2 * points[middle] + points[last]) / 4;
    inside += Number(isInside(points, middle));
    coordinates += points.length;
  });
  if (streamlines === 0)
    throw tractogramError(names, 'the tractogram has no streamlines. Check the file.', tractogram.warnings);
  const holdsBrain = AXES.every((axis) => high[axis] - low[axis] >= WHOLE_BRAIN[axis]);
  if (holdsBrain && inside < streamlines / 2)
    throw tractogramError(
      names,
      `the tractogram misses the brain: ${percent(1 - inside / streamlines)} of its streamlines lie outside the lesions' box. Give one in the lesions' space, in millimetres.`,
      tractogram.warnings,
    );
  const centres = tractogram.bundles.map(({ name, members }) => ({
    name,
    x: mean(gather(meanX, members, new Float32Array(members.length))),
  }));
  return {
    ...tractogram,
    cuts: cutter.finish(),
    ends: ends.subarray(0, 6 * streamlines),
    points: coordinates / 3,
    swapped: sideWarnings(listSome(names, 3), centres, grid),
  };
}
