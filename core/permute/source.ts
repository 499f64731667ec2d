import { Wasm } from '../wasm/wasm.ts';
import type { Statistic } from './statistic.ts';

export const PATCH_BITS = 0x7fffffff;

/** The memory in which a kernel stores the ranking of one permutation. */
export interface Candidates {
  /** The v-th values. */
  results: Float64Array;
  /** Entry 2i is the value of candidate i. */
  values: Float64Array;
  /** The same memory: entry 4i + 2 is its patch, with the top bit set for a negative value under two tails. */
  words: Int32Array;
  /** By patch, in the tests where each has its own degrees of freedom. */
  freedom?: Float64Array;
}

/** A kernel with its data, as the engine sees it. A patch is a set of voxels that always share their statistic. */
export interface Source {
  statistic: Statistic;
  patches: number;
  /** Voxels in each patch. */
  weights: Uint32Array;
  candidates: Candidates;
  /** Prepares up to LANES shuffles, starting at number `first`. Without `first`, it prepares the unshuffled data. */
  load(lanes: number, first?: number): void;
  /** Fills the results, keeps every patch whose statistic reaches `keep` as a candidate, and counts the candidates. */
  rank(lane: number, keep: number): number;
  /** Converts the value that the kernel ranks by into the statistic. */
  statisticOf(value: number): number;
}

/** Makes room in a kernel's memory for its rankings. `freedom` is where it keeps each patch's degrees of freedom. */
export function attachCandidates(
  wasm: Wasm,
  patches: number,
  ascendingV: number[],
  tails: number,
  freedom = 0,
): Candidates {
  const results = wasm.array(Float64Array, ascendingV.length);
  const values = wasm.array(Float64Array, 2 * patches + 2);
  const ranks = wasm.copy(Int32Array.from(ascendingV));
  wasm.run.attachCandidates(tails, ranks, ascendingV.length, results.byteOffset, values.byteOffset, freedom);
  return { results, values, words: new Int32Array(values.buffer, values.byteOffset, 2 * values.length) };
}

/** A map that is known already, one value a voxel, for the engine to enhance. */
export function knownSource(map: Float64Array, statistic: Statistic): Source {
  const values = new Float64Array(2 * map.length);
  const words = new Int32Array(values.buffer);
  map.forEach((value, voxel) => {
    values[2 * voxel] = statistic.tails === 2 ? Math.abs(value) : value;
    words[4 * voxel + 2] = voxel | (statistic.tails === 2 && value < 0 ? 1 << 31 : 0);
  });
  return {
    statistic,
    patches: map.length,
    weights: new Uint32Array(map.length).fill(1),
    candidates: { results: new Float64Array(0), values, words },
    load: () => {},
    rank: () => map.length,
    statisticOf: (value) => value,
  };
}
