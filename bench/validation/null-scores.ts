import { mean } from '../../core/arrays.ts';
import { Random } from '../../core/random.ts';

export const NULLS = ['ceiling', 'spread', 'bounded', 'skewed'] as const;
export type NullName = (typeof NULLS)[number];

export function standardised(values: number[]): number[] {
  const centre = mean(values);
  const deviation = Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
  return values.map((value) => (value - centre) / deviation);
}

/** Deficits that behave as real scores do, and on which location has no effect. docs/validation.md has the formulas. */
export function nullDeficits(name: NullName, volumes: number[], normal: () => number): number[] {
  const [z, zLog, average] = [standardised(volumes), standardised(volumes.map(Math.log)), mean(volumes)];
  return volumes.map((volume, s) => {
    const e = normal();
    if (name === 'ceiling') return Math.max(0, 0.75 * zLog[s] + e - 0.3);
    if (name === 'spread') return 0.75 * z[s] + (0.2 + (0.8 * volume) / average) * e;
    return name === 'bounded' ? 100 / (1 + Math.exp(1.5 - zLog[s] - 1.2 * e)) : Math.exp(e);
  });
}

/** 1 above the median, else 0. */
export function dichotomised(deficits: number[]): number[] {
  const median = deficits.toSorted((a, b) => a - b)[(deficits.length - 1) >> 1];
  return deficits.map((deficit) => Number(deficit > median));
}

/** The normal deviates of one simulated set of scores. */
export const normalsOf = (set: number, scores: string): (() => number) => {
  const random = new Random(set, [...NULLS, 'power'].indexOf(scores));
  return () => random.normal();
};

/** A deficit that correlates with `damage` by r. */
export const withNoise = (damage: number[], r: number, normal: () => number): number[] =>
  standardised(damage).map((share) => r * share + Math.sqrt(1 - r * r) * normal());
