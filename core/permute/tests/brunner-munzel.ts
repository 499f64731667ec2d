import { extent, range } from '../../arrays.ts';
import { BLOCK, lesionedCounts, type Walk } from '../../cohort/walk.ts';
import { Kernel } from '../kernel.ts';
import { blockMaxima, Screen } from '../screen.ts';
import type { Test } from './test.ts';

/** More than rounding can add to the least variance, which the kernel works out in single precision. */
const SINGLE_PRECISION = 1e-6;
/** Residuals of equal scores can differ by rounding. The scores have unit length. */
const TIED = 1e-14;

export const brunnerMunzel: Test = {
  title: 'the Brunner–Munzel test',
  symbol: 'W',
  df: () => null,
  cost: ({ subjects, patches }) => 5e-5 + 1.3e-10 * subjects * patches,
  ranker(walk, { scores }, ascendingV, tails) {
    const { subjects } = walk;
    const cells = (walk.reached.length / BLOCK) * subjects;
    const kernel = new Kernel(walk, ascendingV, tails, 2 * cells);
    const columns = fillColumns(kernel.array(Uint16Array, cells), walk);
    const ranks = ranksOf(scores);
    const mostTied = extent(ranks.map(({ ties }) => ties))[1];
    const lesioned = lesionedCounts(walk);
    const perBlock = (valueOf: (n: number) => number): number =>
      kernel.copy(new Float32Array(blockMaxima(lesioned.map(valueOf))));
    // Mid-ranks put a group of ties at the middle of its stretch of placements, which lacks the stretch's own variance.
    const tieLoss = (size: number): number => (mostTied > 1 ? Math.min(1, (mostTied - 1) / size) ** 2 / 12 : 0);
    const inOrder = kernel.array(Int32Array, 8 * subjects);
    const ranked = kernel.array(Int32Array, 4 * subjects);
    const tallies = kernel.reserve(2 * subjects);
    kernel.run.attachBrunnerMunzel(
      columns.byteOffset,
      inOrder.byteOffset,
      ranked.byteOffset,
      tallies,
      kernel.reserve(8 * BLOCK),
      perBlock((n) => Math.sqrt(Math.max(n, subjects - n))),
      perBlock((n) => tieLoss(n) + tieLoss(subjects - n) + SINGLE_PRECISION),
      kernel.copy(new Uint16Array(lesioned)),
      kernel.copy(Float64Array.from(range(subjects + 1).flatMap((n) => termsOfSize(n, subjects - n, mostTied)))),
      kernel.reserveTable(),
      kernel.reserveTable(),
    );
    const [plain, squared] = [kernel.array(Float64Array, subjects), kernel.array(Float64Array, subjects)];
    const screen = new Screen(
      kernel,
      lesioned.map((n) => 1 / (2 * n * (subjects - n))),
      tails === 2,
    );
    const orders = screen.values.map(() => new Uint16Array(subjects));
    return {
      kernel,
      screens: [screen],
      load(lane, order) {
        orders[lane].set(order);
        order.forEach((from, s) => (screen.values[lane][s] = 2 * ranks[from].below + ranks[from].ties - subjects));
      },
      rank(lane, keep) {
        orders[lane].forEach((from, s) => {
          const { index, below, ties } = ranks[from];
          const rank = 2 * below + ties;
          for (let at = 8 * index; at < 8 * index + 4; at++) inOrder[at] = rank;
          inOrder[8 * index + 4] = 2 * s;
          ranked[4 * s] = plain[s] = rank;
          ranked[4 * s + 1] = ties;
          ranked[4 * s + 2] = tallies + 2 * below;
          squared[s] = rank * rank;
        });
        return kernel.run.rankBrunnerMunzel(
          screen.row(lane),
          screen.unit(lane),
          keep,
          plain.byteOffset,
          squared.byteOffset,
        );
      },
    };
  },
};

/** What `mayReachFloor`, in the kernel, needs to know of groups of these sizes. Ties can only lower Σh² over the lesioned. */
function termsOfSize(n: number, rest: number, mostTied: number): number[] {
  const mostSquares = (4 * n ** 3 - n) / 3;
  const mostForTies = n * mostTied * Math.min(n, mostTied);
  const withoutCross = 4 * (n + rest) * n * n - mostForTies - mostSquares;
  return [1 / n, Math.sqrt(mostSquares - n ** 3), n / (n - 1), rest / (rest - 1), 1 / rest, withoutCross];
}

/** For each score: its index in ascending order, how many scores lie below it, and how many equal it. */
function ranksOf(scores: Float64Array): { index: number; below: number; ties: number }[] {
  const sorted = range(scores.length).sort((a, b) => scores[a] - scores[b]);
  const ranks = new Array<{ index: number; below: number; ties: number }>(scores.length);
  for (let below = 0, end = 1; below < sorted.length; below = end++) {
    while (end < sorted.length && scores[sorted[end]] - scores[sorted[below]] <= TIED) end++;
    for (let index = below; index < end; index++) ranks[sorted[index]] = { index, below, ties: end - below };
  }
  return ranks;
}

/** The lesion matrix in the layout of assembly/brunner-munzel.ts. */
function fillColumns(columns: Uint16Array, { subjects, steps, reached }: Walk): Uint16Array {
  for (let p = 0, step = 0; p < reached.length; p++) {
    const first = Math.floor(p / BLOCK) * subjects;
    // A block starts with the pattern of the patch before it. A step flips one subject from its own patch to the end of
    // the block.
    if (p > 0 && p % BLOCK === 0)
      for (let s = first; s < first + subjects; s++) columns[s] = -(columns[s - subjects] >> (BLOCK - 1));
    for (; step < reached[p]; step++) columns[first + (steps[step] >> 1)] ^= -1 << (p % BLOCK);
  }
  return columns;
}
