import { InputError } from '../../errors.ts';
import type { Vector } from '../../image/grid.ts';
import { rounded, roundedPosition } from '../../inference/maps.ts';
import type { Atlas } from '../../job/display.ts';
import { LIMITS } from '../../limits.ts';
import { quantileOfLogTail } from '../../stats/distributions.ts';
import { localMaxima, type Neighbours } from '../../stats/lattice.ts';
import { writeTsv } from '../../table/write.ts';
import { count } from '../../text.ts';
import type { Field } from './field.ts';
import type { StatisticMap } from './statistic-map.ts';

/** Peaks are listed down to this uncorrected p. */
const LISTED_P = 0.05;

export interface Peak {
  position: Vector;
  stat: number;
  /** Logarithms of the corrected p-values: Bonferroni, random field, discrete local maxima, and the best of them. */
  logP: (number | undefined)[];
  region?: string;
}

/** The discrete local maxima, strongest first; with two tails the minima too. */
export function peaksOf(
  { region, law, isField, tests }: StatisticMap,
  neighbours: Neighbours,
  field?: Field,
  atlas?: Atlas,
): Peak[] {
  const { statistic, logP, tails } = tests;
  const negated = (values: Float64Array): Float64Array => values.map((value) => -value);
  const indices =
    tests.symbol === 'p'
      ? localMaxima(neighbours, negated(logP), -Math.log(LISTED_P))
      : [statistic, ...(tails === 2 ? [negated(statistic)] : [])].flatMap((heights) =>
          localMaxima(neighbours, heights, tests.critical?.(LISTED_P) as number),
        );
  if (indices.length > LIMITS.peaks)
    throw new InputError(
      `The map has ${count(indices.length)} peaks; the limit is ${count(LIMITS.peaks)}. Narrow the search with --mask.`,
    );
  const regionAt = atlas?.on(region.grid);
  return indices
    .sort((a, b) => logP[a] - logP[b] || a - b)
    .map((index) => {
      const height = isField
        ? Math.abs(statistic[index])
        : quantileOfLogTail(logP[index] - Math.log(tails), law.errorDf);
      const each = [Math.min(0, logP[index] + Math.log(logP.length)), field?.rft?.(height), field?.dlm?.(height)];
      return {
        position: roundedPosition(region, index),
        stat: rounded(statistic[index]),
        logP: [...each, Math.min(...each.filter((value) => value !== undefined))],
        region: regionAt?.(region.voxels[index]),
      };
    });
}

export const peaksTable = (peaks: Peak[], named: boolean): Uint8Array =>
  writeTsv(
    ['x', 'y', 'z', 'stat', 'p_bonferroni', 'p_rft', 'p_dlm', 'p_best', ...(named ? ['region'] : [])],
    peaks.map((peak) => [
      ...peak.position,
      peak.stat,
      ...peak.logP.map((logP) => pText(logP, 7) ?? null),
      ...(named ? [peak.region ?? null] : []),
    ]),
  );

/** A p-value as text, from its logarithm, also where a double could not hold it. */
export function pText(logP: number | undefined, digits: number): string | undefined {
  if (logP === undefined) return undefined;
  if (logP > -9) return String(rounded(Math.exp(logP), digits));
  const exponent = Math.floor(logP / Math.LN10);
  const [mantissa, carry] = (10 ** (logP / Math.LN10 - exponent)).toExponential(digits - 1).split('e');
  return `${mantissa}e${exponent + Number(carry)}`;
}
