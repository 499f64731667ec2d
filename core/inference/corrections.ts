import { gather, indicesAbove } from '../arrays.ts';
import type { Region } from '../image/write.ts';
import type { Observed } from '../permute/engine.ts';
import type { Statistic } from '../permute/statistic.ts';
import { Components, findClusters } from '../stats/components.ts';
import type { NullDistribution } from '../stats/fwer.ts';
import { count, decimal } from '../text.ts';
import { surviving, type FloatArray, type ThresholdedMap } from './maps.ts';
import type { InferenceOptions } from './options.ts';
import type { Parametric, VoxelTests } from './parametric.ts';
import { describeClusterThreshold, type ClusterCorrection, type Fwer, type TfceFwer } from './summary.ts';

export const byVoxel = (patchOf: Uint32Array, byPatch: Float64Array): Float64Array =>
  gather(byPatch, patchOf, new Float64Array(patchOf.length));

/** An observed map, by patch, and where its voxels lie. */
export interface Evidence {
  region: Region;
  patchOf: Uint32Array;
  observed: Observed;
  statistic: Statistic;
}

export function voxelTestsOf({ observed, patchOf, statistic }: Evidence): VoxelTests {
  const { tails, symbol, meaning, critical, logP } = statistic;
  const byPatch = new Float64Array(observed.statistic.length);
  for (let patch = 0; patch < byPatch.length; patch++)
    byPatch[patch] = logP(observed.statistic[patch], observed.df ? observed.df[patch] : NaN);
  return {
    statistic: byVoxel(patchOf, observed.statistic),
    logP: byVoxel(patchOf, byPatch),
    tails,
    symbol,
    meaning,
    critical,
  };
}

/** The values that are compared with a threshold. */
export const strengthsOf = (values: Float64Array, tails: number): Float64Array =>
  tails === 2 ? values.map(Math.abs) : values;

/** The share of the surviving voxels that may be false (Mirman et al. 2018). */
const effectiveQ = (v: number, voxels: number): number | null => (voxels ? Math.min(1, v / voxels) : null);

/** The promise is only that fewer than v are false, and noise alone often leaves that many. */
export const mayAllBeFalse = ({ v, voxels }: TfceFwer): boolean => voxels > 0 && voxels < v;

const cautionOf = (entry: TfceFwer): string | undefined =>
  mayAllBeFalse(entry) ? 'fewer than v survive, so they may all be false' : undefined;

function continuous(
  values: ArrayLike<number>,
  tails: number,
  v: number,
  distribution: NullDistribution,
): { entry: TfceFwer; values: FloatArray } {
  const kept = surviving(values, (index) =>
    distribution.survives(tails === 2 ? Math.abs(values[index]) : values[index]),
  );
  const { threshold, interval } = distribution;
  return {
    entry: { v, threshold, thresholdInterval: interval, voxels: kept.voxels, effectiveQ: effectiveQ(v, kept.voxels) },
    values: kept.values,
  };
}

export function continuousFwer(
  tests: VoxelTests,
  parametric: Parametric,
  v: number,
  distribution: NullDistribution,
): { entry: Fwer; map: ThresholdedMap } {
  const { entry, values } = continuous(tests.statistic, tests.tails, v, distribution);
  return {
    entry: { ...entry, fdrThreshold: entry.effectiveQ === null ? null : parametric.fdrThreshold(entry.effectiveQ) },
    map: {
      ...entry,
      values,
      caution: cautionOf(entry),
      name: `fwer-v${v}`,
      label: `Continuous FWER, v = ${count(v)}`,
      symbol: tests.symbol,
      meaning: tests.meaning,
    },
  };
}

export function tfceFwer(
  tfce: Float64Array,
  tails: number,
  v: number,
  distribution: NullDistribution,
): { entry: TfceFwer; map: ThresholdedMap } {
  const { entry, values } = continuous(tfce, tails, v, distribution);
  return {
    entry,
    map: {
      ...entry,
      values,
      caution: cautionOf(entry),
      name: `tfce-fwer-v${v}`,
      label: `TFCE, v = ${count(v)}`,
      symbol: 'TFCE',
      meaning: {},
    },
  };
}

export function clusterCorrections(
  { observed, patchOf, region, statistic }: Evidence,
  tests: VoxelTests,
  options: Pick<InferenceOptions, 'clusterP' | 'clusterStat' | 'connectivity'>,
  distributions: NullDistribution[],
): { entry: ClusterCorrection; map: ThresholdedMap }[] {
  if (options.clusterP.length === 0) return [];
  const forming = statistic.thresholds(options.clusterP);
  const levels = strengthsOf(observed.statistic, tests.tails).map((value, patch) =>
    value > forming.lowest ? forming.level(value, observed.df?.[patch] ?? NaN) : 0,
  );
  const levelByVoxel = byVoxel(patchOf, levels);
  const components = new Components(region, options.connectivity);
  const byMass = options.clusterStat === 'mass';
  const measureOf = (members: number[]): number =>
    byMass ? members.reduce((mass, index) => mass + Math.abs(tests.statistic[index]), 0) : members.length;
  return options.clusterP.map((p, k) => {
    const distribution = distributions[k];
    const { threshold, interval } = distribution;
    const kept = new Uint8Array(patchOf.length);
    for (const { members } of findClusters(components, tests.statistic, indicesAbove(levelByVoxel, k))) {
      const survives = byMass
        ? distribution.survives(measureOf(members))
        : distribution.reachable && members.length > threshold;
      if (survives) for (const index of members) kept[index] = 1;
    }
    const { values, voxels } = surviving(tests.statistic, (index) => kept[index] === 1);
    const entry = byMass
      ? { p, massThreshold: threshold, massThresholdInterval: interval, voxels }
      : { p, sizeThreshold: threshold, sizeThresholdInterval: interval, voxels };
    return {
      entry,
      map: {
        name: `cluster-p${decimal(p)}`,
        label: `Clusters at p < ${decimal(p)}, over ${describeClusterThreshold(entry)}`,
        symbol: tests.symbol,
        meaning: tests.meaning,
        threshold: tests.critical?.(p) ?? null,
        values,
        voxels,
        permutations: distribution.values.length,
        pOfCluster: (members) => distribution.p(measureOf(members)),
      },
    };
  });
}
