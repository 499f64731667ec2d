// Logistic regression by Newton's method, with Firth's penalty or a ridge penalty. Either keeps the estimates finite
// where the outcome is separated.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { dot, range, sum } from '../arrays.ts';
import { inner } from './regression.ts';

export const logistic = (x: number): number => 1 / (1 + Math.exp(-x));

/** log(1 + eˣ), without overflow. */
const softplus = (x: number): number => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));

const MOST_STEPS = 200;
const MOST_HALVINGS = 30;
/** A step that would raise the log-likelihood by less than this ends the search. */
const CONVERGED = 1e-13;

/** A function at one point, with what Newton's method needs to go on. */
export interface Evaluated {
  value: number;
  gradient: number[];
  /** The inverse of the information matrix. */
  covariance: number[][];
}

/** Maximises a log-likelihood. `evaluate` gives nothing at a point where it is not defined. */
export function maximise<E extends Evaluated>(
  evaluate: (point: number[]) => E | undefined,
  start: number[],
): (E & { point: number[]; converged: boolean }) | undefined {
  let [point, current] = [start, evaluate(start)];
  for (let steps = 0; current; steps++) {
    const { value, gradient, covariance } = current;
    const step = covariance.map((row) => dot(row, gradient));
    const converged = dot(step, gradient) < CONVERGED;
    if (converged || steps === MOST_STEPS) return { ...current, point, converged };
    const from = point;
    for (let halvings = 0, length = 1; point === from; halvings++, length /= 2) {
      // No step helps only where rounding hides the gain, which is at the maximum.
      if (halvings === MOST_HALVINGS) return { ...(current as E), point, converged: true };
      const trial = from.map((own, j) => own + length * step[j]);
      const next = evaluate(trial);
      if (next && next.value > value) [point, current] = [trial, next];
    }
  }
  return undefined;
}

/** The inverse of a symmetric matrix, and the logarithm of its determinant; nothing unless it is positive definite. */
export function invertSymmetric(matrix: number[][]): { inverse: number[][]; logDeterminant: number } | undefined {
  const cholesky = new CholeskyDecomposition(new Matrix(matrix));
  if (!cholesky.isPositiveDefinite()) return undefined;
  return {
    inverse: cholesky.solve(Matrix.eye(matrix.length)).to2DArray(),
    logDeterminant: 2 * sum(cholesky.lowerTriangularMatrix.diag().map(Math.log)),
  };
}

export interface LogisticFit {
  coefficients: number[];
  covariance: number[][];
  /** For each subject: the log odds, and the variance of that estimate. */
  logOdds: Float64Array;
  variances: Float64Array;
}

interface Settings {
  /** Firth's (1993); or for each column, one over the variance of a normal prior on its coefficient. */
  penalty: 'firth' | number[];
  /** Added to the log odds. */
  offset?: ArrayLike<number>;
  start?: number[];
}

/** `events` are 0 or 1. The columns hold the intercept, and must not be collinear. */
export function fitLogistic(
  columns: Float64Array[],
  events: number[],
  { penalty, offset, start }: Settings,
): LogisticFit {
  const n = events.length;
  const rows = range(n).map((s) => Float64Array.from(columns, (column) => column[s]));
  const ridge = penalty === 'firth' ? columns.map(() => 0) : penalty;
  const evaluate = (point: number[]): (Evaluated & Omit<LogisticFit, 'coefficients'>) | undefined => {
    const coefficients = Float64Array.from(point);
    const logOdds = Float64Array.from(rows, (row, s) => inner(row, coefficients) + (offset?.[s] ?? 0));
    const risks = logOdds.map(logistic);
    const weights = risks.map((risk) => risk * (1 - risk));
    const information = columns.map(() => new Array<number>(columns.length));
    columns.forEach((column, j) => {
      const weighted = column.map((value, s) => value * weights[s]);
      for (let k = 0; k <= j; k++) information[j][k] = information[k][j] = inner(weighted, columns[k]);
      information[j][j] += ridge[j];
    });
    const inverted = invertSymmetric(information);
    if (!inverted) return undefined;
    const inverse = inverted.inverse.map((row) => Float64Array.from(row));
    const variances = Float64Array.from(rows, (row) =>
      inverse.reduce((total, own, j) => total + row[j] * inner(own, row), 0),
    );
    const residuals = risks.map(
      (risk, s) => events[s] - risk + (penalty === 'firth' ? weights[s] * variances[s] * (0.5 - risk) : 0),
    );
    const prior = penalty === 'firth' ? inverted.logDeterminant : -sum(point.map((own, j) => ridge[j] * own * own));
    return {
      value: sum(logOdds.map((own, s) => events[s] * own - softplus(own))) + prior / 2,
      gradient: columns.map((column, j) => inner(column, residuals) - ridge[j] * point[j]),
      covariance: inverted.inverse,
      logOdds,
      variances,
    };
  };
  const fit = maximise(evaluate, start ?? columns.map(() => 0));
  if (!fit) throw new Error('The columns of a logistic regression are collinear.');
  return { coefficients: fit.point, covariance: fit.covariance, logOdds: fit.logOdds, variances: fit.variances };
}

/** The log-likelihood of each subject under a fit without that subject, by one Newton step (Rad and Maleki 2020), summed. */
export const leaveOneOutLikelihood = ({ logOdds, variances }: LogisticFit, events: number[]): number =>
  sum(
    logOdds.map((own, s) => {
      const risk = logistic(own);
      const without = own - ((events[s] - risk) * variances[s]) / Math.max(1e-6, 1 - risk * (1 - risk) * variances[s]);
      return events[s] * without - softplus(without);
    }),
  );
