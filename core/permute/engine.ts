import type { Walk } from '../cohort/walk.ts';
import type { Region } from '../image/write.ts';
import type { Connectivity } from '../stats/components.ts';
import { decimal } from '../text.ts';
import { Audit, type FalseAlarms, type Promises } from './audit.ts';
import { clusterForming, type ClusterForming } from './cluster-forming.ts';
import { Enhancer, PatchList, vthLargest } from './enhance.ts';
import { LANES } from './screen.ts';
import { shufflerOf, type Shuffler } from './shuffle.ts';
import { TESTS } from './tests/index.ts';
import type { Model, Ranker } from './tests/test.ts';

/** Everything that the permutations of one score depend on. */
export interface Design {
  test: keyof typeof TESTS;
  tails: number;
  /** Ascending, and none above the number of voxels. */
  v: number[];
  /** Descending. */
  clusterP: number[];
  tfce: boolean;
  connectivity: Connectivity;
  seed: number;
  /** Each subject's block or stratum, within which it is permuted. */
  blocks?: number[];
  promises?: Promises;
  model: Model;
  walk: Walk;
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
export const nullColumns = ({ v, clusterP, tfce }: Pick<Design, 'v' | 'clusterP' | 'tfce'>): string[] => [
  ...v.map((rank) => `v${rank}`),
  ...clusterP.map((p) => `size-p${decimal(p)}`),
  ...(tfce ? v.map((rank) => `tfce-v${rank}`) : []),
];

/** TFCE integrates from zero up, and a statistic below this adds nothing that single precision holds. */
const TFCE_FLOOR = 1e-9;
const PATCH_BITS = 0x7fffffff;

/** Runs the permutations of a design. The observed map comes from the same kernel, so that their ties are exact. */
export class Engine {
  readonly columns: string[];
  private readonly ranker: Ranker;
  private readonly forming: ClusterForming;
  private readonly statisticOf: (value: number) => number;
  private readonly list: PatchList;
  private readonly audit?: Audit;
  private readonly spatial?: { enhancer: Enhancer; values: Float64Array };

  constructor(
    private readonly design: Design,
    private readonly shuffle: Shuffler = shufflerOf(design.walk.subjects, design.seed, design.blocks),
  ) {
    const { walk, model, space } = design;
    const test = TESTS[design.test];
    this.columns = nullColumns(design);
    this.ranker = test.ranker(walk, model, design.v, design.tails);
    this.statisticOf = this.ranker.statisticOf ?? ((value) => value);
    this.forming = clusterForming(design.clusterP, test.df(model), design.tails);
    this.list = new PatchList(walk.patches);
    this.audit = design.promises && new Audit(design.promises, walk, design.v, test.df(model), design.tails);
    if (space && (design.tfce || design.clusterP.length)) {
      const enhancer = new Enhancer(space.region, space.patchOf, walk.patches, design.connectivity);
      this.spatial = { enhancer, values: new Float64Array(space.patchOf.length) };
    }
  }

  observe(): Observed {
    const { ranker, design, spatial } = this;
    const { values, words, freedom } = ranker.kernel;
    ranker.load(
      0,
      new Uint16Array(design.walk.subjects).map((_, s) => s),
    );
    for (const screen of ranker.screens) screen.run();
    const candidates = ranker.rank(0, -Infinity);
    const statistic = new Float64Array(design.walk.reached.length);
    for (let i = 0; i < candidates; i++) {
      statistic[words[4 * i + 2] & PATCH_BITS] = this.statisticOf(values[2 * i]) * (words[4 * i + 2] < 0 ? -1 : 1) + 0;
    }
    const observed: Observed = { statistic: statistic.subarray(0, design.walk.patches) };
    if (TESTS[design.test].df(design.model) === null) observed.df = freedom.slice(0, design.walk.patches);
    if (spatial && design.tfce) {
      const map = (observed.tfce = new Float64Array(spatial.values.length));
      for (let side = 0; side < design.tails; side++) {
        spatial.enhancer.tfce(this.listOf(candidates, side), spatial.values);
        let next = 0;
        for (const place of spatial.enhancer.placesOf(this.list)) map[place] = spatial.values[next++] * (side ? -1 : 1);
      }
    }
    return observed;
  }

  /** One row of the null columns for each permutation from `from` up to but not including `to`. Adds to `alarms`. */
  run(from: number, to: number, alarms: FalseAlarms = { bonferroni: 0, fdr: 0 }): Float32Array {
    const { ranker, design, audit } = this;
    const width = this.columns.length;
    const rows = new Float32Array((to - from) * width);
    const lowest = Math.min(design.tfce ? TFCE_FLOOR : this.forming.lowest, audit?.lowest ?? Infinity);
    const keep = lowest * (1 - 1e-9 * Math.sign(lowest));
    for (let first = from; first < to; first += LANES) {
      const lanes = Math.min(LANES, to - first);
      for (let lane = 0; lane < lanes; lane++) ranker.load(lane, this.shuffle(first + lane));
      for (const screen of ranker.screens) screen.run();
      for (let lane = 0; lane < lanes; lane++) {
        const candidates = ranker.rank(lane, keep);
        const row = (first + lane - from) * width;
        for (let k = 0; k < design.v.length; k++) rows[row + k] = this.statisticOf(ranker.kernel.results[k]) + 0;
        if (this.spatial) rows.set(this.spatialColumns(this.spatial, candidates), row + design.v.length);
        audit?.count(alarms, rows.subarray(row), (thresholds) => this.listOf(candidates, undefined, thresholds));
      }
    }
    return rows;
  }

  private spatialColumns({ enhancer, values }: NonNullable<Engine['spatial']>, candidates: number): number[] {
    const { tails, clusterP, tfce, v } = this.design;
    const largest = new Float64Array(clusterP.length);
    let enhanced = 0;
    for (let side = 0; side < tails; side++) {
      if (clusterP.length) enhancer.largestClusters(this.listOf(candidates, side, this.forming), largest);
      if (tfce) enhanced += enhancer.tfce(this.listOf(candidates, side), values.subarray(enhanced));
    }
    return [...largest, ...(tfce ? vthLargest(values.subarray(0, enhanced), v) : [])];
  }

  /** The candidates of one sign (side 1 is negative) or both, with their statistics, or the thresholds that they pass. */
  private listOf(candidates: number, side?: number, thresholds?: ClusterForming): PatchList {
    const { list } = this;
    const { values, words, freedom } = this.ranker.kernel;
    const least = thresholds?.lowest ?? TFCE_FLOOR;
    list.length = 0;
    for (let i = 0; i < candidates; i++) {
      if (side !== undefined && words[4 * i + 2] >>> 31 !== side) continue;
      const statistic = this.statisticOf(values[2 * i]);
      const patch = words[4 * i + 2] & PATCH_BITS;
      if (statistic > least && patch < this.design.walk.patches)
        list.push(patch, thresholds?.level(statistic, freedom[patch]) ?? statistic);
    }
    return list;
  }
}
