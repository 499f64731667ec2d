import { logTailOf } from '../stats/distributions.ts';

// g(z) = exp(z²/2)·Φ(z), which a fit needs half a million times.

const logNormalTail = logTailOf(Infinity);

export const logEvidence = (z: number): number => (z > 9 ? (z * z) / 2 : (z * z) / 2 + logNormalTail(-z));

/** `evidence` is valid for z within plus or minus this value. */
export const TABLED = 8;
const STEPS = 256;
const DENSITY = 1 / Math.sqrt(2 * Math.PI);
const TABLE = Float64Array.from({ length: 2 * TABLED * STEPS + 1 }, (_, i) =>
  Math.exp(logEvidence(i / STEPS - TABLED)),
);

/** By five terms of Taylor's series from the nearest entry, to 1e-10. The derivatives follow from g′ = z·g + φ(0). */
export function evidence(z: number): number {
  const entry = ((z + TABLED) * STEPS + 0.5) | 0;
  const at = entry / STEPS - TABLED;
  const h = z - at;
  const g = TABLE[entry];
  const first = at * g + DENSITY;
  const second = at * first + g;
  const third = at * second + 2 * first;
  const fourth = at * third + 3 * second;
  return g + h * (first + 0.5 * h * (second + h * (third * (1 / 3) + h * fourth * (1 / 12))));
}
