import * as z from 'zod';
import { interval, numberOrNull, odds, position, unbounded } from '../schemas.ts';
import { count, significant } from '../text.ts';
import { effectCell, effectHeading } from './effect-words.ts';
import { pCell } from './p-values.ts';

const clusterRow = z.object({
  voxels: z.int(),
  millilitres: z.number(),
  peak: unbounded.describe('The statistic at the peak'),
  position: position.describe('Of the peak, or in a centred map of the centre, in mm'),
  p: z.number().optional().describe('Corrected for the search, under cluster correction'),
  regions: z
    .array(z.object({ name: z.string(), share: z.number() }))
    .optional()
    .describe('Atlas regions, with the share of the cluster that lies in each'),
  ...odds.partial().shape,
});
export type ClusterRow = z.infer<typeof clusterRow>;

/** A thresholded map, for any program that shows results. */
export const mapSummary = z
  .object({
    name: z.string().describe('Its file is <name>.nii.gz'),
    label: z.string(),
    symbol: z.string().describe('What the map holds, such as "t"'),
    threshold: numberOrNull,
    voxels: z.int(),
    effectiveQ: numberOrNull.optional(),
    caution: z.string().optional().describe('Why the surviving voxels cannot be taken at face value'),
    range: interval.nullable().describe('The least and greatest absolute value that survives'),
    signed: z.boolean().describe('Whether negative values survive too'),
    centred: z
      .boolean()
      .optional()
      .describe("The map has one value in each region or bundle, so a cluster's position is a centre and not a peak"),
    permutations: z.int().optional().describe("How many permutations the clusters' p-values come from"),
    clusterCount: z.int(),
    clusters: z.array(clusterRow).describe('The largest; clusters.tsv has them all'),
  })
  .meta({ id: 'MapSummary' });
export type MapSummary = z.infer<typeof mapSummary>;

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
      ...optional(first?.oddsRatio, effectHeading(first)),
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
        ...optional(row.oddsRatio, effectCell(row)),
        ...optional(row.regions, describeRegions(row, 4)),
      ]),
  ];
}
