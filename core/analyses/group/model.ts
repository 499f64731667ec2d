// The choices that depend on the images: whether they are sparse, and therefore the mask and the shuffles.
import { mean, range, sum } from '../../arrays.ts';
import { leastLesions } from '../../sample/territory.ts';
import type { Contrast } from './contrast.ts';
import { contrastsOf, strataSize } from './contrasts.ts';
import type { GroupPlan } from './plan.ts';
import type { GroupBatch } from './read.ts';

export interface GroupModel {
  contrasts: Contrast[];
  sparse: boolean;
  /** A tested voxel is non-zero in at least this many images. */
  least: number;
  /** The variable that the strata are formed by, and their size. */
  strata?: { by: string; size: number };
  warnings: string[];
}

const MOSTLY = 0.5;

/**
 * Images are sparse if a voxel that is non-zero in any of them is zero in most. Zeros that all share, as around a brain,
 * do not count.
 */
function areSparse(batches: GroupBatch[], images: number): boolean {
  const filled = range(batches[0].sampled.length)
    .map((i) => sum(batches.map(({ sampled }) => sampled[i])))
    .filter(Boolean);
  return !batches.some(({ negative }) => negative) && mean(filled) < MOSTLY * images;
}

export function groupModelOf(plan: GroupPlan, batches: GroupBatch[]): GroupModel {
  const { options, subjects } = plan;
  const n = subjects.length;
  const sparse = options.sparse ? options.sparse === 'yes' : areSparse(batches, n);
  const fewest = options.minLesions ?? (options.mask ? 0 : sparse ? '10%' : n);
  const volumes = plan.volumes ?? (sparse ? batches.flatMap(({ sums }) => sums) : undefined);
  const contrasts = contrastsOf(plan, options, volumes);
  const size =
    volumes && contrasts.some(({ scheme }) => scheme.shuffle === 'permute') ? strataSize(plan, options) : undefined;
  const unguarded =
    sparse && !plan.volumes && contrasts.some(({ holdsMean }) => !holdsMean) && (plan.wholeBlocks || !options.paired);
  return {
    contrasts,
    sparse,
    least: leastLesions(String(fewest).endsWith('%') ? fewest : Number(fewest), n),
    strata: size ? { by: options.volumeColumn ?? 'the sum of each image', size } : undefined,
    warnings:
      unguarded && options.strata !== 'none'
        ? [
            `These images are mostly zero, as maps of damage are, and such maps grow with the lesion. ${size ? "Each image's sum stands in for its volume, which in trials gave an error rate of 6–7% for a stated 5%." : 'This shuffle has no strata of volume, so the error rate may be far above what is stated.'} Allow for volume, with --volume-column or in the design.`,
          ]
        : [],
  };
}
