import { isInBrain } from '../image/brain-outline.ts';
import type { Grid } from '../image/grid.ts';
import { sidesAreKnown } from '../image/space.ts';
import { listSome, percent } from '../text.ts';
import { forEachRow, volumeOf, type Runs } from './runs.ts';

/**
 * A registered lesion at the surface of the brain may cross its outline, but less than this share of it should lie
 * outside.
 */
export const MOST_OUTSIDE = 1 / 3;

/** The share of a lesion that lies outside the brain of a standard space; undefined where the grid is in none. */
export function shareOutsideBrain(runs: Runs, grid: Grid): number | undefined {
  if (!sidesAreKnown(grid)) return undefined;
  const [a, b, c] = grid.affine;
  let outside = 0;
  forEachRow(runs, grid, ([first, j, k], length) => {
    const x = a[1] * j + a[2] * k + a[3];
    const y = b[1] * j + b[2] * k + b[3];
    const z = c[1] * j + c[2] * k + c[3];
    for (let i = first; i < first + length; i++) if (!isInBrain(x + a[0] * i, y + b[0] * i, z + c[0] * i)) outside++;
  });
  return outside && outside / volumeOf(runs);
}

export function outsideBrainWarnings(ids: string[], shares: (number | undefined)[]): string[] {
  const outside = ids
    .map((id, s) => ({ id, share: shares[s] ?? 0 }))
    .filter(({ share }) => share > MOST_OUTSIDE)
    .sort((one, other) => other.share - one.share)
    .map(({ id, share }) => `${id} (${percent(share)})`);
  return outside.length
    ? [
        `Much of the lesion lies outside the brain of a standard space for ${listSome(outside)}. Check its registration to the template in a viewer.`,
      ]
    : [];
}
