import { groupBy, mean } from '../../arrays.ts';
import { criticalValue } from '../../stats/distributions.ts';
import type { Draw } from './draws.ts';
import type { Comparison, Estimate } from './summary.ts';

function estimate(values: number[]): Estimate | null {
  const n = values.length;
  if (n === 0) return null;
  const centre = mean(values);
  if (n === 1) return { mean: centre, interval: null };
  const reach = criticalValue(0.05, n - 1, 2) * Math.sqrt(mean(values.map((value) => (value - centre) ** 2)) / (n - 1));
  return { mean: centre, interval: [centre - reach, centre + reach] };
}

export function compare(draws: Draw[]): Comparison[] {
  const entries = draws.flatMap((draw) => draw.fwer.map((entry) => ({ draw, ...entry })));
  return [...groupBy(entries, ({ draw, v }) => JSON.stringify([draw.score, draw.size, v])).values()].map((group) => {
    const pairs = group.flatMap(({ threshold, fdrThreshold }) =>
      fdrThreshold === null ? [] : [[threshold, fdrThreshold]],
    );
    return {
      score: group[0].draw.score,
      size: group[0].draw.size,
      v: group[0].v,
      draws: group.length,
      compared: pairs.length,
      voxelsPerPatch: mean(group.map(({ draw }) => draw.voxels / draw.patches)),
      permutationThreshold: estimate(pairs.map(([permutation]) => permutation)),
      fdrThreshold: estimate(pairs.map(([, fdr]) => fdr)),
      fdrLower: pairs.length ? mean(pairs.map(([permutation, fdr]) => Number(fdr < permutation))) : null,
    };
  });
}
