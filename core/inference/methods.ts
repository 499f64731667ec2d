import type { Cite, Sentences } from '../report/page.ts';
import { count, decimal, fixed, percent, plural, significant } from '../text.ts';
import type { Corrected } from './correct.ts';
import { mayAllBeFalse } from './corrections.ts';
import { describeClusterThreshold, type TfceFwer } from './summary.ts';

const survivors = ({ voxels, effectiveQ }: TfceFwer): string =>
  plural(voxels, 'voxel') + (effectiveQ === null ? '' : `, effective q = ${significant(effectiveQ, 2)}`);

function doubtSentence(entries: TfceFwer[]): string | false {
  const doubtful = entries.filter(mayAllBeFalse).map(({ v }) => `v = ${count(v)}`);
  return doubtful.length > 0 && `At ${doubtful.join(' and ')} fewer than v voxels survived, so they may all be false.`;
}

/** What the corrections did and found. `shuffling` says who was shuffled with whom, and what that assumes. */
export function correctionSentences(
  { options, tests, fields, distributions }: Corrected,
  shuffling: Sentences,
  cite: Cite,
): Sentences {
  const { fwer, fdr, bonferroni, clusters, tfce } = fields;
  const { symbol, tails } = tests;
  const shuffles = options.exhaustive
    ? `all ${count(distributions[0].values.length + 1)} distinct shuffles`
    : `${count(options.permutations)} permutations (seed ${options.seed})`;
  const above = (threshold: number): string => `${tails === 2 ? `|${symbol}|` : symbol} > ${fixed(threshold)}`;
  return [
    `Multiple comparisons were corrected by continuous permutation-based family-wise error control (${cite('Mirman et al., 2018')}) with ${shuffles}, to hold the chance of v or more false-positive voxels at ${options.alpha}.`,
    ...shuffling,
    `The thresholds were ${fwer.map((entry) => `${above(entry.threshold)} for v = ${count(entry.v)} (${survivors(entry)})`).join(', ')}.`,
    doubtSentence(fwer),
    clusters.length > 0 &&
      `Cluster-${options.clusterStat ?? 'size'} correction (${options.connectivity}-connectivity) used the same permutations: clusters had to exceed ${clusters.map((entry) => `${describeClusterThreshold(entry)} at p < ${decimal(entry.p)}`).join(', ')}.`,
    tfce.length > 0 &&
      `Threshold-free cluster enhancement (E = ${options.tfceExtent ?? 0.5}, H = 2${symbol === 'F' ? ', on the z of the same p' : ''}; ${cite('Smith and Nichols, 2009')}) was integrated exactly and corrected in the same way, leaving ${tfce.map(({ v, voxels }) => `${plural(voxels, 'voxel')} at v = ${count(v)}`).join(', ')}.`,
    doubtSentence(tfce),
    `For comparison, the false discovery rate procedure at q = ${options.fdrQ} (${cite('Genovese et al., 2002')}) left ${plural(fdr.bh.voxels, 'voxel')}, and Bonferroni correction ${count(bonferroni.voxels)}; applied to the permutations, they found something in at least ${percent(fdr.bh.familywiseRateAtLeast)} and in ${percent(bonferroni.familywiseRate)} of them.`,
  ];
}
