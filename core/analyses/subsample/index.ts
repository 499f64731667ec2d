import { groupBy, mapConcurrently, sum } from '../../arrays.ts';
import { taskName, type Analysis } from '../../job/analysis.ts';
import { readStage } from '../../sample/read.ts';
import { writeTsv } from '../../table/write.ts';
import { count, fixed, plural } from '../../text.ts';
import { loadLesionPlan, planStage } from '../../voxelwise/plan.ts';
import { compare } from './compare.ts';
import { drawStage, drawTasks, type Draw } from './draws.ts';
import { costStage, longDrawStage } from './long-draws.ts';
import type { SubsampleOptions } from './options.ts';
import { subsampleReport } from './report.ts';
import { sizesOf } from './samples.ts';
import type { Comparison } from './summary.ts';

export const analysis: Analysis<SubsampleOptions> = {
  stages: [planStage, readStage, costStage, longDrawStage, drawStage],
  async merge(job, results) {
    const plan = await loadLesionPlan(job);
    const draws = await mapConcurrently(await drawTasks(job), 32, (task) => job.load<Draw>(`draw/${taskName(task)}`));
    const comparisons = compare(draws);
    const options = { ...plan.options, sizes: sizesOf(job.options, plan), repeats: job.options.repeats };
    const failed = draws.filter(({ failure }) => failure);
    const warnings = [...plan.warnings, ...draws.flatMap(({ whole }) => whole?.warnings ?? [])];
    if (failed.length)
      warnings.push(`${plural(failed.length, 'sub-sample')} could not be analysed. The first: ${failed[0].failure}`);
    if (options.clusterP.length || options.tfce || options.savePermutations)
      warnings.push(
        'Sub-samples are compared by voxel-wise thresholds only: --cluster-p, --tfce and --save-permutations have no effect.',
      );
    const rows = draws.flatMap((draw) =>
      draw.fwer.map((entry) => [
        draw.score,
        draw.size,
        draw.repeat,
        draw.voxels,
        draw.patches,
        entry.v,
        entry.threshold,
        entry.voxels,
        entry.effectiveQ,
        entry.fdrThreshold,
      ]),
    );
    results.add(
      'subsample.tsv',
      writeTsv(
        [
          'score',
          'size',
          'repeat',
          'tested_voxels',
          'patches',
          'v',
          'threshold',
          'voxels',
          'effective_q',
          'fdr_threshold',
        ],
        rows,
      ),
    );
    const findings = { options, comparisons, table: tableOf(comparisons), notes: verdicts(comparisons), warnings };
    results.addReport(() => subsampleReport(findings, draws, plan.samples), warnings);
    return results.finish({
      kind: 'subsample',
      inputs: draws.flatMap(({ whole }) => whole?.inputs ?? []),
      maps: [],
      ...findings,
    });
  },
};

const tableOf = (comparisons: Comparison[]): string[][] => [
  ['Score', 'N', 'v', 'Compared', 'Permutation', 'FDR', 'FDR lower'],
  ...comparisons.map((row) => [
    row.score,
    String(row.size),
    count(row.v),
    String(row.compared),
    fixed(row.permutationThreshold?.mean),
    fixed(row.fdrThreshold?.mean),
    row.fdrLower === null ? '–' : `${Math.round(100 * row.fdrLower)}%`,
  ]),
];

const verdicts = (comparisons: Comparison[]): string[] =>
  [...groupBy(comparisons, ({ size }) => size)].map(([size, rows]) => {
    const compared = sum(rows.map((row) => row.compared));
    if (compared === 0) return `At N = ${size} nothing survived both corrections, so they cannot be compared.`;
    const lower = sum(rows.map((row) => row.compared * (row.fdrLower ?? 0)));
    const gap =
      sum(rows.map((row) => row.compared * ((row.fdrThreshold?.mean ?? 0) - (row.permutationThreshold?.mean ?? 0)))) /
      compared;
    return `At N = ${size}, FDR's threshold was the more lenient in ${count(lower)} of ${plural(compared, 'comparison')}, and lay on average ${fixed(Math.abs(gap))} ${gap < 0 ? 'below' : 'above'} the permutation threshold.`;
  });
