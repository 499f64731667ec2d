import erfc from '@stdlib/math-base-special-erfc';
import erfcinv from '@stdlib/math-base-special-erfcinv';
import exp from '@stdlib/math-base-special-exp';
import gammaln from '@stdlib/math-base-special-gammaln';
import ln from '@stdlib/math-base-special-ln';
import log1p from '@stdlib/math-base-special-log1p';

// Tails are worked with as logarithms, since real maps hold statistics whose p-values underflow.
// Infinite degrees of freedom mean the normal distribution throughout.
// Math.exp and Math.log round differently from one JavaScript engine to the next, which a float64 map of p would show.

const LOG_ROOT_2PI = 0.5 * ln(2 * Math.PI);

/** P(Z > z). */
export const normalTail = (z: number): number => 0.5 * erfc(z / Math.SQRT2);

function logNormalTail(z: number): number {
  if (z < 0) return log1p(-normalTail(-z));
  if (z < 37) return ln(normalTail(z));
  const w = 1 / (z * z);
  return -0.5 * z * z - LOG_ROOT_2PI - ln(z) + log1p(w * (-1 + w * (3 + w * (-15 + w * 105))));
}

/** The continued fraction of the incomplete beta function (DLMF 8.17.22), by its forward recurrence. */
function betaFraction(a: number, b: number, x: number): number {
  let earlierTop = 1;
  let earlierBottom = 1 / (1 - ((a + b) * x) / (a + 1));
  let value = earlierBottom;
  earlierTop *= earlierBottom;
  for (let m = 1; m < 10_000; m++) {
    const even = (m * (b - m) * x) / ((a + 2 * m - 1) * (a + 2 * m));
    const odd = (-(a + m) * (a + b + m) * x) / ((a + 2 * m) * (a + 2 * m + 1));
    const top = value + even * earlierTop;
    const bottom = 1 + even * earlierBottom;
    const scale = 1 / (bottom + odd);
    const next = (top + odd * value) * scale;
    if (Math.abs(next - value) <= 1e-15 * Math.abs(next)) return next;
    earlierTop = top * scale;
    earlierBottom = bottom * scale;
    value = next;
  }
  return value;
}

/** The function t ↦ ln P(T > t). */
export function logTailOf(df: number): (t: number) => number {
  if (df === Infinity) return logNormalTail;
  const a = df / 2;
  const logBeta = gammaln(a) + gammaln(0.5) - gammaln(a + 0.5);
  return (t) => {
    const ratio = (t * t) / df;
    if (ratio === Infinity) return t > 0 ? -Infinity : 0;
    // P(|T| > |t|) is the incomplete beta function of x with parameters df/2 and 1/2.
    const x = 1 / (1 + ratio);
    const logFront = -a * log1p(ratio) + 0.5 * ln(ratio * x) - logBeta;
    if (x >= (a + 1) / (a + 2.5)) {
      const central = exp(logFront) * betaFraction(0.5, a, ratio * x);
      return ln(0.5 - Math.sign(t) * central);
    }
    const beyond = logFront + ln(betaFraction(a, 0.5, x) / df);
    return t > 0 ? beyond : log1p(-exp(beyond));
  };
}

/** The function f ↦ ln P(F > f), on k and df degrees of freedom. */
export function logTailOfF(k: number, df: number): (f: number) => number {
  const [a, b] = [df / 2, k / 2];
  const logBeta = gammaln(a) + gammaln(b) - gammaln(a + b);
  return (f) => {
    if (!(f > 0)) return 0;
    const ratio = (k * f) / df;
    const x = 1 / (1 + ratio);
    const logFront = b * ln(ratio) - (a + b) * log1p(ratio) - logBeta;
    return x < (a + 1) / (a + b + 2)
      ? logFront + ln(betaFraction(a, b, x) / a)
      : log1p((-exp(logFront) * betaFraction(b, a, ratio * x)) / b);
  };
}

/** The function x ↦ ln P(χ² > x): the incomplete gamma function, by its series (DLMF 8.7.1) or continued fraction (8.9.2). */
export function logTailOfChiSquare(df: number): (x: number) => number {
  const a = df / 2;
  const logGamma = gammaln(a);
  return (statistic) => {
    if (!(statistic > 0)) return 0;
    const x = statistic / 2;
    const logFront = a * ln(x) - x - logGamma;
    if (x < a + 1) {
      let series = 0;
      for (let n = 0, term = 1 / a; term > 1e-17 * series; term *= x / (a + ++n)) series += term;
      return log1p(-exp(logFront) * series);
    }
    let tail = 0;
    for (let n = 100 + Math.ceil(10 * Math.sqrt(a)); n > 0; n--) tail = (n * (a - n)) / (x + 2 * n + 1 - a + tail);
    return logFront - ln(x + 1 - a + tail);
  };
}

/** The function from a statistic to the logarithm of its one- or two-tailed p-value. */
export function logPOf(df: number, tails: number): (t: number) => number {
  const logTail = logTailOf(df);
  return tails === 1 ? logTail : (t) => Math.min(0, Math.LN2 + logTail(Math.abs(t)));
}

/** Where a falling function crosses `level`, by bisection. */
export function crossing(falling: (x: number) => number, level: number, from = -1, to = 1): number {
  let [low, high] = [from, to];
  for (let step = 1; falling(low) < level && step < 1e150; step *= 2) low -= step;
  for (let step = 1; falling(high) > level && step < 1e150; step *= 2) high += step;
  for (let i = 0; i < 600 && high - low > 1e-14 * Math.max(1e-3, Math.abs(high)); i++) {
    const middle = (low + high) / 2;
    if (falling(middle) > level) low = middle;
    else high = middle;
  }
  return high;
}

/** The statistic whose upper tail has this logarithm. */
export function quantileOfLogTail(logP: number, df: number): number {
  if (df !== Infinity || logP < -700) return crossing(logTailOf(df), logP);
  return logP < -Math.LN2 ? Math.SQRT2 * erfcinv(2 * exp(logP)) : -Math.SQRT2 * erfcinv(-2 * Math.expm1(logP));
}

/** The statistic that has p-value p. */
export const criticalValue = (p: number, df: number, tails: number): number => quantileOfLogTail(ln(p / tails), df);
