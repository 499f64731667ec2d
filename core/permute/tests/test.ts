import type { Walk } from '../../cohort/walk.ts';
import type { SvrSettings } from '../../stats/svr.ts';
import type { Kernel } from '../kernel.ts';
import type { Screen } from '../screen.ts';
import type { WithVolumeFit } from '../shuffled-scores.ts';

/** The scores that are permuted, and the covariates that they are adjusted for. */
export interface Model {
  /** The deficit with the covariates taken out, of unit length. */
  scores: Float64Array;
  withVolumeFit?: WithVolumeFit;
  /** An orthonormal basis of the intercept and the covariates. */
  basis: Float64Array[];
  /** What a subject's lesioned voxels hold: 1, or 1/√volume under dTLVC. */
  lesionValues: Float64Array;
  svr?: SvrModel;
  /** The t-test's constant for each patch of this model's walk, if they have been computed already. */
  constants?: Float64Array;
}

export interface SvrModel extends SvrSettings {
  /** Subjects × subjects. */
  kernel: Float64Array;
  /**
   * Estimated from separate shuffles: each subject's mean coefficient, and the reciprocal of each patch's standard
   * deviation of β.
   */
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
  /** Converts the value that the kernel ranks by into the statistic, where the two differ. */
  statisticOf?(value: number): number;
}

export interface Test {
  /** As a methods section names it. */
  title: string;
  symbol: string;
  /** Degrees of freedom: Infinity for a z, and null where each patch has its own. */
  df(model: Model): number | null;
  /** Measured seconds per permutation on one core, from which chunks are sized. */
  cost(size: { subjects: number; patches: number; steps: number }): number;
  ranker(walk: Walk, model: Model, ascendingV: number[], tails: number): Ranker;
}
