import { INTENT } from '../image/header.ts';
import type { Meaning } from '../image/write.ts';
import { criticalValue, crossing, logPOf, logTailOfF, quantileOfLogTail } from '../stats/distributions.ts';
import { clusterForming, fixedThresholds, type ClusterForming } from './cluster-forming.ts';

/** What is known of a test statistic without permuting. */
export interface Statistic {
  symbol: string;
  tails: number;
  meaning: Omit<Meaning, 'description'>;
  /** The logarithm of the p-value. `ownDf` is a patch's, in the tests where each has its own. */
  logP(value: number, ownDf: number): number;
  /** The value that has p-value p, where that is the same for every patch. */
  critical?(p: number): number;
  thresholds(descendingP: number[]): ClusterForming;
  /** What TFCE enhances, where that is not the statistic itself. It is zero at p = 0.5. */
  heightOf?(value: number): number;
}

/** A t on these degrees of freedom: Infinity for a z, and null where each patch has its own. */
export function tStatistic(symbol: string, df: number | null, tails: number): Statistic {
  const logP = df === null ? undefined : logPOf(df, tails);
  return {
    symbol,
    tails,
    meaning: df === null ? {} : df === Infinity ? { intent: INTENT.z } : { intent: INTENT.t, df },
    logP: logP ?? ((value, ownDf) => logPOf(ownDf, tails)(value)),
    critical: df === null ? undefined : (p) => criticalValue(p, df, tails),
    thresholds: (descendingP) => clusterForming(descendingP, df, tails),
  };
}

/**
 * For TFCE, an F is converted to the z with the same p. That z is nearly linear in w, so it is looked up in a table with
 * this many steps for each unit of w.
 */
const STEPS_IN_W = 1024;

export function fStatistic(k: number, df: number): Statistic {
  const logTail = logTailOfF(k, df);
  const critical = (p: number): number => crossing(logTail, Math.log(p), 0);
  const table: number[] = [];
  const zAt = (step: number): number =>
    (table[step] ??= quantileOfLogTail(logTail((df / k) * Math.expm1((step / STEPS_IN_W) ** 2 / df)), Infinity));
  return {
    symbol: 'F',
    tails: 1,
    meaning: { intent: INTENT.f, df: k, secondDf: df },
    logP: logTail,
    critical,
    thresholds: (descendingP) => fixedThresholds(descendingP.map(critical)),
    heightOf(f) {
      const index = STEPS_IN_W * Math.sqrt(df * Math.log1p((k * f) / df));
      const step = Math.floor(index);
      return zAt(step) + (index - step) * (zAt(step + 1) - zAt(step));
    },
  };
}
