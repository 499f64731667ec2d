import { INTENT } from '../image/header.ts';
import type { Meaning } from '../image/write.ts';
import { criticalValue, logPOf } from '../stats/distributions.ts';
import { clusterForming, type ClusterForming } from './cluster-forming.ts';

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
