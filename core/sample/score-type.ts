import { countBelow, sum } from '../arrays.ts';
import { optionError } from '../errors.ts';
import { plural, quote } from '../text.ts';
import type { Methods } from './model-options.ts';
import type { Sample } from './sample.ts';
import { deficitsOf } from './variables.ts';

export type ScoreType = 'continuous' | 'binary' | 'ordinal';

export interface Typed {
  scoreType?: ScoreType;
  methods?: Methods;
}

/** Each level of an ordinal score is one more parameter of every fit. */
const MOST_LEVELS = 60;

const levelsOf = (values: number[]): number[] => [...new Set(values)].sort((a, b) => a - b);

/** The difference of two scores is always continuous, and an ordinal score with two values is binary. */
export function scoreTypeOf({ score, compared }: Sample, { scoreType, methods }: Typed): ScoreType {
  if (compared || scoreType === 'continuous') return 'continuous';
  const isBinary =
    levelsOf(score.values).length === 2 && (methods !== '0.3' || scoreType !== undefined || score.condition);
  return isBinary ? 'binary' : scoreType === 'ordinal' ? 'ordinal' : 'continuous';
}

export function checkScoreType({ score, compared }: Sample, { scoreType }: Typed): void {
  const { length } = compared ? [] : levelsOf(score.values);
  if (scoreType === 'binary' && length > 2)
    throw optionError(
      'scoreType',
      `a binary score has two values, and ${quote(score.name)} has ${length}. Give a condition as the score, such as ${quote(`${score.name}>${levelsOf(score.values)[(length - 1) >> 1]}`)}, or use ordinal.`,
    );
  if (scoreType === 'ordinal' && length > MOST_LEVELS)
    throw optionError(
      'scoreType',
      `an ordinal score has at most ${MOST_LEVELS} values, and ${quote(score.name)} has ${length}. Use continuous.`,
    );
}

/** Each value's rank among the distinct ones, from 0. Two values become 0 and 1. */
export function asLevels(values: number[]): number[] {
  const levels = levelsOf(values);
  return values.map((value) => countBelow(levels, value));
}

/** How many subjects have the deficit, where the score is binary. */
export const eventsOf = (sample: Sample, options: Typed): number | undefined =>
  scoreTypeOf(sample, options) === 'binary' ? sum(asLevels(deficitsOf(sample.score))) : undefined;

/** With fewer subjects than this in the rarer group, a logistic model is mostly its penalty. */
const FEW_EVENTS = 10;

export function fewEventsWarnings(sample: Sample, options: Typed): string[] {
  const [events, n] = [eventsOf(sample, options), sample.subjects.length];
  if (events === undefined || Math.min(events, n - events) >= FEW_EVENTS) return [];
  return [
    `Only ${Math.min(events, n - events)} of ${plural(n, 'subject')} ${events < n / 2 ? 'have' : 'are without'} the deficit in ${quote(sample.score.name)}. The tests are valid, but odds ratios and predicted probabilities are very uncertain.`,
  ];
}
