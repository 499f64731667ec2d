import gammaln from '@stdlib/math-base-special-gammaln';
import { logTailOf, logTailOfChiSquare, logTailOfF } from './distributions.ts';

/** The Euler characteristic densities in 1, 2 and 3 dimensions, as the logarithm of their common factor and what is left of each. */
export interface Densities {
  logFactor: number;
  rest: number[];
}

/** The null distribution of a statistic, in one voxel and as a smooth field (Worsley et al. 1996, Table II). */
export interface Law {
  /** As in "a t field with 20 degrees of freedom". */
  field: string;
  /** The degrees of freedom of the error. They must exceed the number of dimensions of the field. */
  errorDf: number;
  logTail(height: number): number;
  densities(height: number): Densities;
}

const ROUGHNESS = 4 * Math.LN2;

const scaled = (rest: number[]): number[] =>
  rest.map((value, d) => value * (ROUGHNESS / (2 * Math.PI)) ** ((d + 1) / 2));

export function ecDensities(t: number, df: number): Densities {
  const gaussian = df === Infinity;
  const ratio = gaussian ? 1 : Math.exp(gammaln((df + 1) / 2) - gammaln(df / 2)) / Math.sqrt(df / 2);
  const polynomials = [1, ratio * t, (1 - 1 / df) * t * t - 1];
  return {
    logFactor: gaussian ? (-t * t) / 2 : (-(df - 1) / 2) * Math.log1p((t * t) / df),
    rest: polynomials.map((value, d) => (value * ROUGHNESS ** ((d + 1) / 2)) / (2 * Math.PI) ** ((d + 2) / 2)),
  };
}

/** With infinite degrees of freedom, the Gaussian. */
export const tLaw = (df: number): Law => ({
  field: df === Infinity ? 'Gaussian field' : `t field with ${df} degrees of freedom`,
  errorDf: df,
  logTail: logTailOf(df),
  densities: (t) => ecDensities(t, df),
});

/** F and χ² are never negative. Heights are raised to this value, which changes no result. */
const NEAR_ZERO = 1e-9;

export const fLaw = (k: number, df: number): Law => ({
  field: `field of F with ${k} and ${df} degrees of freedom`,
  errorDf: df,
  logTail: logTailOfF(k, df),
  densities(f) {
    const x = (k * Math.max(NEAR_ZERO, f)) / df;
    const gammaRatio = (d: number): number =>
      df + k > d ? Math.exp(gammaln((df + k - d) / 2) - gammaln((df + k - 1) / 2)) : 0;
    return {
      logFactor:
        gammaln((df + k - 1) / 2) -
        gammaln(df / 2) -
        gammaln(k / 2) +
        ((k - 1) / 2) * Math.log(x) -
        ((df + k - 2) / 2) * Math.log1p(x),
      rest: scaled([
        Math.SQRT2,
        (gammaRatio(2) * ((df - 1) * x - (k - 1))) / Math.sqrt(x),
        (gammaRatio(3) * ((df - 1) * (df - 2) * x * x - (2 * df * k - df - k - 1) * x + (k - 1) * (k - 2))) /
          (Math.SQRT2 * x),
      ]),
    };
  },
});

export const chiSquareLaw = (df: number): Law => ({
  field: `χ² field with ${df} degrees of freedom`,
  errorDf: Infinity,
  logTail: logTailOfChiSquare(df),
  densities(height) {
    const x = Math.max(NEAR_ZERO, height);
    return {
      logFactor: ((df - 1) / 2) * Math.log(x) - x / 2 - ((df - 2) / 2) * Math.LN2 - gammaln(df / 2),
      rest: scaled([1, (x - (df - 1)) / Math.sqrt(x), (x * x - (2 * df - 1) * x + (df - 1) * (df - 2)) / x]),
    };
  },
});
