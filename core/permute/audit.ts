import type { ClusterForming } from './cluster-forming.ts';
import type { PatchList } from './enhance.ts';
import type { Source } from './source.ts';

/** The settings of the parametric corrections that are tried on every permutation. */
export interface Promises {
  alpha: number;
  fdrQ: number;
  voxels: number;
}

/** For each correction, the number of permutations in which it gave a false positive. */
export interface FalseAlarms {
  bonferroni: number;
  fdr: number;
}

/**
 * The step-up rule is tried at these ranks alone, which makes its count a lower bound. Deeper ranks would need most of
 * the map of every permutation.
 */
const FDR_RANKS = [1000, 100, 10, 1];

/** A rule that finds something when, for some k, at least `ranks[k]` voxels pass threshold k. */
interface Rule {
  ranks: number[];
  thresholds: ClusterForming;
  /** For each rank, the index of the largest v that does not exceed it, or −1 if there is none. */
  nearest: number[];
  /**
   * Whether the v-th values alone decide the rule. That is so if each rank is a v, and every patch has the same
   * thresholds.
   */
  decided: boolean;
}

/** Applies the Bonferroni and Benjamini–Hochberg rules to permuted data, to measure their real error rates. */
export class Audit {
  /** No patch below this needs to be listed for either rule. */
  readonly lowest: number;
  private readonly rules: Record<keyof FalseAlarms, Rule>;

  constructor(
    { alpha, fdrQ, voxels }: Promises,
    private readonly source: Pick<Source, 'statistic' | 'weights'>,
    v: number[],
  ) {
    const rule = (level: number, ranks: number[]): Rule => ({
      ranks,
      nearest: ranks.map((rank) => v.findLastIndex((own) => own <= rank)),
      decided: source.statistic.critical !== undefined && ranks.every((rank) => v.includes(rank)),
      thresholds: source.statistic.thresholds(ranks.map((rank) => (rank * level) / voxels)),
    });
    const depths = FDR_RANKS.filter((rank) => rank <= voxels);
    this.rules = { bonferroni: rule(alpha, [1]), fdr: rule(fdrQ, depths) };
    this.lowest = Math.min(
      ...Object.values(this.rules).map(({ decided, thresholds }) => (decided ? Infinity : thresholds.lowest)),
    );
  }

  /** `vth` is one permutation's statistic at each v. `levels` lists its patches by how many of the thresholds they pass. */
  count(alarms: FalseAlarms, vth: ArrayLike<number>, levels: (thresholds: ClusterForming) => PatchList): void {
    const alarmed = (rule: Rule): boolean =>
      rule.decided
        ? rule.nearest.some((index, k) => vth[index] > rule.thresholds.lenient[k])
        : this.mayFind(rule, vth) && this.finds(rule, levels(rule.thresholds));
    if (alarmed(this.rules.bonferroni)) alarms.bonferroni++;
    if (alarmed(this.rules.fdr)) alarms.fdr++;
  }

  /** The v-th values show that most permutations find nothing, so their patches need not be listed. */
  private mayFind({ nearest, thresholds }: Rule, vth: ArrayLike<number>): boolean {
    return nearest.some((above, k) => above < 0 || vth[above] >= thresholds.lenient[k] * (1 - 1e-6));
  }

  private finds({ ranks }: Rule, { patches, heights, length }: PatchList): boolean {
    const passing = ranks.map(() => 0);
    for (let i = 0; i < length; i++)
      for (let k = 0; k < heights[i]; k++) if ((passing[k] += this.source.weights[patches[i]]) >= ranks[k]) return true;
    return false;
  }
}
