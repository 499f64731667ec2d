import type { Underlay } from '../image/underlay.ts';
import type { Summary } from '../job/summary.ts';
import { leadFigure, mapFigure, slicesFor } from '../report/map-figures.ts';
import { folded, paragraph, section, sideBySide, table, type Content, type Figure } from '../report/page.ts';
import type { Slice } from '../report/slices.ts';
import { count, fixed } from '../text.ts';
import type { Corrected } from './correct.ts';
import { strengthsOf } from './corrections.ts';
import { clusterSizeFigure, fdrFigure, nullFigure } from './figures.ts';
import type { CorrectionFields, Fwer } from './summary.ts';

type Findings = Pick<Summary, 'table' | 'maps' | 'notes'>;

/** One set of slices for all of a report's maps. */
export function slicesOf({ evidence, tests, maps, options }: Corrected, underlay: Underlay): Slice[] {
  const strengths = strengthsOf(evidence.observed.statistic, tests.tails);
  return slicesFor(
    evidence.region,
    underlay,
    maps.slice(0, options.v.length),
    (index) => strengths[evidence.patchOf[index]],
  );
}

/** The strictest map, which the answer speaks of. */
export const strictestFigure = ({ maps }: Findings, corrected: Corrected, underlay: Underlay): Figure | undefined =>
  leadFigure(maps[0], corrected.maps[0].values, corrected.evidence.region, underlay);

export const thresholdSection = (summary: Findings, { options, fields }: Corrected): Content =>
  section(
    'Thresholds',
    table(thresholdTable(summary, fields)),
    paragraph(
      `At each v, the chance of v or more false voxels is held at ${options.alpha}, on the assumption stated under Methods. Effective q is v over the surviving voxels. The interval shows how far the threshold could move with other permutations.`,
    ),
    summary.notes?.map((note) => paragraph(note)),
  );

/** A fold for each correction, with its maps and figures. */
export function correctionSections(summary: Findings, corrected: Corrected, slices: Slice[]): Content {
  const { evidence, options, maps, distributions, fields } = corrected;
  const { symbol } = corrected.tests;
  const figuresOf = (prefix: string): Content[] =>
    maps.flatMap((map, m) =>
      map.name.startsWith(prefix) ? [mapFigure(summary.maps[m], map.values, evidence.region, slices)] : [],
    );
  return [
    folded(
      'Continuous FWER',
      figuresOf('fwer-'),
      sideBySide(nullFigure(options.v, distributions, symbol, options.alpha), fdrFigure(fields.fwer, symbol)),
    ),
    fields.clusters.length > 0 &&
      folded(
        `Cluster-${options.clusterStat ?? 'size'} correction`,
        paragraph(
          'A surviving cluster shows that there is an effect somewhere within it, not at each of its voxels. Clusters spill well past the true region (Mirman et al., 2018), so do not read anatomy from their edges.',
        ),
        figuresOf('cluster-'),
        clusterSizeFigure(fields.clusters),
      ),
    fields.tfce.length > 0 &&
      folded(
        'Threshold-free cluster enhancement',
        paragraph(
          'TFCE lends a voxel the support of its neighbours. It is little tried on lesions, and like clusters it can spread past the true region.',
        ),
        figuresOf('tfce-'),
      ),
    folded(
      'False discovery rate',
      maps.some(({ name, caution }) => name === 'fdr-bh' && caution) &&
        paragraph(
          'FDR rests on parametric p-values, which are in doubt for these data. Report the permutation thresholds instead.',
        ),
      figuresOf('fdr-bh'),
    ),
  ];
}

function thresholdTable({ table: [header, ...rows], maps }: Findings, { fwer, tfce }: CorrectionFields): string[][] {
  const details = new Map<string, Fwer>([
    ...fwer.map((entry) => [`fwer-v${entry.v}`, entry] as const),
    ...tfce.map((entry) => [`tfce-fwer-v${entry.v}`, { ...entry, fdrThreshold: null }] as const),
  ]);
  return [
    [header[0], header[1], '95% interval', header[2], header[3], 'FDR at that q', ...header.slice(4)],
    ...rows.map(([label, threshold, , effectiveQ, ...caution], m) => {
      const entry = details.get(maps[m].name);
      return [
        label,
        threshold,
        entry ? entry.thresholdInterval.map((end) => fixed(end)).join(' to ') : '–',
        count(maps[m].voxels),
        effectiveQ,
        fixed(entry?.fdrThreshold),
        ...caution,
      ];
    }),
  ];
}
