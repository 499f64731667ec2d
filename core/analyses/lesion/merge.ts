import { INTENT } from '../../image/header.ts';

import { nullColumns } from '../../permute/engine.ts';
import { indexPage } from '../../report/page.ts';
import { Components } from '../../stats/components.ts';
import { NullDistribution } from '../../stats/fwer.ts';
import { count, fixed, significant } from '../../text.ts';
import type { Job } from '../../job/analysis.ts';
import { readDisplay, underlayOf, type Display } from '../../job/display.ts';
import { addThresholdedMaps } from '../../inference/maps.ts';
import { Parametric, thresholdOf, type VoxelTests } from '../../inference/parametric.ts';
import type { Results } from '../../job/results.ts';
import type { MapSummary, Summary } from '../../job/summary.ts';
import { codingOf, unitNotes } from '../../study/coding.ts';
import {
  byVoxel,
  clusterCorrections,
  continuousFwer,
  directionWarnings,
  strengthsOf,
  tfceFwer,
  voxelTestsOf,
} from '../../inference/corrections.ts';
import { mirrorNotes } from './methods.ts';
import { nullTable, permutationTable } from '../../inference/null-files.ts';
import type { LesionOptions } from '../../voxelwise/options.ts';
import { loadNull } from '../../inference/permute.ts';
import { loadPlan, type Plan } from '../../study/plan.ts';
import { loadPrepared, type Prepared } from '../../voxelwise/prepare.ts';
import { realRates } from '../../inference/real-rates.ts';
import { lesionReport } from './report.ts';
import type { LesionSummary } from './summary.ts';

export async function mergeLesion(job: Job<LesionOptions>, results: Results): Promise<Summary> {
  const plan = await loadPlan(job);
  const display = await readDisplay(await job.files(), plan.options);
  if (plan.samples.length === 1) return mergeScore(job, plan, 0, display, results);

  const parts = foldersOf(plan.options.score);
  const summaries: LesionSummary[] = [];
  for (const [part, { folder }] of parts.entries()) {
    await job.checkpoint();
    summaries.push(await results.addFolder(folder, (inner) => mergeScore(job, plan, part, display, inner)));
  }
  const common = (warning: string): boolean => summaries.every((summary) => summary.warnings.includes(warning));
  const warnings = summaries.flatMap((summary, part) =>
    summary.warnings.map((warning) => (common(warning) ? warning : `${parts[part].score}: ${warning}`)),
  );
  const scores = ['Score', ...summaries.flatMap(({ maps }, part) => maps.map(() => parts[part].score))];
  const table = tableOf(summaries.flatMap(({ maps }) => maps)).map((row, i) => [scores[i], ...row]);
  results.addReport(() => indexPage(parts, table), warnings);
  return results.finish({
    kind: 'lesion',
    options: plan.options,
    inputs: summaries.flatMap(({ inputs }) => inputs),
    parts,
    table,
    maps: [],
    warnings,
  });
}

/** A folder name for each score that is safe, and distinct, on every file system. */
function foldersOf(scores: string[]): { score: string; folder: string }[] {
  const taken = new Set(['summary.json', 'report.html']);
  return scores.map((score) => {
    const safe = score
      .replace(/[^\p{L}\p{N}_.-]+/gu, '_')
      .replace(/^[.-]|\.$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))/gi, '_')
      .slice(0, 60);
    let folder = safe;
    for (let copy = 2; taken.has(folder.toLowerCase()); copy++) folder = `${safe}-${copy}`;
    taken.add(folder.toLowerCase());
    return { score, folder };
  });
}

async function mergeScore(
  job: Job<LesionOptions>,
  plan: Plan,
  part: number,
  display: Display,
  results: Results,
): Promise<LesionSummary> {
  const sample = plan.samples[part];
  const options = { ...plan.options, score: [sample.score.name] };
  const prepared = await loadPrepared(job, part);
  const { region, v, observed } = prepared;
  const names = nullColumns({ ...options, v });
  const { columns, alarms } = await loadNull(job, part, plan.samples.length, names.length);
  const rates = realRates(alarms, options);
  // The table needs the order of the permutations, which the distributions then sort away.
  results.add('null.tsv.gz', await nullTable(names, columns));
  const distributions = columns.map((column) => new NullDistribution(column, options.alpha));
  if (options.savePermutations)
    results.add(
      'permutations.tsv',
      permutationTable(sample.subjects.length, options.seed, prepared.groups, options.permutations),
    );

  const tests = voxelTestsOf(prepared, options);
  const parametric = new Parametric(tests, 1);
  const fwer = v.map((rank, k) => continuousFwer(tests, parametric, rank, distributions[k]));
  const clusters = clusterCorrections(prepared, tests, options, distributions.slice(v.length));
  const { tfce: enhanced } = observed;
  const tfce = enhanced
    ? v.map((rank, k) => tfceFwer(enhanced, options.tails, rank, distributions[k + v.length + clusters.length]))
    : [];
  const [bh, by, bonferroni] = [
    { ...parametric.fdr(options.fdrQ, 'bh'), caution: rates.cautions.fdr },
    parametric.fdr(options.fdrQ, 'by'),
    { ...parametric.bonferroni(options.alpha), caution: rates.cautions.bonferroni },
  ];
  const maps = [...[...fwer, ...clusters, ...tfce].map(({ map }) => map), bh, by, bonferroni];
  addUnthresholdedMaps(results, prepared, tests, distributions);

  const underlay = display.underlay ?? underlayOf(prepared.overlap, prepared.overlap.counts);
  if (part === 0) results.addUnderlay(underlay);
  const summary = {
    kind: 'lesion',
    options,
    inputs: prepared.inputs,
    subjects: { used: sample.subjects.map(({ id }) => id), excluded: sample.excluded, mirrored: prepared.mirrored },
    unit: sample.score.unit,
    covariates: sample.covariates.map(codingOf),
    strata: options.strata === 'none' ? null : new Set(prepared.groups).size,
    voxels: region.voxels.length,
    patches: prepared.patches,
    df: tests.meaning.df ?? null,
    fwer: fwer.map(({ entry }) => entry),
    fdr: { bh: { ...thresholdOf(bh), familywiseRateAtLeast: rates.fdr }, by: thresholdOf(by) },
    bonferroni: { ...thresholdOf(bonferroni), familywiseRate: rates.bonferroni },
    clusters: clusters.map(({ entry }) => entry),
    tfce: tfce.map(({ entry }) => entry),
    table: tableOf(maps),
    notes: [rates.note, ...unitNotes(sample.score), ...mirrorNotes(options.mirror, prepared.mirrored)],
    maps: addThresholdedMaps(results, region, maps, new Components(region, options.connectivity), display.atlas),
    warnings: [
      ...directionWarnings(prepared, options, tests.symbol, fwer[0].entry.threshold),
      ...plan.warnings,
      ...prepared.warnings,
      ...rates.warnings,
      ...display.warnings,
    ],
  };
  results.addReport(
    () => lesionReport({ summary, prepared, maps, distributions, underlay, anatomical: Boolean(display.underlay) }),
    summary.warnings,
  );
  return results.finish(summary);
}

function addUnthresholdedMaps(
  results: Results,
  { region, patchOf, observed, v }: Prepared,
  tests: VoxelTests,
  distributions: NullDistribution[],
): void {
  const minusLog10 = (logP: Float64Array): Float32Array => new Float32Array(logP.map((value) => 0 - value / Math.LN10));
  results.addMask(region);
  results.addMap('overlap', region, region.counts, { description: 'Lesioned subjects' });
  results.addMap('stat', region, new Float32Array(tests.statistic), {
    ...tests.meaning,
    description: `${tests.symbol}; positive where damage goes with deficit`,
  });
  results.addMap('logp', region, minusLog10(tests.logP), {
    intent: INTENT.log10p,
    description: '-log10 p, uncorrected',
  });
  if (observed.tfce)
    results.addMap('tfce', region, new Float32Array(observed.tfce), { description: 'TFCE, E = 0.5, H = 2' });
  const strengths = strengthsOf(observed.statistic, tests.tails);
  v.forEach((rank, k) => {
    const logP = byVoxel(
      patchOf,
      strengths.map((value) => Math.log(distributions[k].p(value))),
    );
    results.addMap(`logp-fwer-v${rank}`, region, minusLog10(logP), {
      intent: INTENT.log10p,
      description: `-log10 p, continuous FWER, v = ${rank}`,
    });
  });
}

function tableOf(maps: Pick<MapSummary, 'label' | 'threshold' | 'voxels' | 'effectiveQ' | 'caution'>[]): string[][] {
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
