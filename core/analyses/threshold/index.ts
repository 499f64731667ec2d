import { hashing } from '../../files/digests.ts';
import { crossing, logPOf } from '../../stats/distributions.ts';
import { neighboursOf } from '../../stats/lattice.ts';
import { writeTsv } from '../../table/write.ts';
import { count, significant } from '../../text.ts';
import type { Analysis } from '../analysis.ts';
import { readDisplay, underlayOf } from '../display.ts';
import { addThresholdedMaps, type ThresholdedMap } from '../maps.ts';
import { Parametric, thresholdOf } from '../parametric.ts';
import { fieldOf, type Corrected, type Field } from './field.ts';
import type { ThresholdOptions } from './options.ts';
import { peaksOf, pText } from './peaks.ts';
import { thresholdReport } from './report.ts';
import { readStatisticMap, type StatisticMap } from './statistic-map.ts';

export const analysis: Analysis<ThresholdOptions> = {
  stages: [],
  async merge(job, results) {
    const { options } = job;
    const files = hashing(await job.files());
    const warnings: string[] = [];
    const map = await readStatisticMap(files, options, warnings);
    const { region, tests } = map;
    const display = await readDisplay(files, options);
    const neighbours = neighboursOf(region);
    const field = await fieldOf(files, options, map, neighbours, warnings);

    const parametric = new Parametric(tests, options.fdrQ);
    const [bh, by, bonferroni] = [
      parametric.fdr(options.fdrQ, 'bh'),
      parametric.fdr(options.fdrQ, 'by'),
      parametric.bonferroni(options.alpha),
    ];
    const [rft, dlm, best] = field ? fieldMaps(map, field, parametric, options.alpha) : [];
    const maps = field ? [best, dlm, rft, bonferroni, bh, by] : [bonferroni, bh, by];
    const peaks = peaksOf(map, neighbours, field, display.atlas);
    const rows = peaks.map((peak) => [
      ...peak.position,
      peak.stat,
      ...peak.logP.map((logP) => pText(logP, 7) ?? null),
      ...(display.atlas ? [peak.region ?? null] : []),
    ]);
    results.add(
      'peaks.tsv',
      writeTsv(
        ['x', 'y', 'z', 'stat', 'p_bonferroni', 'p_rft', 'p_dlm', 'p_best', ...(display.atlas ? ['region'] : [])],
        rows,
      ),
    );
    results.addMask(region);
    const underlay = display.underlay ?? underlayOf(region);
    results.addUnderlay(underlay);

    const df = map.df === Infinity ? null : map.df;
    const summary = {
      kind: 'threshold',
      options: { ...options, stat: map.stat, df: df ?? undefined },
      inputs: await files.digests(),
      voxels: region.voxels.length,
      voxelsLeftOut: map.leftOut,
      df,
      fwhm: field?.fwhm ?? null,
      fdr: { bh: thresholdOf(bh), by: thresholdOf(by) },
      bonferroni: thresholdOf(bonferroni),
      rft: field ? { ...thresholdOf(rft), resels: field.resels } : null,
      dlm: field ? thresholdOf(dlm) : null,
      best: field ? thresholdOf(best) : null,
      table: [
        ['Correction', `Threshold (${map.stat})`, 'Voxels'],
        ...maps.map(({ label, threshold, voxels }) => [
          label,
          threshold === null ? '–' : significant(threshold, 4),
          count(voxels),
        ]),
      ],
      maps: addThresholdedMaps(results, region, maps, 26, display.atlas),
      warnings: [...warnings, ...display.warnings],
    };
    results.addReport(
      () =>
        thresholdReport({ ...summary, map, thresholded: maps, field, peaks, sortedLogP: parametric.sorted, underlay }),
      summary.warnings,
    );
    return results.finish(summary);
  },
};

/** Each correction falls with height, so it comes down to one uncorrected p; the best is the largest of the three. */
function fieldMaps({ df, tests }: StatisticMap, field: Field, parametric: Parametric, alpha: number): ThresholdedMap[] {
  const cutoff = (corrected?: Corrected): number => {
    if (!corrected) return 0;
    return corrected(0) <= Math.log(alpha)
      ? alpha
      : Math.exp(logPOf(df, tests.tails)(crossing(corrected, Math.log(alpha), 0, 6)));
  };
  const [rft, dlm] = [cutoff(field.rft), cutoff(field.dlm)];
  return [
    parametric.atP('rft', 'Random field theory', rft),
    parametric.atP('dlm', 'Discrete local maxima', dlm),
    parametric.atP('best', 'Best family-wise correction', Math.max(rft, dlm, alpha / tests.logP.length)),
  ];
}
