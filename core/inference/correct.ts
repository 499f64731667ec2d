import { gather } from '../arrays.ts';
import { INTENT } from '../image/header.ts';
import type { Atlas } from '../job/display.ts';
import { Results } from '../job/results.ts';
import { COLUMN } from '../permute/engine.ts';
import type { MapSummary } from '../report/map-summary.ts';
import { Components } from '../stats/components.ts';
import { NullDistribution } from '../stats/fwer.ts';
import { count, fixed, significant } from '../text.ts';
import {
  clusterCorrections,
  continuousFwer,
  strengthsOf,
  tfceFwer,
  voxelTestsOf,
  type Evidence,
} from './corrections.ts';
import { addThresholdedMaps, type OddsAt, type ThresholdedMap } from './maps.ts';
import type { Nulls } from './nulls.ts';
import type { InferenceOptions } from './options.ts';
import { Parametric, thresholdOf, type VoxelTests } from './parametric.ts';
import { realRates, type Cautions, type RealRates } from './real-rates.ts';
import type { CorrectionFields } from './summary.ts';

export interface CorrectionOptions extends InferenceOptions {
  tfceExtent?: number;
  /** Whether the null holds every distinct shuffle but the unshuffled data. */
  exhaustive?: boolean;
  /** What is known against the parametric corrections before the permutations have tried them. */
  doubts?: Cautions;
}

/** A map under every correction. */
export interface Corrected {
  evidence: Evidence;
  tests: VoxelTests;
  options: CorrectionOptions;
  maps: ThresholdedMap[];
  /** Of the v-th largest statistic, for each v. */
  distributions: NullDistribution[];
  fields: CorrectionFields;
  rates: RealRates;
}

/** Sorts the null columns in place. `options.v` must hold only the values that were run. */
export function correct(
  evidence: Evidence,
  { columns, counts }: Nulls,
  options: CorrectionOptions,
  parametric = new Parametric(voxelTestsOf(evidence), options.fdrQ),
): Corrected {
  const { v, alpha, fdrQ, clusterP } = options;
  const nullOf = (name: string): NullDistribution =>
    new NullDistribution(columns.get(name) as Float32Array, alpha, options.exhaustive);
  const { tests } = parametric;
  const distributions = v.map((rank) => nullOf(COLUMN.voxels(rank)));
  const fwer = v.map((rank, k) => continuousFwer(tests, parametric, rank, distributions[k]));
  const clusters = clusterCorrections(
    evidence,
    tests,
    options,
    clusterP.map((p) => nullOf(COLUMN.clusters(p, options.clusterStat))),
  );
  const enhanced = evidence.observed.tfce;
  const tfce = enhanced ? v.map((rank) => tfceFwer(enhanced, tests.tails, rank, nullOf(COLUMN.tfce(rank)))) : [];
  const rates = realRates(counts, { ...options, permutations: distributions[0].values.length });
  const bh = { ...parametric.fdr(fdrQ, 'bh'), caution: rates.cautions.fdr ?? options.doubts?.fdr };
  const by = parametric.fdr(fdrQ, 'by');
  const bonferroni = {
    ...parametric.bonferroni(alpha),
    caution: rates.cautions.bonferroni ?? options.doubts?.bonferroni,
  };
  const fields = {
    fwer: fwer.map(({ entry }) => entry),
    fdr: { bh: { ...thresholdOf(bh), familywiseRateAtLeast: rates.fdr }, by: thresholdOf(by) },
    bonferroni: { ...thresholdOf(bonferroni), familywiseRate: rates.bonferroni },
    clusters: clusters.map(({ entry }) => entry),
    tfce: tfce.map(({ entry }) => entry),
  };
  const maps = [...[...fwer, ...clusters, ...tfce].map(({ map }) => map), bh, by, bonferroni];
  return { evidence, tests, options, maps, distributions, fields, rates };
}

/** Writes every map, and the clusters. `positive` says what a positive statistic means. */
export function addCorrectedMaps(
  results: Results,
  corrected: Corrected,
  positive: string,
  atlas?: Atlas,
  oddsAt?: OddsAt,
): MapSummary[] {
  const { evidence, tests, options, maps, distributions } = corrected;
  const { region, patchOf, observed } = evidence;
  const addLogP = (name: string, values: Float32Array, description: string): void =>
    results.addMap(name, region, values, {
      intent: INTENT.log10p,
      description: `-log10 p, ${description}`,
    });
  results.addMask(region);
  results.addMap('stat', region, new Float32Array(tests.statistic), {
    ...tests.meaning,
    description: `${tests.symbol}; ${positive}`,
  });
  addLogP('logp', minusLog10(tests.logP), 'uncorrected');
  if (observed.tfce)
    results.addMap('tfce', region, new Float32Array(observed.tfce), {
      description: `TFCE, E = ${options.tfceExtent ?? 0.5}, H = 2`,
    });
  const strengths = strengthsOf(observed.statistic, tests.tails);
  options.v.forEach((rank, k) => {
    addLogP(
      `logp-fwer-v${rank}`,
      gather(distributions[k].minusLog10P(strengths), patchOf, new Float32Array(patchOf.length)),
      `continuous FWER, v = ${rank}`,
    );
  });
  return addThresholdedMaps(results, region, maps, new Components(region, options.connectivity), atlas, oddsAt);
}

function minusLog10(logP: Float64Array): Float32Array {
  const values = new Float32Array(logP.length);
  for (let i = 0; i < values.length; i++) values[i] = 0 - logP[i] / Math.LN10;
  return values;
}

export function correctionTable(
  maps: Pick<MapSummary, 'label' | 'threshold' | 'voxels' | 'effectiveQ' | 'caution'>[],
): string[][] {
  const cautioned = maps.some(({ caution }) => caution);
  return [
    ['Correction', 'Threshold', 'Voxels', 'Effective q', ...(cautioned ? ['Caution'] : [])],
    ...maps.map((map) => [
      map.label,
      fixed(map.threshold),
      count(map.voxels),
      map.effectiveQ ? significant(map.effectiveQ, 2) : '–',
      ...(cautioned ? [map.caution ?? ''] : []),
    ]),
  ];
}
