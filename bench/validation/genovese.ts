import { Parametric } from '../../core/inference/parametric.ts';
import { mean, range } from '../../core/arrays.ts';
import { Random } from '../../core/random.ts';
import { logTailOf } from '../../core/stats/distributions.ts';

const Q = 0.05;
const DF = 96;
const SHIFTS = [0.5, 1, 2, 3];

/** Table 2 of Genovese et al. (2002): image side, block side, E(FDR), P(FDR > q), E(FNR). */
export const TABLE_2 = [
  [64, 0, 0.046, 0.046, 0],
  [64, 10, 0.047, 0.43, 0.057],
  [64, 20, 0.038, 0.187, 0.211],
  [64, 32, 0, 0, 1],
  [128, 0, 0.054, 0.054, 0],
  [128, 10, 0.049, 0.432, 0.023],
  [128, 20, 0.048, 0.441, 0.057],
  [128, 30, 0.038, 0.036, 0.211],
];

export interface FdrRow {
  /** q·Tᵢ/V. */
  bound: number;
  fdr: number;
  fdrError: number;
  aboveQ: number;
  fnr: number;
}

/** Bailey's polar method. */
const studentT = (random: Random): number =>
  Math.sqrt(DF * (random.uniform() ** (-2 / DF) - 1)) * Math.cos(2 * Math.PI * random.uniform());

/** Independent t statistics, four blocks of them shifted. Where the blocks lie makes no difference to FDR. */
export function simulateFdr(side: number, block: number, runs: number): FdrRow {
  const [voxels, active] = [side * side, 4 * block * block];
  const logTail = logTailOf(DF);
  const random = new Random(2002, 1000 * side + block);
  const outcomes = range(runs).map(() => {
    const statistic = new Float64Array(voxels).map(
      (_, voxel) => studentT(random) + (SHIFTS[Math.floor(voxel / (block * block))] ?? 0),
    );
    // A t below 1.5 has p above q, and any such p will do.
    const logP = statistic.map((t) => (t < 1.5 ? 0 : logTail(t)));
    const { values, voxels: declared } = new Parametric({ statistic, logP, tails: 1, symbol: 't', meaning: {} }, Q).fdr(
      Q,
      'bh',
    );
    const found = values.subarray(0, active).filter(Boolean).length;
    return {
      fdr: declared ? (declared - found) / declared : 0,
      fnr: declared < voxels ? (active - found) / (voxels - declared) : 0,
    };
  });
  const fdr = mean(outcomes.map((one) => one.fdr));
  return {
    bound: (Q * (voxels - active)) / voxels,
    fdr,
    fdrError: Math.sqrt(mean(outcomes.map((one) => (one.fdr - fdr) ** 2)) / runs),
    aboveQ: mean(outcomes.map((one) => Number(one.fdr > Q))),
    fnr: mean(outcomes.map((one) => one.fnr)),
  };
}
