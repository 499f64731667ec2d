import { criticalValue, logPOf } from '../stats/distributions.ts';

/** Whole degrees of freedom up to this have their critical values looked up; beyond, the normal ones bound them. */
const TABULATED = 400;

export interface ClusterForming {
  /** No statistic below this passes any of the thresholds. */
  lowest: number;
  /** For each threshold, a value below which no statistic passes it. */
  lenient: number[];
  /** How many of the thresholds a statistic passes. It is taken as absolute already for two tails. */
  level(statistic: number, ownDf: number): number;
}

const passed = (statistic: number, values: number[]): number => {
  let level = 0;
  while (level < values.length && statistic > values[level]) level++;
  return level;
};

/** Thresholds that are the same for every patch, in ascending order. */
export const fixedThresholds = (values: number[]): ClusterForming => ({
  lowest: values[0] ?? Infinity,
  lenient: values,
  level: (statistic) => passed(statistic, values),
});

/** Cluster-forming thresholds, for p-values in descending order. With `df` null, each patch has its own. */
export function clusterForming(descendingP: number[], df: number | null, tails: number): ClusterForming {
  const criticals = (at: number): number[] => descendingP.map((p) => criticalValue(p, at, tails));
  const lenient = criticals(df ?? Infinity);
  if (df !== null) return fixedThresholds(lenient);

  const table: number[][] = [];
  const tabulated = (whole: number): number[] => (table[whole] ??= criticals(whole));
  return {
    ...fixedThresholds(lenient),
    level(statistic, ownDf) {
      const whole = Math.max(1, Math.floor(ownDf));
      const atLeast = passed(statistic, tabulated(Math.min(whole, TABULATED)));
      if (atLeast === passed(statistic, whole < TABULATED ? tabulated(whole + 1) : lenient)) return atLeast;
      const logP = logPOf(ownDf, tails)(statistic);
      return descendingP.filter((p) => logP < Math.log(p)).length;
    },
  };
}
