// Which few regions or bundles leave nothing to explain, and which others would do as well: conditional analysis and credible sets,
// as in genetics. docs/methods.md defines it.
import { range } from '../arrays.ts';
import { ConditionalTest, type Candidates } from './conditional.ts';
import { Selection } from './selection.ts';
import { bootstrapChoices } from './stability.ts';

const MOST_MEMBERS = 4;
/** A further member needs this many degrees of freedom to be tested on. */
const LEAST_DF = 5;
/** So many of a member's rivals are tried in its place, the strongest first. */
const MOST_RIVALS = 100;
/** Each trial goes over every candidate in every subject. Fewer are made where they would pass this many values, but at least ten. */
const MOST_VALUES_TRIED = 1e8;
const FEWEST_RIVALS = 10;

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
  /** The family-wise threshold on t, given the others. */
  threshold: number;
}

export interface Search {
  members: Member[];
  /** Whether nothing remains, given them all. */
  complete: boolean;
  /** Each candidate's t given no member and given all, and the threshold of the first. */
  before: Float64Array;
  after: Float64Array;
  threshold: number;
  /** The members that the search chose in each bootstrap sample. */
  choices: number[][];
}

export function searchOf(candidates: Candidates): Search {
  const first = new ConditionalTest(candidates, []);
  let [members, rest] = [[] as number[], first];
  let remains = rest.remains();
  const selection = remains ? new Selection(candidates.values, candidates.design) : undefined;
  for (let size = 1; selection && remains && size <= MOST_MEMBERS && rest.df >= LEAST_DF; size++) {
    members = selection.best(size, candidates.starts);
    remains = (rest = new ConditionalTest(candidates, members)).remains();
  }
  for (const member of members.toReversed()) {
    const others = members.filter((other) => other !== member);
    const without = new ConditionalTest(candidates, others);
    if (!without.remains()) [members, rest, remains] = [others, without, false];
  }
  const affordable = Math.floor(MOST_VALUES_TRIED / (candidates.values.length * candidates.design.deficit.length));
  const most = Math.min(MOST_RIVALS, Math.max(FEWEST_RIVALS, affordable));
  const tested = members.map((member, k) => memberOf(candidates, members.toSpliced(k, 1), member, most));
  const rivals = tested.flatMap((member) => member.rivals).sort((a, b) => b.t - a.t);
  const byT = range(first.t.length).sort((a, b) => first.t[b] - first.t[a]);
  const likeliest = new Set([...members, ...rivals.map(({ candidate }) => candidate), ...byT]);
  return {
    members: tested.sort((a, b) => b.t - a.t),
    choices: bootstrapChoices(candidates, members.length, [...likeliest]),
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
  const [{ t }, largest] = [given, given.nullDistribution()];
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
    p: largest.p(t[member]),
    threshold: largest.threshold,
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
