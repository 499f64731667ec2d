// Ridge regression, with its penalty chosen by generalised cross-validation (Golub, Heath and Wahba 1979).
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { extent, range } from '../arrays.ts';
import { fitLogistic, leaveOneOutLikelihood } from './logistic.ts';
import { inner, normalised } from './regression.ts';

/** The penalties that are tried, as shares of the largest eigenvalue: eight to a power of ten. */
const PENALTIES = range(57).map((step) => 10 ** (2 - step / 8));
const NEGLIGIBLE = 1e-12;

function gramOf(vectors: Float64Array[]): Matrix {
  const gram = new Matrix(vectors.length, vectors.length);
  vectors.forEach((a, i) => {
    for (let j = 0; j <= i; j++) gram.set(j, i, gram.set(i, j, inner(a, vectors[j])).get(i, j));
  });
  return gram;
}

/** The directions, among the features, along which they vary; each with the sum of squares along it. */
function principalAxes(features: Float64Array[]): { axis: Float64Array; squares: number }[] {
  const subjects = features[0].length;
  // The smaller of the two Gram matrices has the same eigenvalues.
  const wide = features.length > subjects;
  const rows = wide ? range(subjects).map((s) => Float64Array.from(features, (feature) => feature[s])) : features;
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(gramOf(rows), { assumeSymmetric: true });
  const least = NEGLIGIBLE * extent(realEigenvalues)[1];
  return realEigenvalues.flatMap((squares, k) => {
    if (!(squares > least)) return [];
    const own = Float64Array.from(eigenvectorMatrix.getColumn(k));
    return { squares, axis: wide ? normalised(Float64Array.from(features, (feature) => inner(feature, own))) : own };
  });
}

/** The features' weights. They and `y` are free of the nuisance, which leaves `df` degrees of freedom. */
export function fitRidge(features: Float64Array[], y: Float64Array, df: number): Float64Array {
  const weights = new Float64Array(features.length);
  const products = Float64Array.from(features, (feature) => inner(feature, y));
  const axes = features.length
    ? principalAxes(features).map((own) => ({ ...own, along: inner(own.axis, products) }))
    : [];
  const largest = extent(axes.map(({ squares }) => squares))[1];
  const scoreOf = (penalty: number): number => {
    let [error, used] = [inner(y, y), 0];
    for (const { squares, along } of axes) {
      const kept = squares / (squares + penalty);
      error -= (kept * (2 - kept) * along * along) / squares;
      used += kept;
    }
    // A fit that leaves less than one degree of freedom says nothing of its error.
    return df - used < 1 ? Infinity : error / (df - used) ** 2;
  };
  const scores = PENALTIES.map((share) => scoreOf(share * largest));
  const penalty = largest * PENALTIES[scores.indexOf(extent(scores)[0])];
  for (const { axis, squares, along } of axes)
    for (let j = 0; j < weights.length; j++) weights[j] += (axis[j] * along) / (squares + penalty);
  return weights;
}

/** The penalties that are tried for a binary outcome, as shares of the largest eigenvalue: three to a power of ten. */
const LOGISTIC_PENALTIES = range(14).map((step) => 10 ** (1 - step / 3));
/** Any useful penalty shrinks the weights along the further axes to almost nothing. */
const MOST_AXES = 60;
/** One over the variance of a weak prior on each term of the basis, at unit spread. It keeps a separated fit finite. */
const WEAK_PRIOR = 0.01;

/**
 * The features' weights in a logistic regression. They are free of the orthonormal `basis`, which is fitted beside them.
 * The penalty is the one with the best approximate leave-one-out likelihood.
 */
export function fitLogisticRidge(features: Float64Array[], basis: Float64Array[], events: number[]): Float64Array {
  const weights = new Float64Array(features.length);
  const axes = (features.length ? principalAxes(features) : [])
    .sort((a, b) => b.squares - a.squares)
    .slice(0, MOST_AXES);
  if (axes.length === 0) return weights;
  const columns = [
    ...basis.map((column) => column.map((value) => value * Math.sqrt(events.length))),
    ...axes.map(({ axis }) =>
      Float64Array.from(events, (_, s) => features.reduce((total, own, j) => total + axis[j] * own[s], 0)),
    ),
  ];
  let [best, start] = [{ likelihood: -Infinity, coefficients: [] as number[] }, columns.map(() => 0)];
  for (const share of LOGISTIC_PENALTIES) {
    const penalty = columns.map((_, c) => (c < basis.length ? WEAK_PRIOR : share * axes[0].squares));
    const fit = fitLogistic(columns, events, { penalty, start });
    const likelihood = leaveOneOutLikelihood(fit, events);
    if (likelihood > best.likelihood) best = { likelihood, coefficients: fit.coefficients.slice(basis.length) };
    start = fit.coefficients;
  }
  axes.forEach(({ axis }, k) => axis.forEach((along, j) => (weights[j] += along * best.coefficients[k])));
  return weights;
}
