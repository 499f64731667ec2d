import { groupBy, range } from '../arrays.ts';
import { fileError } from '../errors.ts';
import type { Scheme } from './rearrange.ts';

// Multi-level block permutation: Winkler et al. (2015), in the notation of PALM.

/** A block, or at the ends of the branches a single subject. */
export interface BlockTree {
  /** The subjects are listed branch by branch. When two blocks are exchanged, so are their k-th subjects. */
  subjects: number[];
  branches: BlockTree[];
  /** Whether the branches may be exchanged with each other. */
  exchangeable: boolean;
}

const MOST_LEVELS = 30;

/**
 * Each column is a level. A positive number lets the blocks within it be exchanged, and a negative number keeps them
 * fixed.
 */
export function blockTreeOf(name: string, levels: ArrayLike<number>[]): BlockTree {
  const everyone = range(levels[0].length);
  const fault =
    levels.length > MOST_LEVELS
      ? `it may have ${MOST_LEVELS} at most`
      : everyone.some((s) => levels[0][s] !== levels[0][0])
        ? 'the first must hold one number throughout, 1 or -1'
        : levels.some((level) => everyone.some((s) => level[s] === 0)) && 'none may hold a 0, which has no sign';
  if (fault)
    throw fileError(
      name,
      `its ${levels.length} columns make it a tree of blocks, as in PALM, and ${fault}. Correct it, or give one column of blocks.`,
    );
  const grow = (members: number[], depth: number, moved: boolean): BlockTree => {
    if (depth === levels.length) return { subjects: members, branches: [], exchangeable: false };
    const next = levels.at(depth + 1);
    // Where the last column leaves several subjects in a block that moves, PALM keeps them in their order.
    const exchangeable = levels[depth][members[0]] > 0 && (next !== undefined || !moved);
    const branches = [...groupBy(members, (s) => next?.[s] ?? s)]
      .sort(([a], [b]) => a - b)
      .map(([, own]) => grow(own, depth + 1, moved || exchangeable));
    return { subjects: branches.flatMap(({ subjects }) => subjects), branches, exchangeable };
  };
  return grow(everyone, 0, false);
}

/** The blocks at each depth, from the root. */
export function levelsOf(tree: BlockTree): BlockTree[][] {
  const levels = [];
  for (let level = [tree]; level.length; level = level.flatMap(({ branches }) => branches)) levels.push(level);
  return levels;
}

/** The units whose signs are flipped together: the largest blocks that may be exchanged. */
export const flippedUnits = ({ subjects, branches, exchangeable }: BlockTree): number[][] =>
  branches.length === 0
    ? [subjects]
    : branches.flatMap((branch) => (exchangeable ? [branch.subjects] : flippedUnits(branch)));

/** Gives the same number to blocks that shuffles can turn into each other, where subjects of one class are alike. */
function classesOf(tree: BlockTree, classes: number[]): Map<BlockTree, number> {
  const [numbers, found] = [new Map<string, number>(), new Map<BlockTree, number>()];
  for (const block of levelsOf(tree).flat().reverse()) {
    const inner = block.branches.map((branch) => found.get(branch));
    const free = block.exchangeable && inner.length > 1;
    const key = inner.length ? `${free} ${free ? inner.sort() : inner}` : String(classes[block.subjects[0]]);
    if (!numbers.has(key)) numbers.set(key, numbers.size);
    found.set(block, numbers.get(key) as number);
  }
  return found;
}

/** Two blocks that should be exchangeable, but differ in size or in the blocks within them. */
export function unlikeBlocks(tree: BlockTree): [BlockTree, BlockTree] | undefined {
  const shapes = classesOf(
    tree,
    tree.subjects.map(() => 0),
  );
  for (const { branches, exchangeable } of levelsOf(tree).flat()) {
    const other = exchangeable && branches.find((branch) => shapes.get(branch) !== shapes.get(branches[0]));
    if (other) return [branches[0], other];
  }
  return undefined;
}

/** The units that a tree permutes, from the root down. `classes` has one for each subject. */
export function permutedUnits(
  tree: BlockTree,
  classes: number[],
): Pick<Scheme, 'units' | 'blocks' | 'classes' | 'depths'> {
  const classOf = classesOf(tree, classes);
  const moving = levelsOf(tree).flatMap((level, depth) =>
    level.flatMap(({ branches, exchangeable }) => (exchangeable && branches.length > 1 ? { branches, depth } : [])),
  );
  // The root stands for the subjects who never move.
  const units = [{ branches: [tree], depth: -1 }, ...moving].flatMap(({ branches, depth }, block) =>
    branches.map((branch) => ({ branch, depth, block })),
  );
  return {
    units: units.map(({ branch }) => branch.subjects),
    blocks: units.map(({ block }) => block),
    classes: units.map(({ branch }) => classOf.get(branch) as number),
    depths: units.map(({ depth }) => depth),
  };
}
