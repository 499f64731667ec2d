import type { Threshold } from '../job/summary.ts';
import { count, significant } from '../text.ts';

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

/** It has the threshold of its size, or of its mass. */
export interface ClusterCorrection {
  p: number;
  sizeThreshold?: number;
  sizeThresholdInterval?: Interval;
  massThreshold?: number;
  massThresholdInterval?: Interval;
  voxels: number;
}

export const clusterThreshold = ({ sizeThreshold, massThreshold }: ClusterCorrection): number =>
  sizeThreshold ?? massThreshold ?? 0;

export const describeClusterThreshold = (entry: ClusterCorrection): string =>
  entry.massThreshold === undefined
    ? `${count(clusterThreshold(entry))} voxels`
    : `a mass of ${significant(entry.massThreshold, 4)}`;

/** What the corrections add to a summary. */
export interface CorrectionFields {
  fwer: Fwer[];
  /** The rates are the shares of the permutations in which the correction finds something. */
  fdr: { bh: Threshold & { familywiseRateAtLeast: number }; by: Threshold };
  bonferroni: Threshold & { familywiseRate: number };
  clusters: ClusterCorrection[];
  tfce: TfceFwer[];
}
