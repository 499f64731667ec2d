import { extent } from '../../arrays.ts';
import { OVERLAP } from '../../report/colours.ts';
import { figure, paragraph, section, sideBySide, table, type Content } from '../../report/html.ts';
import { mapFigure, slicesFor } from '../../report/map-figures.ts';
import { montage } from '../../report/montage.ts';
import { methodsSections, page } from '../../report/page.ts';
import type { NullDistribution } from '../../stats/fwer.ts';
import { count, fixed, plural } from '../../text.ts';
import type { Underlay } from '../../job/display.ts';
import type { ThresholdedMap } from '../../inference/maps.ts';
import { commandLine } from '../../job/options.ts';
import { codingTable } from '../../study/coding.ts';
import { strengthsOf } from '../../inference/corrections.ts';
import { clusterSizeFigure, fdrFigure, nullFigure } from '../../inference/figures.ts';
import { methodsOf, type Findings } from './methods.ts';
import { lesionOptions } from '../../voxelwise/options.ts';
import type { Prepared } from '../../voxelwise/prepare.ts';
import type { Fwer } from './summary.ts';

interface Material {
  summary: Findings;
  prepared: Prepared;
  maps: ThresholdedMap[];
  distributions: NullDistribution[];
  underlay: Underlay;
  /** Whether the underlay is the user's own, and not the overlap. */
  anatomical: boolean;
}

export function lesionReport({ summary, prepared, maps, distributions, underlay, anatomical }: Material): string {
  const { options, subjects } = summary;
  const { region, overlap, observed, patchOf, v } = prepared;
  const { symbol } = maps[0];
  const strengths = strengthsOf(observed.statistic, options.tails);
  const slices = slicesFor(region, underlay, maps.slice(0, v.length), (place) => strengths[patchOf[place]]);
  const figuresOf = (prefix: string): Content[] =>
    maps.flatMap((map, m) =>
      map.name.startsWith(prefix) ? [mapFigure(summary.maps[m], map.values, region, slices)] : [],
    );
  const most = extent(overlap.counts)[1];
  return page({
    title: `Lesion-symptom map: ${options.score[0]}`,
    lead: `${plural(subjects.used.length, 'subject')}, ${plural(summary.voxels, 'tested voxel')}, ${plural(options.permutations, 'permutation')}. A positive ${symbol} means that damage there goes with a ${options.deficit === 'low' ? 'lower' : 'higher'}, worse score.`,
    warnings: summary.warnings,
    sections: [
      section(
        'Thresholds',
        table(thresholdTable(summary)),
        paragraph(
          `At each v, the chance of v or more false voxels is held at ${options.alpha}, on the assumption stated under Methods. Effective q is v over the surviving voxels. The interval shows how far the threshold could move with other permutations.`,
        ),
        summary.notes?.map((note) => paragraph(note)),
      ),
      section(
        'Lesion overlap',
        figure(
          montage('Lesion overlap', slices, overlap, overlap.counts, {
            symbol: 'Subjects',
            scales: [{ stops: OVERLAP, from: 1, to: most }],
          }),
          `Subjects lesioned at each voxel, at most ${most}. Voxels lesioned, and spared, in at least ${prepared.least} were tested.${anatomical ? '' : ' The maps below are drawn on this overlap, in grey.'}`,
        ),
      ),
      section(
        'Continuous FWER',
        figuresOf('fwer-'),
        sideBySide(
          nullFigure(v, distributions.slice(0, v.length), symbol, options.alpha),
          fdrFigure(summary.fwer, symbol),
        ),
      ),
      summary.clusters.length > 0 &&
        section(
          'Cluster-size correction',
          paragraph(
            'A surviving cluster shows that there is an effect somewhere within it, not at each of its voxels. Clusters spill well past the true region (Mirman et al., 2018), so do not read anatomy from their edges.',
          ),
          figuresOf('cluster-'),
          clusterSizeFigure(summary.clusters),
        ),
      summary.tfce.length > 0 &&
        section(
          'Threshold-free cluster enhancement',
          paragraph(
            'TFCE lends a voxel the support of its neighbours. It is little tried on lesions, and like clusters it can spread past the true region.',
          ),
          figuresOf('tfce-'),
        ),
      section('False discovery rate', figuresOf('fdr-bh')),
      summary.covariates.length > 0 && section('Covariates', table(codingTable(summary.covariates))),
      section(
        'Exclusions',
        subjects.excluded.length
          ? table([['Subject', 'Reason'], ...subjects.excluded.map(({ id, reason }) => [id, reason])])
          : paragraph('Nobody was left out.'),
      ),
      methodsSections(
        (cite) => methodsOf(summary, prepared.least, cite),
        commandLine('lesion', lesionOptions, options),
      ),
    ],
  });
}

function thresholdTable({ table: [header, ...rows], maps, fwer, tfce }: Findings): string[][] {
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
