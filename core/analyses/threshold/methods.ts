import type { Summary } from '../../job/summary.ts';
import type { Reference } from '../../report/references.ts';
import { count, decimal, fixed, plural, significant } from '../../text.ts';
import { VERSION } from '../../version.ts';
import type { Field } from './field.ts';
import type { ThresholdOptions } from './options.ts';
import type { StatisticMap } from './statistic-map.ts';
import type { FieldClusters } from './summary.ts';

export interface Findings extends Pick<Summary, 'table' | 'maps' | 'warnings'> {
  options: ThresholdOptions;
  notes: string[];
  map: StatisticMap;
  field?: Field;
  clusters: FieldClusters[];
}

export const freedomOf = ({ df, isField }: StatisticMap): string | false =>
  isField && df.length > 0 && `${df.join(' and ')} degrees of freedom`;

export function methodsOf(
  { options, map, maps, field, clusters, notes }: Findings,
  cite: (reference: Reference) => string,
): (string | false | undefined)[] {
  const { symbol, tails } = map.tests;
  const outcome = (name: string): string => {
    const { threshold, voxels } = maps.find((one) => one.name === name) ?? maps[0];
    const rule = symbol === 'p' ? 'p ≤' : tails === 2 ? `|${symbol}| ≥` : `${symbol} ≥`;
    return `${plural(voxels, 'voxel')}${threshold === null ? '' : ` (${rule} ${significant(threshold, 4)})`}`;
  };
  const bounds = [
    'Bonferroni',
    field?.rft && `random field (${cite('Worsley et al., 1996')})`,
    field?.dlm && `discrete local maxima (${cite('Worsley, 2005')})`,
  ].filter(Boolean);
  return [
    `The ${symbol} map${freedomOf(map) ? ` (${freedomOf(map)})` : ''} was thresholded with Voxelburst ${VERSION} over ${plural(map.region.voxels.length, 'voxel')}, ${tails === 1 ? 'one' : 'two'}-tailed.`,
    `Control of the false discovery rate at q = ${options.fdrQ} (${cite('Genovese et al., 2002')}) left ${outcome('fdr-bh')} (${cite('Benjamini and Hochberg, 1995')}), or ${outcome('fdr-by')} under arbitrary dependence (${cite('Benjamini and Yekutieli, 2001')}).`,
    field
      ? `The smoothness was ${options.residuals ? 'estimated from the residuals as' : 'taken as'} ${field.fwhm.map((mm) => fixed(mm, 1)).join(' × ')} mm FWHM. Family-wise error was held at ${options.alpha} by the best of the ${bounds.join(', ').replace(/, (?=(random|discrete)[^)]*\)$)/, ' and ')} bounds, which left ${outcome('best')}.`
      : `Bonferroni correction at ${options.alpha} left ${outcome('bonferroni')}.`,
    clusters.length > 0 &&
      `Clusters (${options.connectivity ?? 26}-connectivity) were tested by random field theory (${cite('Friston et al., 1994')}), and had to exceed ${clusters.map(({ p, sizeThreshold, voxels }) => `${plural(sizeThreshold, 'voxel')} at p < ${decimal(p)} (${count(voxels)} left)`).join(', ')}.`,
    field &&
      `This assumes that the noise is a ${map.law.field} of that smoothness throughout${!map.isField && map.df.length ? `; for these bounds each ${symbol} was turned into the t of the same tail probability` : ''}.`,
    ...notes,
  ];
}
