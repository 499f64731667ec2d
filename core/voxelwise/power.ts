import { range, sum } from '../arrays.ts';
import { crossing, normalTail } from '../stats/distributions.ts';
import { integrate } from '../stats/quadrature.ts';

export const POWER = 0.8;
const PANELS = 16;

/** P(T > t) for a noncentral t: the normal tail, averaged over the distribution of the estimated deviation. */
function noncentralTail(t: number, df: number, shift: number): number {
  const density = (s: number): number => Math.exp((df - 1) * Math.log(s) - (df * (s * s - 1)) / 2);
  const [from, to] = [Math.max(0, 1 - 9 / Math.sqrt(df)), 1 + 9 / Math.sqrt(df)];
  const over = (f: (s: number) => number): number =>
    sum(
      range(PANELS).map((k) =>
        integrate(f, from + ((to - from) * k) / PANELS, from + ((to - from) * (k + 1)) / PANELS),
      ),
    );
  return over((s) => density(s) * normalTail(t * s - shift)) / over(density);
}

/** The true t, d·√m, at which the observed one passes the threshold with probability POWER. */
export function detectableShift(threshold: number, df: number, tails: number): number {
  const missed = (shift: number): number =>
    1 - noncentralTail(threshold, df, shift) - (tails === 2 ? noncentralTail(threshold, df, -shift) : 0);
  return missed(0) <= 1 - POWER ? 0 : crossing(missed, 1 - POWER, 0, threshold + 2);
}
