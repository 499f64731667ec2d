import type { Cite } from '../report/page.ts';
import type { Odds } from '../schemas.ts';
import { intervalOf, remainderOf } from '../stats/effects.ts';
import { fitLogistic } from '../stats/logistic.ts';
import { fitProportionalOdds } from '../stats/proportional-odds.ts';
import { inner } from '../stats/regression.ts';
import { adjust } from './adjust.ts';
import type { DesignMatrix } from './design.ts';
import { asLevels, type ScoreType } from './score-type.ts';

export const NO_ODDS: Odds = { oddsRatio: null, oddsRatioInterval: null };

/** A region that no lesion comes near to destroying can have an odds ratio too large for a number. */
const exp = (logOdds: number): number => Math.exp(Math.min(700, Math.max(-700, logOdds)));

/**
 * Gives the function that finds a column's odds ratio beside the design's terms: by Firth's logistic regression for a
 * binary score, and by the proportional-odds model for an ordinal one. A continuous score has none.
 */
export function oddsFitter(design: DesignMatrix, type: ScoreType): ((column: ArrayLike<number>) => Odds) | undefined {
  if (type === 'continuous') return undefined;
  const [levels, { basis }] = [asLevels(design.deficit), adjust(design)];
  // Orthogonal columns of unit spread give the same odds ratio as the design's own, in fewer steps.
  const root = Math.sqrt(levels.length);
  const others = basis.map((column) => column.map((value) => value * root));
  const start = type === 'binary' ? [...fitLogistic(others, levels, { penalty: 'firth' }).coefficients, 0] : [];
  const fitOf = (x: Float64Array): { estimate: number; se: number } | undefined => {
    if (type === 'ordinal') return fitProportionalOdds([...others.slice(1), x], levels);
    const { coefficients, covariance } = fitLogistic([...others, x], levels, { penalty: 'firth', start });
    return { estimate: coefficients[others.length], se: Math.sqrt(covariance[others.length][others.length]) };
  };
  return (column) => {
    const left = remainderOf(column, basis);
    const spread = left ? Math.sqrt(inner(left, left)) / root : 0;
    const fit = left && fitOf(left.map((value) => value / spread));
    if (!fit) return NO_ODDS;
    const [low, high] = intervalOf(fit.estimate / spread, fit.se / spread, Infinity);
    return { oddsRatio: exp(fit.estimate / spread), oddsRatioInterval: [exp(low), exp(high)] };
  };
}

/** For a methods paragraph. `of` says what the odds ratios are for. */
export const oddsSentence = (type: ScoreType, of: string, cite: Cite): string =>
  `Odds ratios for ${of} came from ${type === 'binary' ? `penalised logistic regression (${cite('Firth, 1993')})` : `the proportional-odds model (${cite('McCullagh, 1980')})`} with the same adjustment, and have Wald intervals. The p-values are those of the permutation test.`;
