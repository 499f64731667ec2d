import { extent } from '../arrays.ts';
import { INTENT } from '../image/header.ts';
import { clusterForming } from '../permute/cluster-forming.ts';

import { TESTS } from '../permute/tests/index.ts';
import { Components, findClusters } from '../stats/components.ts';
import { criticalValue, logPOf } from '../stats/distributions.ts';
import type { NullDistribution } from '../stats/fwer.ts';
import { count, decimal, fixed } from '../text.ts';
import { surviving, type FloatArray, type ThresholdedMap } from './maps.ts';
import type { Parametric, VoxelTests } from './parametric.ts';
import type { ResolvedOptions } from '../voxelwise/options.ts';
import type { Prepared } from '../voxelwise/prepare.ts';
import type { ClusterCorrection, Fwer, TfceFwer } from '../analyses/lesion/summary.ts';

export function byVoxel(patchOf: Uint32Array, byPatch: Float64Array): Float64Array {
  const values = new Float64Array(patchOf.length);
  for (let i = 0; i < values.length; i++) values[i] = byPatch[patchOf[i]];
  return values;
}

export function voxelTestsOf({ observed, patchOf, model }: Prepared, { test, tails }: ResolvedOptions): VoxelTests {
  const df = TESTS[test].df(model);
  const logP = df === null ? undefined : logPOf(df, tails);
  return {
    statistic: byVoxel(patchOf, observed.statistic),
    logP: byVoxel(
      patchOf,
      observed.statistic.map((value, patch) => (logP ?? logPOf(observed.df?.[patch] as number, tails))(value)),
    ),
    tails,
    symbol: TESTS[test].symbol,
    meaning: df === null ? {} : df === Infinity ? { intent: INTENT.z } : { intent: INTENT.t, df },
    critical: df === null ? undefined : (p) => criticalValue(p, df, tails),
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
  const kept = surviving(values, (place) =>
    distribution.survives(tails === 2 ? Math.abs(values[place]) : values[place]),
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
  prepared: Prepared,
  tests: VoxelTests,
  options: ResolvedOptions,
  distributions: NullDistribution[],
): { entry: ClusterCorrection; map: ThresholdedMap }[] {
  if (options.clusterP.length === 0) return [];
  const { observed, patchOf, region } = prepared;
  const forming = clusterForming(options.clusterP, TESTS[options.test].df(prepared.model), options.tails);
  const levels = strengthsOf(observed.statistic, options.tails).map((value, patch) =>
    value > forming.lowest ? forming.level(value, observed.df?.[patch] ?? NaN) : 0,
  );
  const components = new Components(region, options.connectivity);
  return options.clusterP.map((p, k) => {
    const distribution = distributions[k];
    const kept = new Uint8Array(patchOf.length);
    for (const { members } of findClusters(components, tests.statistic, (place) => levels[patchOf[place]] > k)) {
      if (members.length > distribution.threshold) for (const place of members) kept[place] = 1;
    }
    const { values, voxels } = surviving(tests.statistic, (place) => kept[place] === 1);
    return {
      entry: { p, sizeThreshold: distribution.threshold, sizeThresholdInterval: distribution.interval, voxels },
      map: {
        name: `cluster-p${decimal(p)}`,
        label: `Clusters at p < ${decimal(p)}, over ${count(distribution.threshold)} voxels`,
        symbol: tests.symbol,
        meaning: tests.meaning,
        threshold: tests.critical?.(p) ?? null,
        values,
        voxels,
        pOfSize: (size) => distribution.p(size),
      },
    };
  });
}

/** A wrong direction is this field's commonest mistake. */
export function directionWarnings(
  { observed }: Prepared,
  { deficit }: ResolvedOptions,
  symbol: string,
  threshold: number,
): string[] {
  const [least, greatest] = extent(observed.statistic);
  if (!(-least > Math.max(greatest, threshold))) return [];
  return [
    `The strongest effects run against --deficit ${deficit}: damage goes with better scores (${symbol} = ${fixed(least)}) more strongly than with worse ` +
      `(${symbol} = ${fixed(greatest)}). If a ${deficit === 'low' ? 'high' : 'low'} score is the impairment, this is the wrong direction: use --deficit ${deficit === 'low' ? 'high' : 'low'}.`,
  ];
}
