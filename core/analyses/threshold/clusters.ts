import { nonZeroIndices } from '../../arrays.ts';
import { optionError } from '../../errors.ts';
import { surviving, type ThresholdedMap } from '../../inference/maps.ts';
import type { Parametric } from '../../inference/parametric.ts';
import { findClusters, type Components } from '../../stats/components.ts';
import { crossing } from '../../stats/distributions.ts';
import { clusterLaw } from '../../stats/random-field.ts';
import { count, decimal } from '../../text.ts';
import type { Field } from './field.ts';
import type { StatisticMap } from './statistic-map.ts';
import type { FieldClusters } from './summary.ts';

/** Above this forming p, cluster p-values from random fields are too small (Eklund et al. 2016). */
const LENIENT = 0.001;

/** The map without its clusters of fewer than `least` voxels. */
export function withoutSmallClusters(map: ThresholdedMap, components: Components, least: number): ThresholdedMap {
  const kept = new Uint8Array(map.values.length);
  for (const { members } of findClusters(components, map.values, nonZeroIndices(map.values)))
    if (members.length >= least) for (const index of members) kept[index] = 1;
  return { ...map, ...surviving(map.values, (index) => kept[index] === 1, map.symbol === 'p') };
}

/** For each forming p, the clusters that survive, and all of them with their p-values, as in SPM's table. */
export function clusterMaps(
  { law, tests }: StatisticMap,
  field: Field | undefined,
  parametric: Parametric,
  components: Components,
  { clusterP, alpha }: { clusterP: number[]; alpha: number },
  warn: (message: string) => void,
): { entry: FieldClusters; maps: ThresholdedMap[] }[] {
  return clusterP.map((p) => {
    if (!field?.rft || !field.resels)
      throw optionError(
        'clusterP',
        field
          ? 'random field theory gives no p-values at this smoothness and these degrees of freedom.'
          : "a cluster's p needs the smoothness. Add --fwhm or --residuals.",
      );
    const chance = clusterLaw(
      field.resels,
      field.voxelsPerResel,
      law,
      tests.tails,
      crossing(law.logTail, Math.log(p / tests.tails)),
    );
    if (!chance)
      throw optionError(
        'clusterP',
        `at ${decimal(p)} clusters run together, and have no p-values. Use ${LENIENT} or less.`,
      );
    const { expectedClusters, expectedVoxels, familywiseP } = chance;
    const lenient = p > LENIENT;
    if (lenient)
      warn(
        `At a cluster-forming p of ${decimal(p)}, parametric cluster p-values are too small, and false clusters far more common than ${alpha} (Eklund et al. 2016). Use ${LENIENT} or less, or permutations.`,
      );
    const sizeThreshold = familywiseP(1) <= alpha ? 0 : Math.ceil(crossing(familywiseP, alpha, 1, 2)) - 1;
    const all = {
      ...parametric.atP(`uncorrected-p${decimal(p)}`, `Uncorrected p < ${decimal(p)}`, p),
      pOfCluster: ({ length }: number[]) => familywiseP(length),
    };
    const kept = {
      ...withoutSmallClusters(all, components, sizeThreshold + 1),
      name: `cluster-p${decimal(p)}`,
      label: `Clusters at p < ${decimal(p)}, over ${count(sizeThreshold)} voxels`,
      caution: lenient ? 'too lenient at this forming p' : undefined,
    };
    return {
      entry: { p, sizeThreshold, voxels: kept.voxels, expectedClusters, expectedVoxels },
      maps: [kept, { ...all, caution: 'not corrected; it lists every cluster with its corrected p' }],
    };
  });
}
