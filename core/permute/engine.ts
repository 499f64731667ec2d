import { extent } from '../arrays.ts';
import type { Region } from '../image/write.ts';
import type { Connectivity } from '../stats/components.ts';
import { decimal } from '../text.ts';
import { Audit, type FalseAlarms, type Promises } from './audit.ts';
import type { ClusterForming } from './cluster-forming.ts';
import { Enhancer, PatchList, vthLargest } from './enhance.ts';
import { LANES } from './lanes.ts';
import { PATCH_BITS, type Source } from './source.ts';

/** Which null distributions are wanted. */
export interface Corrections {
  /** Ascending, and none above the number of voxels. */
  v: number[];
  /** Descending. */
  clusterP: number[];
  /** What a cluster is measured by; its size, unless this says otherwise. */
  clusterStat?: 'size' | 'mass';
  tfce: boolean;
  tfceExtent?: number;
  connectivity: Connectivity;
  promises?: Promises;
  /** Needed for clusters and TFCE only. */
  space?: { region: Region; patchOf: Uint32Array };
}

/** The unpermuted data, by patch. */
export interface Observed {
  statistic: Float64Array;
  /** For the tests in which each patch has its own degrees of freedom. */
  df?: Float64Array;
  /** By voxel, with the sign of the statistic. */
  tfce?: Float64Array;
}

/** The family-wise statistics that each permutation gives, as null.tsv.gz names them. */
export const COLUMN = {
  voxels: (v: number): string => `v${v}`,
  clusters: (p: number, measure = 'size'): string => `${measure}-p${decimal(p)}`,
  tfce: (v: number): string => `tfce-v${v}`,
};

export const nullColumns = ({
  v,
  clusterP,
  clusterStat,
  tfce,
}: Pick<Corrections, 'v' | 'clusterP' | 'clusterStat' | 'tfce'>): string[] => [
  ...v.map(COLUMN.voxels),
  ...clusterP.map((p) => COLUMN.clusters(p, clusterStat)),
  ...(tfce ? v.map(COLUMN.tfce) : []),
];

/** TFCE integrates from zero up, and a statistic below this adds nothing that single precision holds. */
const TFCE_FLOOR = 1e-9;

/** Turns a kernel's rankings into null values. The observed map comes from the same kernel, so that their ties are exact. */
export class Engine {
  readonly columns: string[];
  private readonly forming: ClusterForming;
  private readonly tfceFloor: number;
  private readonly list: PatchList;
  private readonly audit?: Audit;
  private readonly spatial?: { enhancer: Enhancer; values: Float64Array };

  constructor(
    private readonly source: Source,
    private readonly wanted: Corrections,
  ) {
    const { space, promises } = wanted;
    this.columns = nullColumns(wanted);
    this.forming = source.statistic.thresholds(wanted.clusterP);
    this.tfceFloor = source.statistic.heightOf ? (source.statistic.critical?.(0.4999) as number) : TFCE_FLOOR;
    this.list = new PatchList(source.patches);
    this.audit = promises && new Audit(promises, source, wanted.v);
    if (space && (wanted.tfce || wanted.clusterP.length)) {
      const enhancer = new Enhancer(
        space.region,
        space.patchOf,
        source.patches,
        wanted.connectivity,
        wanted.tfceExtent,
      );
      this.spatial = { enhancer, values: new Float64Array(space.patchOf.length) };
    }
  }

  observe(): Observed {
    const { source, spatial } = this;
    const { values, words, freedom } = source.candidates;
    source.load(1);
    const candidates = source.rank(0, -Infinity);
    const statistic = new Float64Array(source.patches);
    for (let i = 0; i < candidates; i++) {
      const patch = words[4 * i + 2] & PATCH_BITS;
      if (patch < source.patches)
        statistic[patch] = source.statisticOf(values[2 * i]) * (words[4 * i + 2] < 0 ? -1 : 1) + 0;
    }
    const observed: Observed = { statistic, df: freedom?.slice(0, source.patches) };
    if (spatial && this.wanted.tfce) {
      const map = (observed.tfce = new Float64Array(spatial.values.length));
      for (let side = 0; side < source.statistic.tails; side++) {
        spatial.enhancer.tfce(this.listOf(candidates, side), spatial.values);
        let next = 0;
        for (const index of spatial.enhancer.voxelIndicesOf(this.list))
          map[index] = spatial.values[next++] * (side ? -1 : 1);
      }
    }
    return observed;
  }

  /** One row of the null columns for each permutation from `from` up to but not including `to`. Adds to `alarms`. */
  run(from: number, to: number, alarms: FalseAlarms = { bonferroni: 0, fdr: 0 }): Float32Array {
    const { source, audit } = this;
    const { v, tfce } = this.wanted;
    const width = this.columns.length;
    const rows = new Float32Array((to - from) * width);
    const vth = new Float64Array(v.length);
    const lowest = Math.min(tfce ? this.tfceFloor : Infinity, this.forming.lowest, audit?.lowest ?? Infinity);
    const keep = lowest * (1 - 1e-9 * Math.sign(lowest));
    for (let first = from; first < to; first += LANES) {
      const lanes = Math.min(LANES, to - first);
      source.load(lanes, first);
      for (let lane = 0; lane < lanes; lane++) {
        const candidates = source.rank(lane, keep);
        const row = (first + lane - from) * width;
        for (let k = 0; k < v.length; k++)
          rows[row + k] = vth[k] = source.statisticOf(source.candidates.results[k]) + 0;
        if (this.spatial) rows.set(this.spatialColumns(this.spatial, candidates), row + v.length);
        audit?.count(alarms, vth, (thresholds) => this.listOf(candidates, undefined, thresholds));
      }
    }
    return rows;
  }

  private spatialColumns({ enhancer, values }: NonNullable<Engine['spatial']>, candidates: number): number[] {
    const { clusterP, clusterStat, tfce, v } = this.wanted;
    const largest = new Float64Array(clusterP.length);
    let enhanced = 0;
    for (let side = 0; side < this.source.statistic.tails; side++) {
      if (clusterP.length)
        enhancer.largestClusters(this.listOf(candidates, side, this.forming), largest, clusterStat === 'mass');
      if (tfce) enhanced += enhancer.tfce(this.listOf(candidates, side), values.subarray(enhanced));
    }
    return [...largest, ...(tfce ? vthLargest(values.subarray(0, enhanced), v) : [])];
  }

  /**
   * The candidates of one sign (side 1 is negative), or of both. Each has its statistic, or the number of `thresholds`
   * that it passes.
   */
  private listOf(candidates: number, side?: number, thresholds?: ClusterForming): PatchList {
    const { list, source } = this;
    const { values, words, freedom } = source.candidates;
    const { heightOf } = source.statistic;
    const least = thresholds?.lowest ?? this.tfceFloor;
    list.length = 0;
    for (let i = 0; i < candidates; i++) {
      if (side !== undefined && words[4 * i + 2] >>> 31 !== side) continue;
      const statistic = source.statisticOf(values[2 * i]);
      const patch = words[4 * i + 2] & PATCH_BITS;
      if (!(statistic > least && patch < source.patches)) continue;
      if (thresholds) list.push(patch, thresholds.level(statistic, freedom ? freedom[patch] : NaN), statistic);
      else list.push(patch, heightOf ? heightOf(statistic) : statistic);
    }
    return list;
  }
}

export const largestOf = (engine: Engine): number => extent(engine.observe().statistic)[1];
