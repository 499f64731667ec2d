import { extent, indicesAbove } from '../arrays.ts';
import type { Runs } from '../cohort/runs.ts';
import type { Region } from '../image/write.ts';
import type { Adjusted } from '../sample/adjust.ts';
import { inner, normalised, residualsOf } from '../stats/regression.ts';
import { unsmoothed, type Sites } from './sites.ts';
import { Smoothed } from './smoothed.ts';

// The confidence region for the centre of one site: the voxels whose fit to the deficit is not clearly worse than the
// best fit.

/** The FWHM of the candidates, in mm. */
export const WIDTHS = [0, 8, 16, 24];
/** The region is finally widened by this many mm. */
export const WIDENING = 4;
/** Standard errors by which a candidate may fall short of the best. */
export const SHORTFALL = 2.33;
/** The lower bound on 1 − leverage. */
const LEAST_FREEDOM = 0.1;
/**
 * A candidate is collinear with the nuisance terms if adjusting for them leaves less than this share of its sum of
 * squares.
 */
const LEAST_RESIDUAL_SHARE = 1e-9;
/** Correlations this close are treated as equal. They arise at voxels that are lesioned in the same subjects. */
const TIE = 1e-9;
/** This many of the best interpolated candidates are recomputed exactly from the lesions. */
const SHORTLIST = 8;

/** The candidates of one width. */
export interface AtWidth {
  region: Region;
  lesions: Runs[];
  fwhm: number;
}

const sitesOf = ({ region, lesions, fwhm }: AtWidth): Sites =>
  fwhm ? new Smoothed(region, lesions, fwhm) : unsmoothed(region, lesions);

/** A candidate, adjusted for the nuisance terms and scaled to unit length, and its correlation with the deficit. */
export interface Best {
  index: number;
  x: Float64Array;
  r: number;
}

/** In a tie, the first is chosen. */
export const bestOf = (some: Best[]): Best => some.reduce((a, b) => (b.r > a.r + TIE ? b : a));

/**
 * A candidate's sum of squares after adjusting for the nuisance terms. The first `columns` sums are its products with
 * their basis.
 */
function squaresLeft(sums: Float64Array, columns: number, squares: number): number {
  let left = squares;
  for (let c = 0; c < columns; c++) left -= sums[c] * sums[c];
  return left > LEAST_RESIDUAL_SHARE * squares ? left : 0;
}

export interface Survey {
  /** Each voxel's correlation with the deficit, or −Infinity where it is collinear with the nuisance terms. */
  r: Float32Array;
  best?: Best;
}

export function surveyOf(width: AtWidth, { basis, scores: y }: Adjusted): Survey {
  const [candidates, all] = [sitesOf(width), new Float32Array(width.region.voxels.length)];
  const k = basis.length;
  const leading: { index: number; r: number }[] = [];
  candidates.scan(
    {
      linear: [...basis, y],
      squared: [y.map(() => 1)],
      values: 2,
      reduce(sums, values) {
        values[0] = squaresLeft(sums, k, sums[k + 1]);
        values[1] = sums[k];
      },
    },
    (index, values) => {
      const r = values[1] / Math.sqrt(values[0]);
      all[index] = values[0] > 0 ? r : -Infinity;
      if (!(values[0] > 0) || (leading.length === SHORTLIST && r <= leading[SHORTLIST - 1].r + TIE)) return;
      leading.splice(leading.findLastIndex((other) => r <= other.r + TIE) + 1, 0, { index, r });
      leading.splice(SHORTLIST);
    },
  );
  const exact = leading.map(({ index }): Best => {
    const x = normalised(residualsOf(candidates.at(index), basis));
    return { index, x, r: inner(x, y) };
  });
  return { r: all, best: exact.length ? bestOf(exact) : undefined };
}

/** Marks each voxel whose candidate is not significantly worse than the best candidate of any width. */
export function rivalsOf(width: AtWidth, { r }: Survey, { basis, scores: y }: Adjusted, best: Best): Uint8Array {
  const k = basis.length;
  const variance = Math.max(0, 1 - best.r ** 2) / (y.length - k - 1);
  // Each subject's squared error, allowing for their leverage (HC3; MacKinnon and White 1985).
  const w = y.map((value, s) => {
    const freedom = basis.reduce((left, column) => left - column[s] ** 2, 1 - best.x[s] ** 2);
    return ((value - best.r * best.x[s]) / Math.max(freedom, LEAST_FREEDOM)) ** 2;
  });
  const weighted = (values: Float64Array): Float64Array => values.map((value, s) => w[s] * value);
  const weightedBasis = basis.map(weighted);
  const gram = Float64Array.from(weightedBasis.flatMap((a) => basis.map((b) => inner(a, b))));
  const own = inner(weighted(best.x), best.x);
  const kept = new Uint8Array(r.length);
  // The best candidate is always kept, whatever the error of the interpolation.
  kept[best.index] = 1;
  // No standard error exceeds this, by the triangle inequality. In a large cohort few voxels are that close to the best.
  const widest = Math.max(Math.sqrt(own) + Math.sqrt(extent(w)[1]), 2 * Math.sqrt(variance));
  const near = indicesAbove(r, best.r - SHORTFALL * widest - 1e-6);
  if (near.length === 0) return kept;
  const region = { grid: width.region.grid, voxels: near.map((index) => width.region.voxels[index]) };
  // With Q the basis and a = Qᵀx, the candidate is x − Qa. Its products with y, with x_b and with what Q leaves of W·x_b
  // are those of x itself, and its weighted squares are xᵀWx − 2aᵀQᵀWx + aᵀQᵀWQa.
  sitesOf({ ...width, region }).scan(
    {
      linear: [...basis, ...weightedBasis, y, best.x, residualsOf(weighted(best.x), basis)],
      squared: [y.map(() => 1), w],
      values: 5,
      reduce(sums, values) {
        values[0] = squaresLeft(sums, k, sums[2 * k + 3]);
        for (let f = 0; f < 3; f++) values[1 + f] = sums[2 * k + f];
        let squares = sums[2 * k + 4];
        for (let a = 0; a < k; a++) {
          let along = -2 * sums[k + a];
          for (let b = 0; b < k; b++) along += gram[a * k + b] * sums[b];
          squares += sums[a] * along;
        }
        values[4] = squares;
      },
    },
    (index, values) => {
      if (!(values[0] > 0)) return;
      const scale = 1 / Math.sqrt(values[0]);
      const robust = own - 2 * scale * values[3] + scale * scale * values[4];
      const plain = 2 * variance * (1 - scale * values[2]);
      if (best.r - scale * values[1] <= SHORTFALL * Math.sqrt(Math.max(robust, plain, 0)) + TIE) kept[near[index]] = 1;
    },
  );
  return kept;
}
