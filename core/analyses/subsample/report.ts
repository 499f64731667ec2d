import { groupBy } from '../../arrays.ts';
import { commandLine } from '../../job/options.ts';
import { TESTS } from '../../permute/tests/index.ts';
import { seriesColour } from '../../report/colours.ts';
import {
  figure,
  methodsSections,
  page,
  paragraph,
  section,
  sideBySide,
  table,
  type Content,
  type Page,
} from '../../report/page.ts';
import { agreementPlot, plot, type Point, type Series } from '../../report/plot.ts';
import { codingOf } from '../../sample/coding.ts';
import { directionsOf } from '../../sample/direction.ts';
import { exchangeabilitySentences } from '../../sample/exchangeability.ts';
import type { Sample } from '../../sample/sample.ts';
import { exclusionSentence } from '../../sample/sentences.ts';
import { count, plural } from '../../text.ts';
import { VERSION } from '../../version.ts';
import { testSentences } from '../../voxelwise/methods.ts';
import type { ResolvedOptions } from '../../voxelwise/options.ts';
import type { Draw } from './draws.ts';
import { subsampleOptions } from './options.ts';
import type { Comparison } from './summary.ts';

interface Findings {
  options: ResolvedOptions & { sizes: number[]; repeats: number };
  comparisons: Comparison[];
  table: string[][];
  notes: string[];
  warnings: string[];
}

export function subsampleReport(
  { options, comparisons, table: rows, notes, warnings }: Findings,
  draws: Draw[],
  samples: Sample[],
): Page {
  const { symbol } = TESTS[options.test];
  return page({
    title: 'Can FDR be trusted at this sample size?',
    lead: "Each sub-sample's permutation threshold implies a share of false voxels, the effective q. If FDR works, its threshold at that q is the same. Where it is lower, FDR lets in more false voxels than it says.",
    warnings,
    sections: [
      section(
        'Thresholds',
        notes.map((note) => paragraph(note)),
        table(rows),
      ),
      options.score.map((score) =>
        section(
          score,
          sideBySide(
            options.sizes.map((size) =>
              scatter(
                draws.filter((draw) => draw.score === score && draw.size === size),
                size,
                options.v,
                symbol,
              ),
            ),
          ),
          sideBySide(
            [
              ...groupBy(
                comparisons.filter((row) => row.score === score),
                (row) => row.v,
              ),
            ].map(([v, group]) => bySize(group, v, symbol)),
          ),
        ),
      ),
      methodsSections(
        (cite) => [
          `With Voxelburst ${VERSION}, ${options.repeats} random sub-samples each of ${options.sizes.join(' and ')} participants were drawn without replacement (seed ${options.seed}), and each was analysed in full, with its own mask.`,
          ...samples.map(
            ({ score, subjects, excluded }) =>
              `The cohort for ${score.name} had ${plural(subjects.length, 'participant')}. ${exclusionSentence(excluded)}`,
          ),
          ...testSentences(
            options,
            {
              covariates: samples[0].covariates.map(codingOf),
              directions: directionsOf(samples.map(({ score }) => score)),
            },
            null,
            cite,
          ),
          ...exchangeabilitySentences(options),
          `Continuous family-wise error thresholds (${cite('Mirman et al., 2018')}; ${count(options.permutations)} permutations, α = ${options.alpha}) were compared with false discovery rate thresholds (${cite('Genovese et al., 2002')}) at the same effective q.`,
          ...notes,
        ],
        commandLine('subsample', subsampleOptions, { ...options }),
      ),
    ],
  });
}

/** Mirman et al.'s Figure 7. */
function scatter(draws: Draw[], size: number, ranks: number[], symbol: string): Content {
  const series = ranks.map((v, k): Series => ({
    colour: seriesColour(k),
    name: `v = ${count(v)}`,
    style: 'dots',
    points: draws.flatMap(({ fwer }) =>
      fwer.flatMap((entry): Point[] =>
        entry.v === v && entry.fdrThreshold !== null ? [[entry.threshold, entry.fdrThreshold]] : [],
      ),
    ),
  }));
  if (series.every(({ points }) => points.length === 0))
    return paragraph(`N = ${size}: no sub-sample has voxels that survive both corrections.`);
  return figure(
    'thresholds-at-size',
    agreementPlot(`Thresholds at N = ${size}`, symbol, series),
    `N = ${size}. Each point is one sub-sample. Below the dashed line, FDR is too lenient.`,
    `thresholds at n ${size}`,
  );
}

/** Mirman et al.'s Figure 8. */
function bySize(rows: Comparison[], v: number, symbol: string): Content {
  const series = (['permutationThreshold', 'fdrThreshold'] as const).map((key, k): Series => {
    const known = rows.flatMap((row) => (row[key] ? [{ size: row.size, ...row[key] }] : []));
    return {
      colour: seriesColour(2 * k),
      name: k ? 'FDR' : 'Permutation',
      style: 'line and dots',
      points: known.map(({ size, mean }) => [size, mean]),
      bars: known.map(({ mean, interval }) => interval ?? [mean, mean]),
    };
  });
  if (series[0].points.length === 0) return undefined;
  return figure(
    'thresholds-by-size',
    plot(
      `Thresholds by sample size at v = ${v}`,
      { label: 'Subjects', ticks: series[0].points.map(([size]) => size) },
      { label: `Threshold (${symbol})` },
      series,
    ),
    `v = ${count(v)}. Mean thresholds, with 95% confidence intervals.`,
    `thresholds by sample size at v ${v}`,
  );
}
