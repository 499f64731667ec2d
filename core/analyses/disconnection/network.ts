// Pairs of regions, and connected sets of pairs (Zalesky, Fornito and Bullmore 2010).
import { groupBy, mean, range } from '../../arrays.ts';
import { MILLIMETRES } from '../../image/grid.ts';
import { nearestVoxel } from '../../image/sample.ts';
import type { NamedAtlas } from '../../job/atlas.ts';
import { withDistinctNames } from '../../measures/measures.ts';

export type Ends = [number, number];

export interface Network {
  /** Those in which a streamline ends, each with the mean x and y of those ends. */
  regions: { name: string; x: number; y: number }[];
  /** Those that enough streamlines join. */
  pairs: { ends: Ends; members: Uint32Array }[];
  /** How many pairs any streamline joins, and the streamlines of the median one. */
  joined: number;
  median: number;
}

/** `ends` holds each streamline's first point and its last. */
export function networkOf(ends: Float32Array, { grid, values, runs: { names } }: NamedAtlas, least: number): Network {
  const nearest = nearestVoxel(grid, MILLIMETRES);
  const labels = Int32Array.from({ length: ends.length / 3 }, (_, e) =>
    Math.max(0, Math.round(values[nearest(ends[3 * e], ends[3 * e + 1], ends[3 * e + 2])]) || 0),
  );
  const byLabel = [...groupBy(labels.keys(), (e) => labels[e])].filter(([label]) => label).sort(([a], [b]) => a - b);
  const indices = new Map(byLabel.map(([label], index) => [label, index]));
  const keyOf = (s: number): number => {
    const [a = -1, b = -1] = [indices.get(labels[2 * s]), indices.get(labels[2 * s + 1])];
    return a < 0 || b < 0 || a === b ? -1 : Math.min(a, b) * indices.size + Math.max(a, b);
  };
  const joined = [...groupBy(range(labels.length / 2), keyOf)].filter(([key]) => key >= 0).sort(([a], [b]) => a - b);
  const sizes = joined.map(([, members]) => members.length).sort((a, b) => a - b);
  const distinct = withDistinctNames(byLabel.map(([label]) => ({ name: names[label], values: [] })));
  return {
    regions: byLabel.map(([, own], index) => {
      const [x, y] = [0, 1].map((axis) => mean(own.map((e) => ends[3 * e + axis])));
      return { name: distinct[index].name, x, y };
    }),
    pairs: joined
      .filter(([, members]) => members.length >= least)
      .map(([key, members]) => ({
        ends: [Math.floor(key / indices.size), key % indices.size],
        members: Uint32Array.from(members),
      })),
    joined: joined.length,
    median: sizes[sizes.length >> 1] ?? 0,
  };
}

/** The sets of pairs that share regions, the largest first. Pairs of opposite sign never join. */
export function connectedSets(ends: Ends[], indices: number[], negative: boolean[]): number[][] {
  const parents = new Map<number, number>();
  const rootOf = (node: number): number => {
    let root = node;
    while (parents.has(root)) root = parents.get(root) as number;
    if (root !== node) parents.set(node, root);
    return root;
  };
  const rootsOf = (i: number): number[] => ends[indices[i]].map((region) => rootOf(2 * region + Number(negative[i])));
  for (const i of indices.keys()) {
    const [a, b] = rootsOf(i);
    if (a !== b) parents.set(a, b);
  }
  return [...groupBy(indices.keys(), (i) => rootsOf(i)[0]).values()]
    .map((set) => set.map((i) => indices[i]))
    .sort((a, b) => b.length - a.length);
}
