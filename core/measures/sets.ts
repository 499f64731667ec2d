// From the search and the trials of its rivals to the sets of a summary.
import { mean } from '../arrays.ts';
import { adjust, type Adjusted } from '../sample/adjust.ts';
import { oddsFitter } from '../sample/odds.ts';
import { effectFitter, intervalOf, safeSe, tWithoutEach } from '../stats/effects.ts';
import { designGiven, type Candidates } from './conditional.ts';
import { trialsOf, type Search } from './explanation.ts';
import type { Explanation, ExplanationSet } from './summary.ts';

/** A set is named if it has at most this many members, and at least this stability. */
const MOST_NAMED_MEMBERS = 5;
const LEAST_STABILITY = 0.5;

/** The subjects without any one of whom no member passes the threshold, given the other sets. */
function decisiveFor(
  { ids, values }: Candidates,
  members: number[],
  { scores, basis }: Adjusted,
  threshold: number,
): string[] {
  const each = members.map((member) => tWithoutEach(values[member], scores, basis));
  return ids.filter((_, s) => each.every((t) => t[s] <= threshold));
}

/** `passed` holds the outcome of each of `trialsOf`. */
export function explanationOf(candidates: Candidates, search: Search, passed: boolean[]): Explanation {
  const { names, kinds, values, scoreType } = candidates;
  const kept = trialsOf(search).filter((_, i) => passed[i]);
  const only = (a: number, b: number): number =>
    values[a].filter((value, s) => value !== 0 && values[b][s] === 0).length;
  const sets = search.members.map(({ candidate, t, p, effect, rivals, untried, threshold }, k): ExplanationSet => {
    const alike = kept.filter(([member]) => member === k).map(([, r]) => rivals[r]);
    const all = [candidate, ...alike.map((rival) => rival.candidate)];
    const design = designGiven(
      candidates,
      search.members.toSpliced(k, 1).map((other) => other.candidate),
    );
    const model = adjust(design);
    const fit = effectFitter(design.deficit, model.basis)(values[candidate]);
    const stability = mean(search.choices.map((chosen) => Number(chosen.some((own) => all.includes(own)))));
    return {
      members: all.map((own) => names[own]),
      t,
      p,
      effect,
      interval: intervalOf(effect, fit ? safeSe(fit) : 0, fit?.df ?? 1),
      ...oddsFitter(design, scoreType)?.(values[candidate]),
      stability,
      named: all.length <= MOST_NAMED_MEMBERS && stability >= LEAST_STABILITY,
      decisive: decisiveFor(candidates, all, model, threshold),
      kind: kinds && (all.every((own) => kinds[own] === kinds[candidate]) ? kinds[candidate] : 'cannot tell'),
      open: (untried && alike.at(-1) === rivals.at(-1)) || undefined,
      alternatives: alike.map((rival) => ({
        member: names[rival.candidate],
        t: rival.t,
        effect: rival.effect,
        onlyFirst: only(candidate, rival.candidate),
        onlyThis: only(rival.candidate, candidate),
      })),
    };
  });
  return { sets: sets.filter((_, k) => !search.members[k].hidden), complete: search.complete };
}
