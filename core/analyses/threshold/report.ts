import { seriesColour } from '../../report/colours.ts';
import { figure, paragraph, section, table, type Content } from '../../report/html.ts';
import { mapFigure, slicesFor } from '../../report/map-figures.ts';
import { methodsSections, page } from '../../report/page.ts';
import { plot, type Point, type Series } from '../../report/plot.ts';
import type { Reference } from '../../report/references.ts';
import { dependenceConstant } from '../../stats/fdr.ts';
import { count, fixed, plural, significant } from '../../text.ts';
import { VERSION } from '../../version.ts';
import type { Underlay } from '../display.ts';
import type { ThresholdedMap } from '../maps.ts';
import { commandLine } from '../options.ts';
import type { Summary } from '../summary.ts';
import type { Field } from './field.ts';
import { thresholdOptions, type ThresholdOptions } from './options.ts';
import { pText, type Peak } from './peaks.ts';
import type { StatisticMap } from './statistic-map.ts';

const PEAKS_SHOWN = 20;

interface Material extends Pick<Summary, 'table' | 'maps' | 'warnings'> {
  options: ThresholdOptions;
  map: StatisticMap;
  thresholded: ThresholdedMap[];
  field?: Field;
  peaks: Peak[];
  sortedLogP: Float64Array;
  underlay: Underlay;
}

export function thresholdReport(material: Material): string {
  const { options, map, thresholded, field, peaks, maps } = material;
  const { region, tests } = map;
  const slices = slicesFor(region, material.underlay, thresholded, (place) => -tests.logP[place]);
  const figureOf = (m: number): Content => mapFigure(maps[m], thresholded[m].values, region, slices);
  return page({
    title: `Thresholds for ${options.map}`,
    lead: `${plural(region.voxels.length, 'voxel')} of ${map.stat}${map.stat === 't' ? ` on ${map.df} degrees of freedom` : ''}, ${options.tails === 1 ? 'one tail' : 'two tails'}.`,
    warnings: material.warnings,
    sections: [
      section(
        'Thresholds',
        table(material.table),
        paragraph(
          field
            ? `Bonferroni${field.rft ? ', random field theory' : ''} and discrete local maxima each hold the chance of any false voxel at ${options.alpha}; the best is the lowest of their thresholds.`
            : 'With --fwhm or --residuals, random field theory and discrete local maxima can give a lower family-wise threshold.',
        ),
      ),
      section('Family-wise error', figureOf(0)),
      section(
        'False discovery rate',
        figureOf(maps.findIndex(({ name }) => name === 'fdr-bh')),
        sortedPFigure(material.sortedLogP, region.voxels.length, options.fdrQ),
      ),
      section(
        'Peaks',
        peaks.length
          ? table(peakTable(peaks, map.stat, Boolean(options.atlas)))
          : paragraph('No peak reaches an uncorrected p of 0.05.'),
        peaks.length > PEAKS_SHOWN &&
          paragraph(
            `Corrected p-values of the ${PEAKS_SHOWN} strongest peaks. peaks.tsv has all ${count(peaks.length)}.`,
          ),
      ),
      methodsSections((cite) => methodsOf(material, cite), commandLine('threshold', thresholdOptions, options)),
    ],
  });
}

const peakTable = (peaks: Peak[], stat: string, named: boolean): string[][] => [
  [
    'x',
    'y',
    'z',
    `Peak ${stat}`,
    'Bonferroni',
    'Random field',
    'Discrete maxima',
    'Best',
    ...(named ? ['Region'] : []),
  ],
  ...peaks
    .slice(0, PEAKS_SHOWN)
    .map((peak) => [
      ...peak.position.map((mm) => significant(mm, 4)),
      significant(peak.stat, 4),
      ...peak.logP.map((logP) => pText(logP, 2) ?? '–'),
      ...(named ? [peak.region ?? '–'] : []),
    ]),
];

/** Genovese et al.'s Figure 1, on logarithmic axes, where the crossing can be seen. */
function sortedPFigure(sortedLogP: Float64Array, voxels: number, q: number): Content {
  if (sortedLogP.length === 0) return paragraph(`No p-value is below ${q}.`);
  const line = (method: 'bh' | 'by', name: string, colour: number): Series => ({
    name,
    colour: seriesColour(colour),
    style: 'dashed',
    points: [1, voxels].map((rank): Point => [rank, (rank * q) / (voxels * dependenceConstant(method, voxels))]),
  });
  const lowest = q / voxels / 1e5;
  const ranks = [...new Set(Array.from({ length: 200 }, (_, i) => Math.round(sortedLogP.length ** (i / 199))))];
  const points = ranks.map((rank): Point => [rank, Math.max(lowest, Math.exp(sortedLogP[rank - 1]))]);
  return figure(
    plot(
      'Sorted p-values',
      { label: 'Rank of the voxel', log: true },
      { label: 'Uncorrected p', log: true, domain: [lowest, 1] },
      [
        { name: 'Voxels', colour: seriesColour(2), style: 'dots', points },
        line('bh', 'Benjamini–Hochberg', 0),
        line('by', 'Benjamini–Yekutieli', 1),
      ],
    ),
    `The p-values up to ${q}, sorted; the very smallest are drawn on the bottom edge. Every voxel up to the last one below a line survives.`,
  );
}

function methodsOf(
  { options, map, maps, field }: Material,
  cite: (reference: Reference) => string,
): (string | false | undefined)[] {
  const outcome = (name: string): string => {
    const { threshold, voxels } = maps.find((one) => one.name === name) ?? maps[0];
    const rule = map.stat === 'p' ? 'p ≤' : options.tails === 2 ? `|${map.stat}| ≥` : `${map.stat} ≥`;
    return `${plural(voxels, 'voxel')}${threshold === null ? '' : ` (${rule} ${significant(threshold, 4)})`}`;
  };
  return [
    `The ${map.stat} map${map.stat === 't' ? ` (${map.df} degrees of freedom)` : ''} was thresholded with Voxelburst ${VERSION} over ${plural(map.region.voxels.length, 'voxel')}, ${options.tails === 1 ? 'one' : 'two'}-tailed.`,
    `Control of the false discovery rate at q = ${options.fdrQ} (${cite('Genovese et al., 2002')}) left ${outcome('fdr-bh')} (${cite('Benjamini and Hochberg, 1995')}), or ${outcome('fdr-by')} under arbitrary dependence (${cite('Benjamini and Yekutieli, 2001')}).`,
    field
      ? `The smoothness was ${options.residuals ? 'estimated from the residuals as' : 'taken as'} ${field.fwhm.map((mm) => fixed(mm, 1)).join(' × ')} mm FWHM. Family-wise error was held at ${options.alpha} by the best of the Bonferroni${field.rft ? `, random field (${cite('Worsley et al., 1996')})` : ''} and discrete local maxima (${cite('Worsley, 2005')}) bounds, which left ${outcome('best')}. This assumes that the noise is a ${map.df === Infinity ? 'Gaussian field' : `t field with ${map.df} degrees of freedom`} of that smoothness throughout${map.stat !== 't' && map.df !== Infinity ? `; for these bounds each ${map.stat} was turned into the t of the same tail probability` : ''}.`
      : `Bonferroni correction at ${options.alpha} left ${outcome('bonferroni')}.`,
  ];
}
