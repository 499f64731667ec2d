import type { Threshold } from '../job/summary.ts';

type Interval = [number | null, number | null];

export interface TfceFwer {
  v: number;
  threshold: number;
  thresholdInterval: Interval;
  voxels: number;
  effectiveQ: number | null;
}

export interface Fwer extends TfceFwer {
  /** The Benjamini–Hochberg threshold at the effective q. */
  fdrThreshold: number | null;
}

export interface ClusterCorrection {
  p: number;
  sizeThreshold: number;
  sizeThresholdInterval: Interval;
  voxels: number;
}

/** What the corrections add to a summary. */
export interface CorrectionFields {
  fwer: Fwer[];
  /** The rates are the shares of the permutations in which the correction finds something. */
  fdr: { bh: Threshold & { familywiseRateAtLeast: number }; by: Threshold };
  bonferroni: Threshold & { familywiseRate: number };
  clusters: ClusterCorrection[];
  tfce: TfceFwer[];
}
