import { hashing } from '../../files/digests.ts';
import { underlayOf } from '../../image/underlay.ts';
import { addThresholdedMaps, type ThresholdedMap } from '../../inference/maps.ts';
import { Parametric, thresholdOf } from '../../inference/parametric.ts';
import type { Analysis } from '../../job/analysis.ts';
import { readDisplay } from '../../job/display.ts';
import type { Threshold } from '../../job/summary.ts';
import { Components } from '../../stats/components.ts';
import { crossing } from '../../stats/distributions.ts';
import { neighboursOf } from '../../stats/lattice.ts';
import { count, plural, significant } from '../../text.ts';
import { clusterMaps, withoutSmallClusters } from './clusters.ts';
import { fieldOf, type Field, type PeakCorrection } from './field.ts';
import type { ThresholdOptions } from './options.ts';
import { peaksOf, peaksTable } from './peaks.ts';
import { thresholdReport } from './report.ts';
import { readStatisticMap, type StatisticMap } from './statistic-map.ts';

export const analysis: Analysis<ThresholdOptions> = {
  stages: [],
  async merge(job, results) {
    const { options } = job;
    const { alpha, fdrQ, minVoxels = 1, connectivity = 26 } = options;
    const files = hashing(await job.files());
    const warnings: string[] = [];
    const map = await readStatisticMap(files, options, warnings);
    const { region, tests } = map;
    const display = await readDisplay(files, options);
    const neighbours = neighboursOf(region);
    const field = await fieldOf(files, options, map, neighbours, warnings);

    const parametric = new Parametric(tests, fdrQ);
    const components = new Components(region, connectivity);
    const clusterP = [...new Set(options.clusterP)].sort((a, b) => b - a);
    const clusters = clusterMaps(map, field, parametric, components, { clusterP, alpha }, (warning) =>
      warnings.push(warning),
    );
    const maps = [
      ...(field ? fieldMaps(map, field, parametric, alpha) : []),
      parametric.bonferroni(alpha),
      parametric.fdr(fdrQ, 'bh'),
      parametric.fdr(fdrQ, 'by'),
      ...clusters.flatMap((one) => one.maps),
    ].map((one) => (minVoxels > 1 ? withoutSmallClusters(one, components, minVoxels) : one));
    const outcome = (name: string): Threshold | null =>
      maps.filter((one) => one.name === name).map(thresholdOf)[0] ?? null;
    const peaks = peaksOf(map, neighbours, field, display.atlas);
    results.add('peaks.tsv', peaksTable(peaks, display.atlas !== undefined));
    results.addMask(region);
    if (map.tests.symbol !== 'p')
      results.addMap('unthresholded', region, new Float32Array(map.tests.statistic), {
        ...map.tests.meaning,
        description: 'The map, within the mask',
      });
    const underlay = display.underlay ?? underlayOf(region);
    results.addUnderlay(underlay);

    const df = map.df.length > 1 ? map.df : map.df[0];
    const summary = {
      kind: 'threshold',
      options: { ...options, stat: map.stat, df, volume: options.volume ?? (map.volume ? map.volume + 1 : undefined) },
      inputs: await files.digests(),
      voxels: region.voxels.length,
      voxelsLeftOut: map.leftOut,
      background: map.background,
      df: df ?? null,
      fwhm: field?.fwhm ?? null,
      fdr: { bh: outcome('fdr-bh'), by: outcome('fdr-by') },
      bonferroni: outcome('bonferroni'),
      rft: field ? { ...outcome('rft'), resels: field.resels } : null,
      dlm: outcome('dlm'),
      best: outcome('best'),
      clusters: clusters.map(({ entry, maps: [{ name }] }) => ({ ...entry, voxels: outcome(name)?.voxels ?? 0 })),
      table: [
        ['Correction', `Threshold (${tests.symbol})`, 'Voxels'],
        ...maps.map(({ label, threshold, voxels }) => [
          label,
          threshold === null ? '–' : significant(threshold, 4),
          count(voxels),
        ]),
      ],
      notes: notesOn(map, minVoxels),
      longNames: display.atlas?.longNames,
      maps: addThresholdedMaps(results, region, maps, components, display.atlas),
      warnings: [...display.warnings, ...warnings],
    };
    results.addReport(
      () =>
        thresholdReport({ ...summary, map, thresholded: maps, field, peaks, sortedLogP: parametric.sorted, underlay }),
      summary.warnings,
    );
    return results.finish(summary);
  },
};

const notesOn = ({ stat, volume, background }: StatisticMap, minVoxels: number): string[] =>
  [
    volume > 0 && `Volume ${volume + 1} of the file was used.`,
    stat === '1-p' && 'The file holds 1 − p, which was turned into p.',
    background !== undefined && `The value ${significant(background)} fills the background, and was left out.`,
    minVoxels > 1 &&
      `Clusters of fewer than ${plural(minVoxels, 'voxel')} were then dropped from every map; the false discovery rate is that of the map before this.`,
  ].filter((note) => note !== false);

/**
 * Each corrected p falls with height, so each correction equals one uncorrected threshold. The best is the most lenient
 * of the three.
 */
function fieldMaps(
  { law, tests }: StatisticMap,
  field: Field,
  parametric: Parametric,
  alpha: number,
): ThresholdedMap[] {
  const cutoff = (corrected?: PeakCorrection): number => {
    if (!corrected) return 0;
    if (corrected(0) <= Math.log(alpha)) return alpha;
    return Math.exp(Math.log(tests.tails) + law.logTail(crossing(corrected, Math.log(alpha), 0, 6)));
  };
  const [rft, dlm] = [cutoff(field.rft), cutoff(field.dlm)];
  return [
    parametric.atP('best', 'Best family-wise correction', Math.max(rft, dlm, alpha / tests.logP.length)),
    ...(field.dlm ? [parametric.atP('dlm', 'Discrete local maxima', dlm)] : []),
    parametric.atP('rft', 'Random field theory', rft),
  ];
}
