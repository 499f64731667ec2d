import { groupBy, range } from '../arrays.ts';
import { concatBytes } from '../files/files.ts';
import { Random, STREAM } from '../random.ts';

/** Gives permutation `index`: entry i is the subject whose score subject i receives. The array is reused. */
export type Shuffler = (index: number) => Uint16Array;

const membersOf = (subjects: number, blocks?: ArrayLike<number>): number[][] => [
  ...groupBy(range(subjects), (subject) => blocks?.[subject]).values(),
];

/** Fisher–Yates within each block. Permutation i depends on (seed, i) alone. */
export function shufflerOf(
  subjects: number,
  seed: number,
  blocks?: ArrayLike<number>,
  stream: number = STREAM.permutation,
): Shuffler {
  const groups = membersOf(subjects, blocks).map((members) => Uint16Array.from(members));
  const identity = Uint16Array.from(range(subjects));
  const order = new Uint16Array(subjects);
  const random = new Random(seed);
  return (index) => {
    random.restart(seed, index, stream);
    order.set(identity);
    for (const members of groups) {
      for (let i = members.length - 1; i > 0; i--) {
        const a = members[i];
        const b = members[random.below(i + 1)];
        const held = order[a];
        order[a] = order[b];
        order[b] = held;
      }
    }
    return order;
  };
}

/** How many different arrangements of these values the shuffles can make. */
export function distinctPermutations(values: ArrayLike<number>, blocks?: ArrayLike<number>): number {
  let total = 1;
  for (const members of membersOf(values.length, blocks)) {
    let placed = 0;
    for (const tied of groupBy(members, (subject) => values[subject].toPrecision(10)).values()) {
      for (let i = 1; i <= tied.length; i++) total = Math.round((total * ++placed) / i);
    }
  }
  return total;
}

const ROWS_AT_ONCE = 1024;

/** permutations.tsv has one row for each permutation, and no header. It is made in parts, since it may not fit in one string. */
export function shuffleTable(
  permutations: number,
  rowOf: (index: number) => { join(separator: string): string },
): Uint8Array {
  const parts: Uint8Array[] = [];
  for (let first = 0; first < permutations; first += ROWS_AT_ONCE) {
    const rows = range(Math.min(ROWS_AT_ONCE, permutations - first)).map((k) => `${rowOf(first + k).join('\t')}\n`);
    parts.push(new TextEncoder().encode(rows.join('')));
  }
  return concatBytes(parts);
}
