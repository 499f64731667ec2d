import { dot } from '../arrays.ts';
import { centred, deviationOf, isConstant } from '../stats/regression.ts';
import type { ScoreVariable, Variable } from './variables.ts';

function standardised({ values }: Variable): number[] {
  const deviations = centred(values);
  const spread = isConstant(values) ? Infinity : deviationOf(values);
  return Array.from(deviations, (deviation) => deviation / spread);
}

/** The first deficit less the second, each standardised over the same subjects. It runs the way that the first does. */
export function differenceOf([first, second]: ScoreVariable[]): ScoreVariable {
  const [others, sign] = [standardised(second), first.deficit === second.deficit ? 1 : -1];
  const values = standardised(first).map((value, s) => value - sign * others[s]);
  return {
    name: `${first.name}-over-${second.name}`,
    deficit: first.deficit,
    // Two scores in proportion leave only rounding.
    values: dot(values, values) < 1e-18 ? values.fill(0) : values,
  };
}
