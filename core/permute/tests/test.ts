import type { Walk } from '../../cohort/walk.ts';
import type { SvrSettings } from '../../stats/svr.ts';
import type { Kernel } from '../kernel.ts';
import type { Screen } from '../screen.ts';
import type { WithVolumeFit } from '../shuffled-scores.ts';

/** What is permuted, and against what. */
export interface Model {
  /** The deficit with the covariates taken out, of unit length. */
  scores: Float64Array;
  withVolumeFit?: WithVolumeFit;
  /** An orthonormal basis of the intercept and the covariates. */
  basis: Float64Array[];
  /** What a subject's lesioned voxels hold: 1, or 1/√volume under dTLVC. */
  lesionValues: Float64Array;
  svr?: SvrModel;
  /** The t test's, for the walk that this model goes with, where they have been worked out. */
  constants?: Float64Array;
}

export interface SvrModel extends SvrSettings {
  /** Subjects × subjects. */
  kernel: Float64Array;
  /** From further shuffles: each subject's mean coefficient, and one over each patch's deviation of β. */
  meanAlpha: Float64Array;
  constants: Float64Array;
}

/** A test's kernel, ready to rank the patches under any permutation. */
export interface Ranker {
  kernel: Kernel;
  /** The order is valid only during the call. */
  load(lane: number, order: Uint16Array): void;
  /** Run once the lanes are loaded. */
  screens: Screen[];
  /** Fills the kernel's results, keeps every patch whose statistic reaches `keep` as a candidate, and counts the candidates. */
  rank(lane: number, keep: number): number;
  /** From the value that the kernel ranks on to the statistic, where they differ. */
  statisticOf?(value: number): number;
}

export interface Test {
  /** As a methods section names it. */
  title: string;
  symbol: string;
  /** Degrees of freedom: Infinity for a z, and null where each patch has its own. */
  df(model: Model): number | null;
  /** Measured seconds a permutation on one core, from which chunks are sized. */
  cost(size: { subjects: number; patches: number; steps: number }): number;
  ranker(walk: Walk, model: Model, ascendingV: number[], tails: number): Ranker;
}
