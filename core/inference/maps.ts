import { extent, groupBy, mean, nonZeroIndices } from '../arrays.ts';
import { ATLAS_FILE } from '../image/atlas-runs.ts';
import { millilitres, positionOf, vector, type Vector } from '../image/grid.ts';
import type { Meaning, Region } from '../image/write.ts';
import type { Atlas } from '../job/display.ts';
import type { Results } from '../job/results.ts';
import { oddsHeader, oddsValues } from '../report/effect-words.ts';
import { describeRegions, type ClusterRow, type MapSummary } from '../report/map-summary.ts';
import { findClusters, type Cluster, type Components } from '../stats/components.ts';
import { writeTsv } from '../table/write.ts';
import { plainOrder } from '../text.ts';

const CLUSTERS_IN_SUMMARY = 20;

/** Each odds ratio is a fit of its own, so only the largest clusters of a map get one. */
const CLUSTERS_WITH_ODDS = 100;

export type OddsAt = (position: Vector) => Pick<ClusterRow, 'oddsRatio' | 'oddsRatioInterval'>;

export type FloatArray = Float32Array | Float64Array;

/** A map that holds the statistic where a voxel survives, and zero elsewhere. */
export interface ThresholdedMap extends Pick<
  MapSummary,
  'name' | 'label' | 'symbol' | 'threshold' | 'voxels' | 'effectiveQ' | 'caution' | 'centred' | 'permutations'
> {
  values: FloatArray;
  meaning: Omit<Meaning, 'description'>;
  /** Under cluster correction: the corrected p of the cluster at these places. */
  pOfCluster?(members: number[]): number;
}

export function surviving(
  values: ArrayLike<number>,
  survives: (index: number) => boolean,
  precise = false,
): { values: FloatArray; voxels: number } {
  const kept = new (precise ? Float64Array : Float32Array)(values.length);
  let voxels = 0;
  for (let index = 0; index < kept.length; index++) {
    if (!survives(index)) continue;
    kept[index] = values[index];
    voxels++;
  }
  return { values: kept, voxels };
}

/** Writes the maps and their clusters, and describes them for the summary. */
export function addThresholdedMaps(
  results: Results,
  region: Region,
  maps: ThresholdedMap[],
  components: Components,
  atlas?: Atlas,
  oddsAt?: OddsAt,
): MapSummary[] {
  for (const { name, label, values, meaning } of maps)
    results.addMap(name, region, values, { ...meaning, description: label });
  return addClusters(results, region, maps, components, atlas, oddsAt);
}

/** Writes clusters.tsv, and describes the maps for the summary. */
export function addClusters(
  results: Results,
  region: Region,
  maps: Omit<ThresholdedMap, 'meaning'>[],
  components: Components,
  atlas?: Atlas,
  oddsAt?: OddsAt,
): MapSummary[] {
  if (atlas) results.add(ATLAS_FILE, JSON.stringify(atlas.runs));
  const regionAt = atlas?.on(region.grid);
  const indices = maps.map(({ values }) => nonZeroIndices(values));
  const clusters = maps.map(({ values, symbol, centred, pOfCluster }, m) =>
    findClusters(components, symbol === 'p' ? values.map((p) => 1 / p) : values, indices[m]).map((cluster) => ({
      ...clusterRow(
        region,
        values,
        centred ? { ...cluster, peak: centreOf(region, values, cluster) } : cluster,
        regionAt,
      ),
      p: pOfCluster?.(cluster.members),
    })),
  );
  const none = oddsAt && { oddsRatio: null, oddsRatioInterval: null };
  for (const own of oddsAt ? clusters : [])
    own.forEach((row, i) => Object.assign(row, i < CLUSTERS_WITH_ODDS ? oddsAt?.(row.position) : none));
  const rows = maps.flatMap(({ name }, m) =>
    clusters[m].map((row, i) => [
      name,
      i + 1,
      row.voxels,
      row.millilitres,
      row.peak,
      ...row.position,
      row.p ?? null,
      row.regions ? describeRegions(row) : null,
      ...oddsValues(row).map((value) => value && rounded(value)),
    ]),
  );
  results.add(
    'clusters.tsv',
    writeTsv(
      ['map', 'cluster', 'voxels', 'ml', 'peak', 'x', 'y', 'z', 'p_corrected', 'regions', ...oddsHeader(none)],
      rows,
    ),
  );
  return maps.map(
    ({ name, label, symbol, threshold, voxels, effectiveQ, caution, centred, permutations, values }, m) => ({
      name,
      label,
      symbol,
      threshold,
      voxels,
      effectiveQ,
      caution,
      centred,
      permutations,
      range: absoluteRange(values, indices[m]),
      signed: clusters[m].some(({ peak }) => peak < 0),
      clusterCount: clusters[m].length,
      clusters: clusters[m].slice(0, CLUSTERS_IN_SUMMARY),
    }),
  );
}

function absoluteRange(values: FloatArray, indices: Uint32Array): [number, number] | null {
  const sizes = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) sizes[i] = Math.abs(values[indices[i]]);
  return indices.length ? extent(sizes) : null;
}

export const rounded = (x: number, digits = 7): number => Number(x.toPrecision(digits));

export const roundedPosition = ({ grid, voxels }: Region, index: number): Vector =>
  positionOf(grid, voxels[index]).map((mm) => Number(mm.toFixed(2)) + 0) as Vector;

/** Of the voxels that share the peak's value, the one nearest to their mean position. The mean of a curved bundle lies outside it. */
function centreOf({ grid, voxels }: Region, values: FloatArray, { members, peak }: Cluster): number {
  const alike = members.filter((member) => values[member] === values[peak]);
  const positions = alike.map((member) => positionOf(grid, voxels[member]));
  const [x, y, z] = vector((axis) => mean(positions.map((position) => position[axis])));
  const distances = positions.map((own) => (own[0] - x) ** 2 + (own[1] - y) ** 2 + (own[2] - z) ** 2);
  return alike[distances.indexOf(extent(distances)[0])];
}

function clusterRow(
  region: Region,
  values: FloatArray,
  { members, peak }: Cluster,
  regionAt?: (voxel: number) => string | undefined,
): ClusterRow {
  const named = regionAt && [...groupBy(members, (index) => regionAt(region.voxels[index]) ?? 'unlabelled')];
  return {
    voxels: members.length,
    millilitres: rounded(millilitres(region.grid, members.length)),
    peak: rounded(values[peak]),
    position: roundedPosition(region, peak),
    regions: named
      ?.map(([name, indices]) => ({ name, share: indices.length / members.length }))
      .sort((a, b) => b.share - a.share || plainOrder(a.name, b.name)),
  };
}
