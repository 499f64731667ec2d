import type { Underlay } from '../../image/underlay.ts';
import type { ThresholdedMap } from '../../inference/maps.ts';
import { commandLine } from '../../job/options.ts';
import { seriesColour } from '../../report/colours.ts';
import { leadFigure, mapFigure, slicesFor } from '../../report/map-figures.ts';
import {
  figure,
  folded,
  methodsSections,
  page,
  paragraph,
  section,
  table,
  type Content,
  type Page,
} from '../../report/page.ts';
import { plot, type Point, type Series } from '../../report/plot.ts';
import { dependenceConstant } from '../../stats/fdr.ts';
import { count, plural, significant } from '../../text.ts';
import { freedomOf, methodsOf, type Findings } from './methods.ts';
import { thresholdOptions } from './options.ts';
import { pText, type Peak } from './peaks.ts';

const PEAKS_SHOWN = 20;

interface Material extends Findings {
  thresholded: ThresholdedMap[];
  peaks: Peak[];
  sortedLogP: Float64Array;
  underlay: Underlay;
}

export function thresholdReport(material: Material): Page {
  const { options, map, thresholded, field, peaks, maps } = material;
  const { region, tests } = map;
  const slices = slicesFor(region, material.underlay, thresholded, (index) => -tests.logP[index]);
  const figureOf = (m: number): Content => mapFigure(maps[m], thresholded[m].values, region, slices);
  return page({
    title: `Thresholds for ${options.map}`,
    lead: `${plural(region.voxels.length, 'voxel')} of ${tests.symbol}${freedomOf(map) ? ` on ${freedomOf(map)}` : ''}, ${options.tails === 1 ? 'one tail' : 'two tails'}.`,
    findings: material,
    picture: leadFigure(maps[0], thresholded[0].values, region, material.underlay),
    warnings: material.warnings,
    sections: [
      section(
        'Thresholds',
        table(material.table),
        material.notes.map((note) => paragraph(note)),
        paragraph(
          field
            ? `The family-wise corrections each hold the chance of any false voxel at ${options.alpha}; the best is the lowest of their thresholds.`
            : 'With --fwhm or --residuals, random field theory and discrete local maxima can give a lower family-wise threshold.',
        ),
      ),
      folded('Family-wise error', figureOf(0)),
      material.clusters.length > 0 &&
        folded(
          'Cluster-size correction',
          paragraph(
            'A surviving cluster shows that there is an effect somewhere within it, not at each of its voxels.',
          ),
          maps.map(({ name }, m) => /^(cluster|uncorrected)-/.test(name) && figureOf(m)),
        ),
      folded(
        'False discovery rate',
        figureOf(maps.findIndex(({ name }) => name === 'fdr-bh')),
        sortedPFigure(material.sortedLogP, region.voxels.length, options.fdrQ),
      ),
      section(
        'Peaks',
        peaks.length
          ? table(peakTable(peaks, tests.symbol, Boolean(options.atlas)))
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
    'sorted-p-values',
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
