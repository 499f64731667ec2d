import type { Vector } from '../image/grid.ts';
import { logTailOf, normalTail, quantileOfLogTail } from './distributions.ts';
import type { Lattice } from './lattice.ts';
import { integrate } from './quadrature.ts';
import { ecDensities } from './laws.ts';

// The expected number of discrete local maxima (Worsley 2005). In that paper, Φ is the upper tail.

/**
 * Below this z the ratio of the densities is meaningless, so the adjustment for a t field is held at its value for this
 * z.
 */
const LOWEST_ADJUSTED = 2;

/** The correlation of adjacent voxels, for a Gaussian autocorrelation with this FWHM in voxels; and back. */
export const correlationOfFwhm = (fwhm: number): number => Math.exp((-2 * Math.LN2) / (fwhm * fwhm));
export const fwhmOfCorrelation = (rho: number): number => (rho > 0 ? Math.sqrt((-2 * Math.LN2) / Math.log(rho)) : 0);

const slopeOf = (rho: number): number => Math.sqrt((1 - rho) / (1 + rho));

/**
 * Equation 7: the chance that both neighbours on an axis lie below a voxel of height z. Its integral from 0 to α is
 * taken as the one to π/2, which is Φ(|hz|), less the rest: that avoids the steep edge at 0.
 */
export function Q(rho: number, z: number): number {
  const x = slopeOf(rho) * z;
  const alpha = Math.asin(Math.sqrt((1 - rho * rho) / 2));
  const rest = integrate((theta) => Math.exp((-0.5 * x * x) / Math.sin(theta) ** 2), alpha, Math.PI / 2) / Math.PI;
  return Math.max(0, 1 - 2 * normalTail(Math.max(0, x)) + normalTail(Math.abs(x)) - rest);
}

/** How many voxels would be local maxima if each stood at height z, with the boundary correction for each axis. */
function maximaAt({ boundaries }: Lattice, rho: Vector, z: number): number {
  const [x, y, depth] = rho.map((r) => [1, 1 - normalTail(slopeOf(r) * z), Q(r, z)]);
  return boundaries.reduce(
    (total, voxels, kind) => total + voxels * x[kind % 3] * y[Math.floor(kind / 3) % 3] * depth[Math.floor(kind / 9)],
    0,
  );
}

/** The logarithm of the expected number of discrete local maxima above t (equation 8), which bounds the corrected p. */
export function discreteMaximaLogP(lattice: Lattice, rho: Vector, df: number, tails: number): (t: number) => number {
  const logTail = logTailOf(df);
  const dimensions = lattice.extended.filter(Boolean).length;
  const lowest = quantileOfLogTail(Math.log(normalTail(LOWEST_ADJUSTED)), df);
  const adjusted = (t: number, z: number): Vector => {
    if (df === Infinity || dimensions === 0) return rho;
    const [own, gaussian] = [ecDensities(Math.max(t, lowest), df), ecDensities(Math.max(z, LOWEST_ADJUSTED), Infinity)];
    const c = (Math.exp(own.logFactor - gaussian.logFactor) * own.rest[dimensions - 1]) / gaussian.rest[dimensions - 1];
    return rho.map((r) => Math.abs(r) ** (Math.max(1, c) ** (2 / dimensions))) as Vector;
  };
  return (t) => {
    const logP = logTail(t);
    if (logP === -Infinity) return logP;
    const z = df === Infinity ? Math.max(-9, t) : Math.max(-9, quantileOfLogTail(logP, Infinity));
    const correlations = adjusted(t, z);
    // The count rises with height, so this settles most low peaks without the integral.
    if (Math.log(tails * maximaAt(lattice, correlations, z)) + logP >= 0) return 0;
    const from = Math.max(0, z);
    const weighted = (u: number): number => maximaAt(lattice, correlations, u) * Math.exp((from * from - u * u) / 2);
    const integral = integrate(weighted, from, Math.sqrt(from * from + 60)) + (z < 0 ? integrate(weighted, z, 0) : 0);
    return Math.min(0, Math.log((tails * integral) / Math.sqrt(2 * Math.PI)) - (from * from) / 2);
  };
}
