import type { Vector } from '../image/grid.ts';
import { count, significant } from '../text.ts';
import { pCell } from './p-values.ts';

export interface ClusterRow {
  voxels: number;
  millilitres: number;
  /** The statistic at the peak, and where that is, in mm. In a `centred` map, it is the centre of the voxels with that value. */
  peak: number;
  position: Vector;
  /** Corrected for the search, under cluster-size correction. */
  p?: number;
  /** Atlas regions, with the share of the cluster that lies in each. */
  regions?: { name: string; share: number }[];
}

/** A thresholded map, for any program that shows results. Its file is `<name>.nii.gz`. */
export interface MapSummary {
  name: string;
  label: string;
  /** What the map holds, such as "t". */
  symbol: string;
  threshold: number | null;
  voxels: number;
  effectiveQ?: number | null;
  /** Why the survivors cannot be taken at face value, in a few words. */
  caution?: string;
  /** The least and greatest absolute value that survives. */
  range: [number, number] | null;
  /** Whether negative values survive too. */
  signed: boolean;
  /** Set where the map has one value throughout each region or bundle. A cluster's position is then a centre, and not a peak. */
  centred?: boolean;
  /** How many permutations the clusters' p-values come from. */
  permutations?: number;
  clusterCount: number;
  /** The largest; clusters.tsv has them all. */
  clusters: ClusterRow[];
}

/** A cluster's atlas regions in words, the largest share first. */
export function describeRegions({ regions = [] }: ClusterRow, most = Infinity): string {
  const shown = regions.slice(0, most).map(({ name, share }) => `${name} ${(100 * share).toFixed(1)}%`);
  return [...shown, ...(regions.length > most ? [`${regions.length - most} more`] : [])].join('; ');
}

/** The clusters, largest first, less the crumbs: those of a few voxels, beside a far larger one. */
export const mainClusters = ({ clusters }: MapSummary): ClusterRow[] =>
  clusters.filter(
    ({ voxels, millilitres }) => (voxels >= 10 && millilitres >= 0.05) || 4 * voxels >= clusters[0].voxels,
  );

/** A map's largest clusters as rows of text, with the header first. */
export function clusterTable(
  { clusters, symbol, centred, permutations = Infinity }: MapSummary,
  most = Infinity,
): string[][] {
  const [first] = clusters;
  const optional = (present: unknown, cell: string): string[] => (present === undefined ? [] : [cell]);
  return [
    [
      'Voxels',
      'ml',
      centred ? `Largest ${symbol}` : `Peak ${symbol}`,
      centred ? 'Centre: x' : 'x',
      'y',
      'z',
      ...optional(first?.p, 'Corrected p'),
      ...optional(first?.regions, 'Regions'),
    ],
    ...clusters
      .slice(0, most)
      .map((row) => [
        count(row.voxels),
        significant(row.millilitres),
        significant(row.peak, 4),
        ...row.position.map((mm) => String(Number(mm.toFixed(1)))),
        ...optional(row.p, pCell(row.p ?? 1, permutations)),
        ...optional(row.regions, describeRegions(row, 4)),
      ]),
  ];
}
