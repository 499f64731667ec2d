import { range } from '../arrays.ts';
import { strengthsOf } from '../inference/corrections.ts';
import type { NullMaker } from '../inference/permute.ts';
import { COLUMN } from '../permute/engine.ts';
import { featureEngine, featureSource, type FeatureDesign } from '../permute/features.ts';
import { LANES } from '../permute/lanes.ts';
import { PATCH_BITS } from '../permute/source.ts';
import { reach } from '../stats/fwer.ts';

/** A second family-wise statistic: some measure of the loads whose t is over a threshold. */
export interface OverThreshold {
  threshold: number;
  /** From their places, and whether each is negative. */
  measure(indices: number[], negative: boolean[]): number;
}

/** Each permutation's largest t, for the family-wise p; and how often each load reaches its own t, for its own p. */
export function measureEngine(design: FeatureDesign, over?: OverThreshold): NullMaker {
  const source = featureSource(design);
  const count = source.counterOf(
    strengthsOf(featureEngine(design, source).observe().statistic, design.tails).map(reach),
  );
  const { results, values, words } = source.candidates;
  const columns = [COLUMN.voxels(1), ...(over ? ['over'] : [])];
  const rowOf = (lane: number): number[] => {
    const candidates = source.rank(lane, over ? reach(over.threshold) : Infinity);
    const largest = source.statisticOf(results[0]) + 0;
    if (!over) return [largest];
    const passing = range(candidates).filter((i) => source.statisticOf(values[2 * i]) > over.threshold);
    const marks = passing.map((i) => words[4 * i + 2]);
    return [
      largest,
      over.measure(
        marks.map((mark) => mark & PATCH_BITS),
        marks.map((mark) => mark < 0),
      ),
    ];
  };
  return {
    columns,
    run(from, to, counts) {
      const rows = new Float32Array((to - from) * columns.length);
      const reached = (counts.reached ??= new Uint32Array(source.patches));
      for (let first = from; first < to; first += LANES) {
        const lanes = Math.min(LANES, to - first);
        source.load(lanes, first);
        for (let lane = 0; lane < lanes; lane++) rows.set(rowOf(lane), (first + lane - from) * columns.length);
        const own = count(lanes);
        for (let load = 0; load < own.length; load++) reached[load] += own[load];
      }
      return rows;
    },
  };
}
