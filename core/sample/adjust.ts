import { dot, sum } from '../arrays.ts';
import type { Model } from '../permute/tests/test.ts';
import { centred, coefficientsOf, residualsOf, spanOf } from '../stats/regression.ts';
import { columnsOf, type DesignMatrix } from './design.ts';

/** The deficit in the form that the permutation tests take. */
export type Adjusted = Pick<Model, 'scores' | 'basis' | 'withVolumeFit'>;

/** With less than this share of its sum of squares left, a deficit is fully explained by the design. */
const EXPLAINED = 1e-12;

/**
 * Takes the design's terms out of the deficit. A term that follows from those before it is passed over, and a deficit
 * that is fully explained becomes zero.
 *
 * A few large lesions pull the fit on volume, so their residuals come out too small. A `share` of that fit is therefore
 * permuted with the residuals: 0 is Freedman and Lane's scheme, and 1 is Manly's (Winkler et al. 2014).
 */
export function adjust(design: DesignMatrix, share = 0): Adjusted {
  const deficit = centred(design.deficit);
  const { basis } = spanOf(columnsOf(design));
  const residuals = residualsOf(deficit, basis);
  const length = Math.sqrt(dot(residuals, residuals));
  if (length ** 2 <= EXPLAINED * dot(deficit, deficit)) return { basis, scores: residuals.fill(0) };
  const scores = residuals.map((residual) => residual / length);
  if (share === 0 || !design.terms.some(({ role }) => role === 'volume')) return { basis, scores };
  const coefficients = coefficientsOf(columnsOf(design), deficit);
  const curves = design.terms.flatMap(({ role, values }, k) =>
    role === 'volume' ? [centred(values).map((value) => coefficients[k] * value)] : [],
  );
  const values = residuals.map((residual, s) => (residual + share * sum(curves.map((curve) => curve[s]))) / length);
  return { basis, scores, withVolumeFit: { values, nuisance: basis } };
}
