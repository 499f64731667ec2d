import type { Vector } from '../../image/grid.ts';
import { criticalValue, quantileOfLogTail } from '../../stats/distributions.ts';
import { localMaxima, type Neighbours } from '../../stats/lattice.ts';
import type { Atlas } from '../display.ts';
import { rounded, roundedPosition } from '../maps.ts';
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
  { region, stat, df, tests }: StatisticMap,
  neighbours: Neighbours,
  field?: Field,
  atlas?: Atlas,
): Peak[] {
  const { statistic, logP, tails } = tests;
  const negated = (values: Float64Array): Float64Array => values.map((value) => -value);
  const places =
    stat === 'p'
      ? localMaxima(neighbours, negated(logP), -Math.log(LISTED_P))
      : [statistic, ...(tails === 2 ? [negated(statistic)] : [])].flatMap((heights) =>
          localMaxima(neighbours, heights, criticalValue(LISTED_P, stat === 't' ? df : Infinity, tails)),
        );
  // Otherwise a peak's height in the field is the t, or z, that has its p.
  const isField = stat === 't' || (stat === 'z' && df === Infinity);
  const regionAt = atlas?.(region.grid);
  return places
    .sort((a, b) => logP[a] - logP[b] || a - b)
    .map((place) => {
      const height = isField ? Math.abs(statistic[place]) : quantileOfLogTail(logP[place] - Math.log(tails), df);
      const each = [Math.min(0, logP[place] + Math.log(logP.length)), field?.rft?.(height), field?.dlm(height)];
      return {
        position: roundedPosition(region, place),
        stat: rounded(statistic[place]),
        logP: [...each, Math.min(...each.filter((value) => value !== undefined))],
        region: regionAt?.(region.voxels[place]),
      };
    });
}

/** A p-value as text, from its logarithm, also where a double could not hold it. */
export function pText(logP: number | undefined, digits: number): string | undefined {
  if (logP === undefined) return undefined;
  if (logP > -9) return String(rounded(Math.exp(logP), digits));
  const exponent = Math.floor(logP / Math.LN10);
  const [mantissa, carry] = (10 ** (logP / Math.LN10 - exponent)).toExponential(digits - 1).split('e');
  return `${mantissa}e${exponent + Number(carry)}`;
}
