import { nonZeroIndices } from '../arrays.ts';
import type { Underlay } from '../image/underlay.ts';
import type { Region } from '../image/write.ts';
import { count, plural, significant } from '../text.ts';
import { scalesOf } from './colours.ts';
import { hasOdds } from './effect-words.ts';
import { clusterTable, mainClusters, type MapSummary } from './map-summary.ts';
import { montage } from './montage.ts';
import { figure, paragraph, table, type Content, type Figure } from './page.ts';
import { chooseSlices, strongest, type Slice } from './slices.ts';

const CLUSTERS_SHOWN = 5;
const LEAD_SLICES = 3;

/** One set of slices for all of a report's maps, so that they can be compared. */
export function slicesFor(
  region: Region,
  underlay: Underlay,
  maps: { voxels: number; values: ArrayLike<number> }[],
  strength: (index: number) => number,
): Slice[] {
  const widest = maps.reduce((a, b) => (b.voxels > a.voxels ? b : a));
  return chooseSlices(
    region,
    underlay,
    (index) => widest.voxels === 0 || widest.values[index] !== 0,
    strongest(region, strength),
  );
}

/** One row of slices, for the picture that a report opens with. */
export const leadSlices = (
  region: Region,
  underlay: Underlay,
  values: ArrayLike<number>,
  strength: (index: number) => number,
): Slice[] => {
  const empty = nonZeroIndices(values).length === 0;
  return chooseSlices(
    region,
    underlay,
    (index) => empty || values[index] !== 0,
    strongest(region, strength),
    LEAD_SLICES,
  );
};

/** The picture that a report opens with; none where nothing survives. */
export function leadFigure(
  summary: MapSummary,
  values: ArrayLike<number>,
  region: Region,
  underlay: Underlay,
): Figure | undefined {
  const { label, symbol, voxels } = summary;
  if (voxels === 0) return undefined;
  const slices = leadSlices(region, underlay, values, (index) =>
    symbol === 'p' && values[index] ? 1 / values[index] : Math.abs(values[index]),
  );
  return figure(
    'what-survives',
    montage('What survives', slices, region, values, { symbol, scales: scalesOf(summary) }),
    `${label}: ${plural(voxels, 'voxel')} survive${voxels === 1 ? 's' : ''}.`,
  );
}

/** A thresholded map's picture, and its largest clusters. */
export function mapFigure(summary: MapSummary, values: ArrayLike<number>, region: Region, slices: Slice[]): Content {
  const heading: Content = { type: 'heading', text: summary.label };
  if (!summary.range) return [heading, paragraph('No voxel survives.')];
  const { symbol, threshold, voxels, effectiveQ, caution, clusterCount } = summary;
  const facts = [
    threshold !== null && `Threshold ${symbol} = ${significant(threshold, 4)}`,
    `${plural(voxels, 'voxel')} in ${plural(clusterCount, 'cluster')}`,
    effectiveQ && `effective q = ${significant(effectiveQ, 2)}`,
    caution,
  ];
  const listed = Math.min(CLUSTERS_SHOWN, mainClusters(summary).length);
  const more =
    clusterCount > listed
      ? ` The ${listed === 1 ? 'largest is' : `${listed} largest are`} listed; clusters.tsv has all ${count(clusterCount)}.`
      : '';
  return [
    heading,
    figure(
      'map',
      montage(summary.label, slices, region, values, { symbol, scales: scalesOf(summary) }),
      `${facts.filter(Boolean).join('; ')}.${more}`,
      summary.label,
    ),
    clusterBlocks(summary),
  ];
}

/** A map's largest clusters, with the caution that their odds ratios need. */
export const clusterBlocks = (map: MapSummary, most = CLUSTERS_SHOWN): Content => [
  table(clusterTable(map, Math.min(most, mainClusters(map).length))),
  hasOdds(map.clusters[0]) &&
    paragraph(
      'Each odds ratio is for damage at the peak. A peak is chosen because its effect is the largest, so its odds ratio is likely to be too high.',
    ),
];
