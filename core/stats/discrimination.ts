// How well probabilities predict a binary outcome (Steyerberg et al. 2010).
import { dot, groupBy, mean, sum } from '../arrays.ts';
import { fitLogistic } from './logistic.ts';
import { ranksOf } from './ranks.ts';
import { centred, deviationOf } from './regression.ts';

/** The chance that a subject with the event has a higher probability than one without. Ties count half. */
export function aucOf(events: number[], probabilities: number[]): number {
  const [ranks, positives] = [ranksOf(probabilities), sum(events)];
  return (dot(ranks, events) - (positives * (positives + 1)) / 2) / (positives * (events.length - positives));
}

export const brierOf = (events: number[], probabilities: number[]): number =>
  mean(events.map((event, s) => (event - probabilities[s]) ** 2));

/** The slope of the events on the predicted log odds. Below 1, the probabilities are too extreme; 0 where they are all alike. */
export function calibrationSlopeOf(events: number[], probabilities: number[]): number {
  const logOdds = probabilities
    .map((own) => Math.min(1 - 1e-12, Math.max(1e-12, own)))
    .map((own) => Math.log(own / (1 - own)));
  if (deviationOf(logOdds) < 1e-6) return 0;
  // The faint prior changes no digit that is shown, and keeps the slope finite where the events are separated.
  const columns = [new Float64Array(events.length).fill(1), centred(logOdds)];
  return fitLogistic(columns, events, { penalty: [1e-4, 1e-4] }).coefficients[1];
}

/** The ROC curve, as pairs of the false positive rate and the true positive rate. */
export function rocOf(events: number[], probabilities: number[]): [number, number][] {
  const positives = sum(events);
  const byProbability = [...groupBy(events.keys(), (s) => probabilities[s])].sort(([a], [b]) => b - a);
  const points: [number, number][] = [[0, 0]];
  let [passed, hits] = [0, 0];
  for (const [, subjects] of byProbability) {
    passed += subjects.length;
    hits += sum(subjects.map((s) => events[s]));
    points.push([(passed - hits) / (events.length - positives), hits / positives]);
  }
  return points;
}
