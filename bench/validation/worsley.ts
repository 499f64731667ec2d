import { range } from '../../core/arrays.ts';
import type { Vector } from '../../core/image/grid.ts';
import { Random } from '../../core/random.ts';
import { correlationOfFwhm, discreteMaximaLogP } from '../../core/stats/discrete-maxima.ts';
import { logTailOf } from '../../core/stats/distributions.ts';
import { latticeOf, neighboursOf, reselsOf } from '../../core/stats/lattice.ts';
import { tLaw } from '../../core/stats/laws.ts';
import { randomFieldLogP } from '../../core/stats/random-field.ts';
import { gaussianFields } from './fields.ts';

const SHAPE: Vector = [32, 32, 32];
const VOXELS = 32 ** 3;
const FREEDOMS = [Infinity, 20, 10];
const TRUE_P = 0.05;

export interface FieldRow {
  fwhm: number;
  df: number;
  /** The height that the maximum of 5% of the simulated fields exceeds, and what each method makes of it. */
  threshold: number;
  bonferroni: number;
  rft: number | null;
  dlm: number;
}

/** Worsley (2005)'s simulation. A t field's denominator is made of the fields that came just before its numerator. */
export function simulateFields(fwhm: number, fields: number): FieldRow[] {
  const smoothness: Vector = [fwhm, fwhm, fwhm];
  const draw = gaussianFields(SHAPE, smoothness, new Random(2005, fwhm));
  const earlier = range(20).map(draw);
  const maxima = FREEDOMS.map(() => new Float64Array(fields));
  for (let n = 0; n < fields; n++) {
    const field = draw();
    for (let voxel = 0; voxel < VOXELS; voxel++) {
      const z = field[voxel];
      // No lower numerator can give a maximum that matters, short of one chance in millions.
      if (z < 0.5) continue;
      maxima[0][n] = Math.max(maxima[0][n], z);
      for (let k = 0, squares = 0; k < 20; k++) {
        squares += earlier[k][voxel] ** 2;
        const which = k === 19 ? 1 : k === 9 ? 2 : 0;
        if (which) maxima[which][n] = Math.max(maxima[which][n], z / Math.sqrt(squares / (k + 1)));
      }
    }
    earlier.unshift(field);
    earlier.pop();
  }
  const lattice = latticeOf(
    neighboursOf({ grid: { shape: SHAPE, affine: [], space: 0 }, voxels: Uint32Array.from(range(VOXELS)) }),
  );
  return FREEDOMS.map((df, which) => {
    const threshold = maxima[which].sort()[Math.round((1 - TRUE_P) * fields)];
    const rft = randomFieldLogP(reselsOf(lattice, smoothness), tLaw(df), 1);
    return {
      fwhm,
      df,
      threshold,
      bonferroni: Math.min(1, VOXELS * Math.exp(logTailOf(df)(threshold))),
      rft: rft ? Math.exp(rft(threshold)) : null,
      dlm: Math.exp(discreteMaximaLogP(lattice, smoothness.map(correlationOfFwhm) as Vector, df, 1)(threshold)),
    };
  });
}
