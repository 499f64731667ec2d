import type { Cohort } from '../../core/cohort/assemble.ts';
import { parseOptions } from '../../core/job/options.ts';
import { Engine } from '../../core/permute/engine.ts';
import { LANES } from '../../core/permute/lanes.ts';
import { lesionEngine, type Design } from '../../core/permute/lesion-engine.ts';
import { shufflerOf, type Shuffler } from '../../core/permute/shuffle.ts';
import type { Sample } from '../../core/sample/sample.ts';
import { leastLesions, territoryOf } from '../../core/sample/territory.ts';
import { NullDistribution } from '../../core/stats/fwer.ts';
import { lesionOptions, type ResolvedOptions } from '../../core/voxelwise/options.ts';
import { withDefaults } from '../../core/voxelwise/plan.ts';
import { designOf, layoutOf, type Layout } from '../../core/voxelwise/prepare.ts';
import { SVR_DEFAULTS, svrKernel } from '../../core/voxelwise/svr.ts';

/** For each null column, such as `v100`: whether the correction found something, and its threshold if all ran. */
export type Verdicts = Record<string, { found: boolean; threshold: number }>;

/** The default strata, then none. */
export const STRATA = [undefined, 'none'];

/** Unless `whole`, the permutations stop once no outcome of the rest could let anything survive, which changes no verdict. */
export function verdictsOf(
  engine: Pick<Engine, 'columns'> & { run(from: number, to: number): Float32Array },
  observed: ArrayLike<number>,
  { permutations, alpha, tfce }: { permutations: number; alpha: number; tfce?: boolean },
  whole?: boolean,
): Verdicts {
  const nulls = engine.columns.map(() => new Float32Array(permutations).fill(-1e30));
  const verdicts = (): Verdicts[string][] =>
    nulls.map((column, c) => {
      const distribution = new NullDistribution(column.slice(), alpha);
      return { found: distribution.survives(observed[c]), threshold: distribution.threshold };
    });
  const step = tfce ? 1 : LANES;
  for (let from = 0; from < permutations && (whole || verdicts().some(({ found }) => found)); from += step) {
    engine
      .run(from, Math.min(permutations, from + step))
      .forEach((value, i) => (nulls[i % nulls.length][from + Math.floor(i / nulls.length)] = value));
  }
  return Object.fromEntries(verdicts().map((verdict, c) => [engine.columns[c], verdict]));
}

export const sampleOf = (values: number[], sites?: number[]): Sample => ({
  subjects: values.map((_, row) => ({ id: String(row), rows: [row], image: '' })),
  excluded: [],
  score: { name: 'deficit', deficit: 'high', values },
  covariates: [],
  blocks: sites && { name: 'site', values: sites },
});

/** Lesion analyses of many scores on one cohort, by the pipeline's own options, model, strata, kernels and thresholds. */
export class LesionTrials {
  readonly layout: Layout;

  constructor(
    private readonly cohort: Cohort,
    private readonly sites?: number[],
  ) {
    this.layout = layoutOf(
      cohort,
      territoryOf(cohort, leastLesions('10%', cohort.lesions.length), undefined, () => {}),
    );
  }

  /** For each of `strata`. They differ in their shuffles alone, so one engine serves all, and the unshuffled data too. */
  verdicts(deficits: number[], given: Record<string, unknown>, whole?: boolean, strata = STRATA): Verdicts[] {
    const designs = strata.map((own) => this.design(deficits, { ...given, strata: own }));
    let shuffle: Shuffler = () => Uint16Array.from(deficits.keys());
    const engine = lesionEngine(designs[0], (index) => shuffle(index));
    const observed = engine.run(0, 1);
    return designs.map(({ seed, blocks }) => {
      shuffle = shufflerOf(deficits.length, seed, blocks);
      return verdictsOf(engine, observed, this.options(given), whole);
    });
  }

  /** The tested voxels that survive at v = 1. */
  survivors(deficits: number[], given: Record<string, unknown>): Uint32Array {
    const { permutations, alpha } = this.options(given);
    const engine = lesionEngine(this.design(deficits, { ...given, v: [1] }));
    const [{ statistic }, largest] = [engine.observe(), new NullDistribution(engine.run(0, permutations), alpha)];
    const surviving = statistic.map((value) => Number(largest.survives(value)));
    return this.layout.region.voxels.filter((_, offset) => surviving[this.layout.patchOf[offset]]);
  }

  options(given: Record<string, unknown>): ResolvedOptions {
    const sample = sampleOf(this.layout.volumes, this.sites);
    return withDefaults(parseOptions(lesionOptions, { scores: 'table', deficit: 'high', ...given }), [sample]);
  }

  design(deficits: number[], given: Record<string, unknown>): Design {
    const { cohort, layout } = this;
    if (given.test === 'svr') layout.svrKernel ??= svrKernel(cohort.lesions, layout.volumes, SVR_DEFAULTS.svrGamma);
    return {
      ...designOf(cohort, sampleOf(deficits, this.sites), this.options(given), layout).design,
      promises: undefined,
    };
  }
}
