import { sum } from '../arrays.ts';
import { AXES, type Grid } from './grid.ts';

/** Roughly how many lines of voxels are sampled along each axis. */
const LINES = 3000;
/** An image with fewer values than this is never taken as graded, since its nested shells could be regions. */
const FEWEST_GRADES = 5;

/** Evenly spread lines of voxels, along all three axes. */
function* linesOf({ shape }: Grid, values: ArrayLike<number>): Generator<number[]> {
  const strides = [1, shape[0], shape[0] * shape[1]];
  for (const axis of AXES) {
    const [a, b] = AXES.filter((other) => other !== axis);
    const step = Math.ceil(Math.sqrt((shape[a] * shape[b]) / LINES));
    for (let i = 0; i < shape[a]; i += step)
      for (let j = 0; j < shape[b]; j += step) {
        const line: number[] = [];
        for (let k = 0, voxel = i * strides[a] + j * strides[b]; k < shape[axis]; k++, voxel += strides[axis])
          line.push(values[voxel] > 0 ? values[voxel] : 0);
        if (line.some(Boolean)) yield line;
      }
  }
}

/**
 * Both an atlas and a map of probability may hold whole numbers from 0 to 100. A map of probability is *graded*: it
 * changes from voxel to voxel, in slopes, and is low at its rim. *Regions* are flat, and as high at the rim as inside.
 */
export function textureOf(grid: Grid, values: ArrayLike<number>): 'graded' | 'regions' | undefined {
  const counts = new Map<number, { all: number; rim: number }>();
  let [pairs, changes, turns, slopes] = [0, 0, 0, 0];
  for (const line of linesOf(grid, values)) {
    for (let k = 0, direction = 0; k < line.length; k++) {
      if (!line[k]) direction = 0;
      if (!line[k]) continue;
      const own = counts.get(line[k]) ?? { all: 0, rim: 0 };
      counts.set(line[k], own);
      own.all++;
      if (k === 0 || !line[k - 1] || !line[k + 1]) own.rim++;
      if (!line[k + 1]) continue;
      pairs++;
      const next = Math.sign(line[k + 1] - line[k]);
      if (next) changes++;
      if (next && next === direction) slopes++;
      if (next && next === -direction) turns++;
      direction = next || direction;
    }
  }
  const levels = [...counts].sort(([a], [b]) => a - b);
  const meanRank = (key: 'all' | 'rim'): number =>
    sum(levels.map(([, own], rank) => rank * own[key])) / sum(levels.map(([, own]) => own[key]));
  const lowAtRim = meanRank('rim') < 0.5 * meanRank('all');
  if (lowAtRim)
    return levels.length >= FEWEST_GRADES && changes > 0.15 * pairs && slopes > turns ? 'graded' : undefined;
  return levels.length > 1 && levels.every(([value]) => Number.isInteger(value)) && changes < 0.35 * pairs
    ? 'regions'
    : undefined;
}
