// The proportional-odds model (McCullagh 1980): P(level ≤ k) = logistic(cut k − xβ), by maximum likelihood.
import { dot, extent, range } from '../arrays.ts';
import { invertSymmetric, logistic, maximise, type Evaluated } from './logistic.ts';

/** Past this standard error, for a column of unit spread, the likelihood has no maximum: the levels are separated. */
const SEPARATED = 100;

/**
 * The last column's coefficient and its standard error; nothing where it has no finite estimate. The columns hold no
 * intercept, and have about unit spread. `levels` count from 0, and none is unused.
 */
export function fitProportionalOdds(
  columns: Float64Array[],
  levels: number[],
): { estimate: number; se: number } | undefined {
  const cuts = extent(levels)[1];
  const size = cuts + columns.length;
  const rows = levels.map((_, s) => columns.map((column) => column[s]));
  const evaluate = (point: number[]): Evaluated | undefined => {
    const [gradient, information] = [
      new Array<number>(size).fill(0),
      range(size).map(() => new Array<number>(size).fill(0)),
    ];
    const slopes = point.slice(cuts);
    let value = 0;
    for (const [s, level] of levels.entries()) {
      const eta = dot(rows[s], slopes);
      const [below, above] = [
        level ? logistic(point[level - 1] - eta) : 0,
        level < cuts ? logistic(point[level] - eta) : 1,
      ];
      const chance = above - below;
      if (!(chance > 0)) return undefined;
      value += Math.log(chance);
      // The first and second derivatives of log(chance), by the lower and by the upper argument of the logistic.
      const [lower, upper] = [(-below * (1 - below)) / chance, (above * (1 - above)) / chance];
      const [lowerTwice, upperTwice, mixed] = [
        lower * (1 - 2 * below - lower),
        upper * (1 - 2 * above - upper),
        -lower * upper,
      ];
      // Each parameter that this subject depends on, with how it moves those two arguments.
      const moves = [
        ...(level ? [[level - 1, 1, 0]] : []),
        ...(level < cuts ? [[level, 0, 1]] : []),
        ...rows[s].map((x, j) => [cuts + j, -x, -x]),
      ];
      for (const [j, a, b] of moves) {
        gradient[j] += a * lower + b * upper;
        for (const [k, c, d] of moves)
          information[j][k] -= a * c * lowerTwice + b * d * upperTwice + (a * d + b * c) * mixed;
      }
    }
    const inverted = invertSymmetric(
      information.map((row, j) => row.map((own, k) => (k > j ? information[k][j] : own))),
    );
    return inverted && { value, gradient, covariance: inverted.inverse };
  };
  const shareUpTo = (level: number): number => levels.filter((own) => own <= level).length / levels.length;
  const start = [
    ...range(cuts).map((level) => Math.log(shareUpTo(level) / (1 - shareUpTo(level)))),
    ...columns.map(() => 0),
  ];
  const fit = maximise(evaluate, start);
  const se = Math.sqrt(fit?.covariance[size - 1][size - 1] ?? Infinity);
  return fit?.converged && se < SEPARATED ? { estimate: fit.point[size - 1], se } : undefined;
}
