import { commonest, range, spreadIndices } from '../arrays.ts';
import type { Grid } from './grid.ts';

const SAMPLE = 20_000;

/**
 * The value other than 0 that fills the space around the brain, if there is one. Examples are 7e-5 in a map that was
 * scaled to integers, and 0.5 or 1 in a map of p. It must fill half of the corners and a twentieth of the image, or else
 * half of the image.
 */
export function backgroundOf({ shape: [nx, ny, nz] }: Grid, values: ArrayLike<number>): number | undefined {
  const corners = range(8).map(
    (c) => values[(c & 1) * (nx - 1) + nx * (((c >> 1) & 1) * (ny - 1) + ny * (c >> 2) * (nz - 1))],
  );
  const sample = spreadIndices(values.length, SAMPLE).map((index) => values[index]);
  const alike = commonest(
    sample.filter((value) => value !== 0 && Number.isFinite(value)),
    (value) => value,
  );
  const needed = corners.filter((value) => value === alike[0]).length >= 4 ? 0.05 : 0.5;
  return alike.length >= Math.max(20, needed * sample.length) ? alike[0] : undefined;
}
