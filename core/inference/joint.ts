import { extent, range } from '../arrays.ts';
import { singleTask, type Stage } from '../job/analysis.ts';
import type { Statistic } from '../permute/statistic.ts';
import { ownNull, type NamedColumns, type NullSource } from './nulls.ts';

/** The change of scale is smooth, so it is worked out at this many points and interpolated. */
const STEPS = 2048;

/** The values of another statistic that have the same p. */
function onScaleOf(to: Statistic, from: Statistic, values: Float32Array): Float32Array {
  const [least, greatest] = extent(values);
  const step = (greatest - least) / STEPS || 1;
  const table = range(STEPS + 2).map((i) => {
    const p = Math.exp(from.logP(least + i * step, NaN));
    return to.critical?.(Math.min(1 - 1e-9, Math.max(1e-300, p))) as number;
  });
  return values.map((value) => {
    const index = (value - least) / step;
    const below = Math.floor(index);
    return table[below] + (index - below) * (table[below + 1] - table[below]);
  });
}

/** Keeps, of each column and each permutation, the largest value of the parts that share a threshold. */
export const jointStageOf = <Options>({ costs, joint, statistics }: NullSource<Options>): Stage<Options> => ({
  name: 'joint',
  label: 'Joining the nulls',
  brief: true,
  tasks: async (job) => ((await joint?.(job))?.length ? [singleTask(0)] : []),
  async run(job) {
    const [all, parts = [], sorts = []] = await Promise.all([costs(job), joint?.(job), statistics?.(job)]);
    const keys = all.map((_, scoreIndex) => JSON.stringify(sorts[scoreIndex]?.meaning));
    const scales = keys.map((key) => keys.indexOf(key));
    const largest = new Map(scales.map((scale) => [scale, new Map<string, Float32Array>()]));
    for (const scoreIndex of parts) {
      await job.checkpoint();
      for (const [name, own] of (await ownNull(job, all, scoreIndex)).columns)
        for (const [scale, columns] of largest) {
          // Clusters and TFCE are alike for any statistic.
          const column =
            scale !== scales[scoreIndex] && /^v\d/.test(name) ? onScaleOf(sorts[scale], sorts[scoreIndex], own) : own;
          columns.set(name, columns.get(name)?.map((value, i) => Math.max(value, column[i])) ?? column);
        }
    }
    const attachments = [...largest].map(([scale, columns]) => [scale, [...columns] satisfies NamedColumns]);
    return { result: scales, attachments: Object.fromEntries(attachments) };
  },
});
