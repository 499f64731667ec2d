import { countBelow, range } from '../arrays.ts';
import { seriesColour } from '../report/colours.ts';
import { figure, type Content } from '../report/page.ts';
import { agreementPlot, plot, type Point, type Series } from '../report/plot.ts';
import type { NullDistribution } from '../stats/fwer.ts';
import { count, significant } from '../text.ts';
import { clusterThreshold, type ClusterCorrection, type Fwer } from './summary.ts';

/** Mirman et al.'s Figure 4. */
export function nullFigure(v: number[], distributions: NullDistribution[], symbol: string, alpha: number): Content {
  const { length } = distributions[0].values;
  const low = Math.min(...distributions.map(({ values }) => values[Math.floor(0.001 * length)]));
  const high = Math.max(
    low + 0.1,
    ...distributions.map(({ values, threshold }) => Math.max(threshold, values[Math.floor(0.998 * length)])),
  );
  const bins = Math.min(70, Math.ceil(1.5 * Math.sqrt(length)));
  const width = (high - low) / bins;
  const outlines = distributions.map(({ values }) =>
    range(bins).flatMap((bin): Point[] => {
      const [from, to] = [low + bin * width, low + (bin + 1) * width];
      const density =
        (countBelow(values, bin + 1 < bins ? to : to + 1e-6 * width) - countBelow(values, from)) / (length * width);
      return [
        [from, density],
        [to, density],
      ];
    }),
  );
  const top = 1.05 * Math.max(...outlines.flat().map((point) => point[1]));
  const series = distributions.flatMap(({ threshold }, k): Series[] => [
    {
      colour: seriesColour(k),
      name: `v = ${count(v[k])}`,
      style: 'area',
      points: [[low, 0], ...outlines[k], [high, 0]],
    },
    {
      colour: seriesColour(k),
      style: 'dashed',
      points: [
        [threshold, 0],
        [threshold, top],
      ],
    },
  ]);
  return figure(
    'null-distributions',
    plot(
      'Null distributions',
      { label: `v-th largest ${symbol} of a permutation` },
      { label: 'Density', domain: [0, top] },
      series,
    ),
    `Null distributions from ${count(length)} permutations. Dashed lines are the thresholds at α = ${alpha}.`,
  );
}

/** Mirman et al.'s Figure 10. */
export function fdrFigure(fwer: Fwer[], symbol: string): Content {
  const compared = fwer.filter((entry) => entry.fdrThreshold !== null);
  if (compared.length === 0) return undefined;
  const points = compared.map((entry): Point => [entry.threshold, entry.fdrThreshold as number]);
  const notes = compared.map(({ v, effectiveQ }) => `v = ${count(v)}, q = ${significant(effectiveQ as number, 2)}`);
  return figure(
    'permutation-against-fdr-thresholds',
    agreementPlot('Permutation against FDR thresholds', symbol, [
      { colour: seriesColour(2), style: 'dots', points, notes },
    ]),
    'Each permutation threshold against the FDR threshold at the same effective q. Below the dashed line, FDR is too lenient for these data.',
  );
}

/** Mirman et al.'s Figure 2. */
export function clusterSizeFigure(clusters: ClusterCorrection[]): Content {
  const points = clusters
    .map((entry): Point => [entry.p, clusterThreshold(entry)])
    .filter(([, threshold]) => threshold > 0);
  const measure = clusters[0].massThreshold === undefined ? 'size' : 'mass';
  if (points.length === 0) return undefined;
  return figure(
    `cluster-${measure}-thresholds`,
    plot(
      `Cluster ${measure} thresholds`,
      { label: 'Cluster-forming p', log: true, ticks: points.map(([p]) => p) },
      { label: measure === 'size' ? 'Size threshold (voxels)' : 'Mass threshold', log: true },
      [{ colour: seriesColour(2), style: 'line and dots', points, notes: points.map(([, size]) => count(size)) }],
    ),
    `The ${measure} that a cluster must exceed, at each cluster-forming p. Both axes are logarithmic.`,
  );
}
