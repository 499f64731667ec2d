// A wrong direction is this field's commonest mistake. docs/methods.md defines the check, and docs/validation.md measures it.
import { extent } from '../arrays.ts';
import type { ScoreDirection } from '../report/direction-words.ts';
import { correlation, isConstant } from '../stats/regression.ts';
import { fixed } from '../text.ts';
import type { Sample } from './sample.ts';
import { deficitsOf, type Direction, type ScoreVariable } from './variables.ts';

/** The least evidence, in units of t, at which a direction is doubted. */
const DOUBT = 2.5;

/** What the data say about a score's direction. Each value is a t, which is positive where damage goes with the stated deficit. */
export interface DirectionEvidence {
  /** Of the correlation with lesion volume. */
  volume: number;
  /** The extremes over all that was tested. */
  least: number;
  greatest: number;
}

/** The t of a correlation; 0 where either side is constant. */
export function correlationT(a: number[], b: number[]): number {
  const r = isConstant(a) || isConstant(b) ? 0 : correlation(a, b);
  return r * Math.sqrt((a.length - 2) / Math.max(1e-9, 1 - r * r));
}

export function directionEvidence(
  score: ScoreVariable,
  volumes: number[],
  statistics: ArrayLike<number>,
): DirectionEvidence {
  const [least, greatest] = extent(statistics);
  return {
    volume: correlationT(deficitsOf(score), volumes),
    least: Math.min(0, least),
    greatest: Math.max(0, greatest),
  };
}

/**
 * Positive where the stated direction looks right. With volume held fixed, more damage here means less elsewhere, so
 * some place always looks protective. Only its excess over the most harmful place counts, beside the effect of volume.
 */
export const supportOf = ({ volume, least, greatest }: DirectionEvidence): number => volume + least + greatest;

/** A direction is never doubted while the deficit grows with lesion volume. */
export const isDoubtful = (evidence: DirectionEvidence): boolean => evidence.volume < 0 && supportOf(evidence) < -DOUBT;

export const opposite = (deficit: Direction): Direction => (deficit === 'low' ? 'high' : 'low');

/** None for a comparison, which checks each of its scores. */
export function directionWarnings(
  { score, compared }: Sample,
  volumes: number[],
  statistics: ArrayLike<number>,
): string[] {
  const evidence = directionEvidence(score, volumes, statistics);
  if (compared || !isDoubtful(evidence)) return [];
  const { volume, least, greatest } = evidence;
  const reasons = [
    ...(volume < -1 || -least <= greatest ? [`larger lesions go with better scores (t = ${fixed(volume)})`] : []),
    ...(-least > greatest
      ? [`damage goes with better scores (${fixed(least)} at its strongest) more than with worse (${fixed(greatest)})`]
      : []),
  ];
  if (score.condition)
    return [
      `The results run against ${score.name} as the deficit: ${reasons.join(', and ')}. A condition must be true for the impaired patients. If it is true for the others, reverse it.`,
    ];
  const other = opposite(score.deficit);
  return [
    `The results run against --deficit ${score.deficit}: ${reasons.join(', and ')}. If a ${other} score is the impairment, this is the wrong direction: use --deficit ${other}.`,
  ];
}

/** The value of `--deficit` for these scores. */
export function deficitOption(scores: Pick<ScoreVariable, 'deficit'>[]): Direction | Direction[] {
  const each = scores.map(({ deficit }) => deficit);
  return new Set(each).size > 1 ? each : (each[0] ?? 'low');
}

export const directionsOf = (scores: ScoreVariable[]): ScoreDirection[] =>
  scores.map(({ name, deficit }) => ({ score: name, deficit }));
