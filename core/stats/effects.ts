// The effect of one column in a linear model, and how much it rests on single subjects.
import { dot, sum } from '../arrays.ts';
import { criticalValue } from './distributions.ts';
import { inner, residualsOf } from './regression.ts';

/** A column that keeps less than this share of its sum of squares, once the basis is taken out, follows from the basis. */
const NOTHING_LEFT = 1e-11;

/** What the basis leaves of a column; nothing where that is only rounding. */
export function remainderOf(column: ArrayLike<number>, basis: Float64Array[]): Float64Array | undefined {
  const left = residualsOf(column, basis);
  return inner(left, left) > NOTHING_LEFT * dot(column, column) ? left : undefined;
}

const leveragesOf = (basis: Float64Array[]): Float64Array =>
  basis[0].map((_, s) => sum(basis.map((column) => column[s] ** 2)));

export interface Effect {
  slope: number;
  df: number;
  /** The ordinary standard error, and HC3 (MacKinnon and White 1985), which allows the spread to differ between subjects. */
  ordinarySe: number;
  robustSe: number;
}

/** Gives the function that fits `y` on the orthonormal `basis` and one more column. */
export function effectFitter(
  y: ArrayLike<number>,
  basis: Float64Array[],
): (column: ArrayLike<number>) => Effect | undefined {
  const [residuals, leverages, df] = [residualsOf(y, basis), leveragesOf(basis), y.length - basis.length - 1];
  return (column) => {
    const x = remainderOf(column, basis);
    if (!x || df < 1) return undefined;
    const squares = inner(x, x);
    const slope = inner(x, residuals) / squares;
    let [ordinary, robust] = [0, 0];
    for (let s = 0; s < x.length; s++) {
      const [error, free] = [residuals[s] - slope * x[s], 1 - leverages[s] - x[s] ** 2 / squares];
      ordinary += error ** 2;
      // A subject whom the model fits exactly, whatever the score, says nothing of the spread.
      if (free > 1e-9) robust += ((x[s] * error) / free) ** 2;
    }
    return { slope, df, ordinarySe: Math.sqrt(ordinary / df / squares), robustSe: Math.sqrt(robust) / squares };
  };
}

/** HC3 can be too small where only a few subjects have damage, and the ordinary error where their scores spread more. */
export const safeSe = ({ ordinarySe, robustSe }: Effect): number => Math.max(ordinarySe, robustSe);

export function intervalOf(estimate: number, se: number, df: number): [number, number] {
  const critical = criticalValue(0.05, df, 2);
  return [estimate - critical * se, estimate + critical * se];
}

/** A column's t without each subject in turn (Cook and Weisberg 1982). The basis is already out of `y`. */
export function tWithoutEach(column: ArrayLike<number>, y: Float64Array, basis: Float64Array[]): Float64Array {
  const [x, leverages] = [residualsOf(column, basis), leveragesOf(basis)];
  const [xx, xy, yy, df] = [inner(x, x), inner(x, y), inner(y, y), y.length - basis.length - 2];
  return x.map((own, s) => {
    const free = Math.max(1e-9, 1 - leverages[s]);
    const [spread, left] = [xx - (own * own) / free, yy - y[s] ** 2 / free];
    const r = spread > 1e-9 * xx && left > 1e-9 * yy ? (xy - (own * y[s]) / free) / Math.sqrt(spread * left) : 0;
    return r * Math.sqrt(df / Math.max(1e-11, 1 - r * r));
  });
}
