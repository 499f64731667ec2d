import { Parametric } from '../../inference/parametric.ts';
import { criticalValue } from '../../stats/distributions.ts';
import { LAYER } from '../../stats/layers.ts';
import { count, plural } from '../../text.ts';

const FDR_Q = 0.05;

/** Counts of ruled-out voxels that do respond to the task, although not like the expected activation. */
export interface RuledOut {
  survivingFdr: number;
  /** Those with a significant negative effect. */
  deactivated: number;
}

export function respondingAmongRuledOut(
  layers: Uint8Array,
  statistic: Float64Array,
  logP: Float64Array,
  df: number,
  alpha: number,
): RuledOut {
  const { values } = new Parametric({ statistic, logP, tails: 1, symbol: 't', meaning: {} }, FDR_Q).fdr(FDR_Q, 'bh');
  const critical = criticalValue(alpha, df, 1);
  const found = { survivingFdr: 0, deactivated: 0 };
  layers.forEach((layer, index) => {
    if (layer !== LAYER.inactive) return;
    if (values[index] !== 0) found.survivingFdr++;
    if (statistic[index] < -critical) found.deactivated++;
  });
  return found;
}

export const describeRuledOut = (total: number, { survivingFdr, deactivated }: RuledOut, alpha: number): string =>
  `Of the ${plural(total, 'voxel')} ruled out, ${count(survivingFdr)} survive FDR at q = ${FDR_Q} and ${count(deactivated)} are strongly deactivated (p < ${alpha}). “Ruled out” means no activation of the expected size, not that the tissue has no function.`;
