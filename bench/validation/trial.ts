import { range } from '../../core/arrays.ts';
import type { Cohort } from '../../core/cohort/assemble.ts';
import { parseOptions } from '../../core/job/options.ts';
import { LANES } from '../../core/permute/lanes.ts';
import { lesionEngine } from '../../core/permute/lesion-engine.ts';
import { shufflerOf, type Shuffler } from '../../core/permute/shuffle.ts';
import { NullDistribution } from '../../core/stats/fwer.ts';
import { leastLesions, territoryOf } from '../../core/study/territory.ts';
import { lesionOptions } from '../../core/voxelwise/options.ts';
import { withDefaults } from '../../core/voxelwise/plan.ts';
import { designOf, layoutOf } from '../../core/voxelwise/prepare.ts';

/** For each null column, such as `v100`: whether the correction found something, and its threshold if all ran. */
export type Verdicts = Record<string, { found: boolean; threshold: number }>;

/** The default strata, then none. */
export const STRATA = [undefined, 'none'];

/** Gives the verdicts for each of STRATA. */
export type Trial = (deficits: number[], given: Record<string, unknown>, whole?: boolean) => Verdicts[];

/**
 * Lesion analyses of many scores on one cohort, by the pipeline's own options, model, strata, kernels and thresholds.
 * The images are read once and no file is written. Unless `whole`, the permutations stop as soon as no outcome of the
 * rest could let anything survive, which changes no verdict.
 */
export function trialsOn(cohort: Cohort, sites?: number[]): Trial {
  const n = cohort.lesions.length;
  const layout = layoutOf(
    cohort,
    territoryOf(cohort, leastLesions('10%', n), undefined, () => {}),
  );
  const subjects = range(n).map((row) => ({ id: String(row), rows: [row], image: '' }));
  const blocks = sites && { name: 'site', values: sites };
  return (values, given, whole) => {
    const sample = { subjects, excluded: [], score: { name: 'deficit', values }, covariates: [], blocks };
    const options = parseOptions(lesionOptions, { scores: 'table', deficit: 'high', ...given });
    const { permutations, alpha, tfce } = options;
    const designs = STRATA.map(
      (strata) => designOf(cohort, sample, withDefaults({ ...options, strata }), layout).design,
    );
    // The designs differ in their shuffles alone, so one engine serves both, and the unshuffled data too.
    let shuffle: Shuffler = () => Uint16Array.from(range(n));
    const engine = lesionEngine({ ...designs[0], promises: undefined }, (index) => shuffle(index));
    const observed = engine.run(0, 1);
    return designs.map(({ seed, blocks }) => {
      shuffle = shufflerOf(n, seed, blocks);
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
    });
  };
}
