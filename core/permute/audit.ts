import type { ClusterForming } from './cluster-forming.ts';
import type { PatchList } from './enhance.ts';
import type { Source } from './source.ts';

/** The parametric corrections to try on every permutation. */
export interface Promises {
  alpha: number;
  fdrQ: number;
  voxels: number;
}

/** In how many permutations, where nothing is there to find, each correction found something. */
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
  /** For each rank, the place of the deepest v that is no deeper; −1 if there is none. */
  nearest: number[];
  /** Whether the v-th values decide it: each rank is a v, and every patch has the same thresholds. */
  decided: boolean;
}

/** Applies Bonferroni's and the Benjamini–Hochberg rule to permuted data, to see whether they keep their promises. */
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

  /** The v-th values clear most permutations, without a look at their patches. */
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
