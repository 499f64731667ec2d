import type { Exclusion } from '../../cohort/match.ts';
import type { Summary, Threshold } from '../../job/summary.ts';
import type { Coding } from '../../study/coding.ts';
import type { ResolvedOptions } from '../../voxelwise/options.ts';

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

export interface LesionSummary extends Summary {
  options: ResolvedOptions;
  subjects: { used: string[]; excluded: Exclusion[]; mirrored?: string[] };
  /** The unit that the score was read in, where its cells name one. */
  unit?: string;
  covariates: Coding[];
  /** How many strata the subjects were shuffled in; null without strata. */
  strata: number | null;
  voxels: number;
  patches: number;
  /** Null where each voxel has its own, and for a z. */
  df: number | null;
  fwer: Fwer[];
  /** The rates are the shares of the permutations in which the correction finds something. */
  fdr: { bh: Threshold & { familywiseRateAtLeast: number }; by: Threshold };
  bonferroni: Threshold & { familywiseRate: number };
  clusters: ClusterCorrection[];
  tfce: TfceFwer[];
}
