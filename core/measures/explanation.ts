// Which few loads leave nothing to explain, and which others would do as well: conditional analysis and credible sets,
// as in genetics. docs/methods.md defines it.
import { range } from '../arrays.ts';
import { reach } from '../stats/fwer.ts';
import { ConditionalTest, type Candidates } from './conditional.ts';
import type { Explanation, ExplanationSet } from './summary.ts';

const MOST_MEMBERS = 4;
/** A further member needs this many degrees of freedom to be tested on. */
const LEAST_DF = 5;
/** So many of a member's rivals are tried in its place, the strongest first. */
const MOST_RIVALS = 100;
/** Each trial goes over every candidate in every subject. Fewer are made where they would pass this many values, but at least ten. */
const MOST_VALUES_TRIED = 1e8;
const FEWEST_RIVALS = 10;
/** Each replacement explains more, so they end long before this. */
const MOST_ROUNDS = 20;

/** A member, given the others. */
export interface Member {
  candidate: number;
  t: number;
  p: number;
  effect: number;
  /** The candidates with a positive t, which might do in its place. */
  rivals: { candidate: number; t: number; effect: number }[];
  /** Whether there were more of them than are listed. */
  untried: boolean;
  /** In a comparison: the first score does not depend on it by itself. It stays in the model, and makes no set. */
  hidden: boolean;
}

export interface Search {
  members: Member[];
  /** Whether nothing remains, given them all. */
  complete: boolean;
  /** Each candidate's t given no member and given all, and the threshold of the first. */
  before: Float64Array;
  after: Float64Array;
  threshold: number;
}

/** Replaces every member in turn by the best candidate given the others, until none changes. */
function improve(candidates: Candidates, members: number[]): void {
  for (let round = 0, changed = true; changed && round < MOST_ROUNDS; round++) {
    changed = false;
    members.forEach((member, k) => {
      const { t, best } = new ConditionalTest(candidates, members.toSpliced(k, 1));
      if (reach(t[best]) > t[member]) [members[k], changed] = [best, true];
    });
  }
}

export function searchOf(candidates: Candidates): Search {
  const first = new ConditionalTest(candidates, []);
  let [members, rest] = [[] as number[], first];
  let remains = rest.remains();
  while (remains && members.length < MOST_MEMBERS && rest.df >= LEAST_DF) {
    members.push(rest.best);
    improve(candidates, members);
    remains = (rest = new ConditionalTest(candidates, members)).remains();
  }
  for (const member of members.toReversed()) {
    const others = members.filter((other) => other !== member);
    const without = new ConditionalTest(candidates, others);
    if (!without.remains()) [members, rest, remains] = [others, without, false];
  }
  const affordable = Math.floor(MOST_VALUES_TRIED / (candidates.values.length * candidates.design.deficit.length));
  const most = Math.min(MOST_RIVALS, Math.max(FEWEST_RIVALS, affordable));
  return {
    members: members
      .map((member, k) => memberOf(candidates, members.toSpliced(k, 1), member, most))
      .sort((a, b) => b.t - a.t),
    complete: !remains,
    before: first.t,
    after: rest.t,
    threshold: first.nullDistribution().threshold,
  };
}

/**
 * Tissue that is damaged where the second score's region is spared goes with the difference of two scores, although
 * neither depends on it. So a candidate must also survive for the first score by itself, given the same other members.
 */
function dependenceTest(candidates: Candidates, others: number[]): (candidate: number) => boolean {
  if (!candidates.firstAlone) return () => true;
  const alone = new ConditionalTest(
    { ...candidates, design: { ...candidates.design, deficit: candidates.firstAlone } },
    others,
  );
  const largest = alone.nullDistribution();
  return (candidate) => largest.survives(alone.t[candidate]);
}

function memberOf(candidates: Candidates, others: number[], member: number, most: number): Member {
  const [given, depends] = [new ConditionalTest(candidates, others), dependenceTest(candidates, others)];
  const { t } = given;
  const rivals = range(t.length)
    .filter((other) => other !== member && t[other] > 0 && depends(member) && depends(other))
    .sort((a, b) => t[b] - t[a] || a - b);
  const entryOf = (candidate: number): Member['rivals'][number] => ({
    candidate,
    t: t[candidate],
    effect: given.effectOf(candidate),
  });
  return {
    ...entryOf(member),
    p: given.nullDistribution().p(t[member]),
    rivals: rivals.slice(0, most).map(entryOf),
    untried: rivals.length > most,
    hidden: !depends(member),
  };
}

/** Every trial of a rival in a member's place. */
export const trialsOf = ({ members }: Pick<Search, 'members'>): [member: number, rival: number][] =>
  members.flatMap(({ rivals }, k) => rivals.map((_, r): [number, number] => [k, r]));

/** Whether the rival leaves nothing remaining in that member's place. */
export function doesAsWell(
  candidates: Candidates,
  { members }: Pick<Search, 'members'>,
  [k, r]: [number, number],
): boolean {
  const chosen = members.map(({ candidate }) => candidate).with(k, members[k].rivals[r].candidate);
  return !new ConditionalTest(candidates, chosen).remains();
}

/** `passed` holds the outcome of each of `trialsOf`. */
export function explanationOf({ names, kinds, values }: Candidates, search: Search, passed: boolean[]): Explanation {
  const kept = trialsOf(search).filter((_, i) => passed[i]);
  const only = (a: number, b: number): number =>
    values[a].filter((value, s) => value !== 0 && values[b][s] === 0).length;
  const sets = search.members.map(({ candidate, t, p, effect, rivals, untried }, k): ExplanationSet => {
    const alike = kept.filter(([member]) => member === k).map(([, r]) => rivals[r]);
    const all = [candidate, ...alike.map((rival) => rival.candidate)];
    return {
      members: all.map((own) => names[own]),
      t,
      p,
      effect,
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
