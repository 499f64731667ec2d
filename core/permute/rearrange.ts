import { groupBy, range } from '../arrays.ts';
import { Random, STREAM } from '../random.ts';
import { distinctPermutations, shufflerOf, type Shuffler } from './shuffle.ts';

/**
 * Which subjects may be exchanged or have their signs flipped. A unit is a subject or a whole block, and is moved as
 * one.
 */
export interface Scheme {
  shuffle: 'permute' | 'flip';
  /** Each unit's subjects, in order. */
  units: number[][];
  /** For permutations, each unit's block and its class. Swapping two units of one class changes nothing. */
  blocks: number[];
  classes: number[];
  /** Where units lie within others: each one's depth, the outermost first. */
  depths?: number[];
  seed: number;
  /** Whether every distinct shuffle is taken once, the unshuffled data first. */
  exhaustive: boolean;
}

/** Subject i receives the residual of subject `order[i]`, times `signs[i]`. The arrays are reused. */
export interface Rearrangement {
  order: Uint16Array;
  signs: Int8Array;
}

export const distinctShuffles = ({ shuffle, units, blocks, classes }: Omit<Scheme, 'seed' | 'exhaustive'>): number =>
  shuffle === 'flip' ? 2 ** units.length : distinctPermutations(classes, blocks);

/** Gives shuffle `index`, which depends on the scheme and the index alone. */
export function rearrangerOf(scheme: Scheme): (index: number) => Rearrangement {
  const { units, blocks, depths, seed, exhaustive } = scheme;
  const subjects = new Set(units.flat()).size;
  const made = { order: Uint16Array.from(range(subjects)), signs: new Int8Array(subjects).fill(1) };
  if (scheme.shuffle === 'flip') {
    const random = new Random(seed);
    return (index) => {
      random.restart(seed, index, STREAM.flip);
      units.forEach((members, unit) => {
        const flipped = exhaustive ? (index >> unit) & 1 : random.word() >>> 31;
        for (const subject of members) made.signs[subject] = 1 - 2 * flipped;
      });
      return made;
    };
  }
  const orderOf = exhaustive ? enumeratorOf(scheme) : shufflerOf(units.length, seed, blocks);
  const [identity, outer] = [made.order.slice(), made.order.slice()];
  return (index) => {
    made.order.set(identity);
    orderOf(index).forEach((from, unit) => {
      // A unit is moved within its block, and is also moved together with that block.
      if (unit === 0 || depths?.[unit] !== depths?.[unit - 1]) outer.set(made.order);
      units[unit].forEach((subject, k) => (made.order[subject] = outer[units[from][k]]));
    });
    return made;
  };
}

/** Counts through the distinct arrangements of the classes, in each block in dictionary order from the unshuffled one. */
function enumeratorOf({ blocks, classes }: Scheme): Shuffler {
  const groups = [...groupBy(classes.keys(), (unit) => blocks[unit]).values()].map((members) => {
    const indices = [...groupBy(members, (unit) => classes[unit]).values()];
    const total = distinctPermutations(members.map((unit) => classes[unit]));
    const group = { members, indices, total, first: 0 };
    const left = indices.map(({ length }) => length);
    for (let i = 0, ways = total; i < members.length; i++) {
      const own = indices.findIndex((some) => some.includes(members[i]));
      for (let c = 0; c < own; c++) group.first += (ways * left[c]) / (members.length - i);
      ways = (ways * left[own]--) / (members.length - i);
    }
    return group;
  });
  const order = new Uint16Array(classes.length);
  return (index) => {
    let rest = index;
    for (const { members, indices, total, first } of groups) {
      let rank = (rest + first) % total;
      rest = Math.floor(rest / total);
      const left = indices.map(({ length }) => length);
      for (let i = 0, ways = total; i < members.length; i++) {
        let c = 0;
        for (let these; rank >= (these = (ways * left[c]) / (members.length - i)); c++) rank -= these;
        order[indices[c][indices[c].length - left[c]]] = members[i];
        ways = (ways * left[c]--) / (members.length - i);
      }
    }
    return order;
  };
}
