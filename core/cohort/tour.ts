import { voxelCount } from '../image/grid.ts';
import type { Region } from '../image/write.ts';
import { alikePairs } from './alike.ts';
import { distance, type Patches } from './patches.ts';

/** How many of the following fragments are tried when one ends. */
const LOOK_AHEAD = 24;
const NONE = -1;

/**
 * An order of the patches in which each differs from the one before in few subjects. The kernel's cost grows with those
 * differences. This is the greedy heuristic for the travelling salesman: link touching patches into paths, the most
 * similar first, and then chain the paths. Streamlines have no neighbours in space, so they are paired by similarity
 * alone.
 */
export function tourOf(region: Region, patches: Patches): Uint32Array {
  if (region.grid.shape[0] === voxelCount(region.grid)) {
    const { pairs, order } = alikePairs(patches);
    const links = linkIntoPaths(patches, pairs);
    return chainPaths(
      patches,
      links,
      order.filter((patch) => links.beside[2 * patch + 1] === NONE),
    );
  }
  const links = linkIntoPaths(patches, touchingPairs(region, patches));
  return chainPaths(patches, links, pathEnds(region, patches, links));
}

/** Pairs of patches that share a face, as a flat list. */
function touchingPairs({ grid: { shape }, voxels }: Region, { patchOf }: Patches): Int32Array {
  const pairs = new Int32Array(6 * voxels.length);
  let size = 0;
  for (const stride of [1, shape[0], shape[0] * shape[1]]) size = addPairs(pairs, size, voxels, patchOf, stride);
  return pairs.subarray(0, size);
}

function addPairs(pairs: Int32Array, from: number, voxels: Uint32Array, patchOf: Uint32Array, stride: number): number {
  let size = from;
  for (let i = 0, j = 0; i < voxels.length; i++) {
    const wanted = voxels[i] + stride;
    while (j < voxels.length - 1 && voxels[j] < wanted) j++;
    pairs[size] = patchOf[i];
    pairs[size + 1] = patchOf[j];
    size += 2 * (Number(voxels[j] === wanted) & Number(patchOf[i] !== patchOf[j]));
  }
  return size;
}

interface Links {
  /** Two entries a patch: its neighbours on its path. */
  beside: Int32Array;
  /** For a patch at the end of a path, the other end. It is NONE for a patch that is not linked. */
  farEnd: Int32Array;
}

function linkIntoPaths(patches: Patches, pairs: Int32Array): Links {
  // One linked list of pairs for each distance.
  const first = new Int32Array(patches.subjects + 1).fill(NONE);
  const next = new Int32Array(pairs.length / 2);
  for (let pair = next.length - 1; pair >= 0; pair--) {
    const d = distance(patches, pairs[2 * pair], pairs[2 * pair + 1]);
    next[pair] = first[d];
    first[d] = pair;
  }
  const links = {
    beside: new Int32Array(2 * patches.count).fill(NONE),
    farEnd: new Int32Array(patches.count).fill(NONE),
  };
  for (const head of first) linkPairs(links, pairs, next, head);
  return links;
}

function linkPairs({ beside, farEnd }: Links, pairs: Int32Array, next: Int32Array, head: number): void {
  for (let pair = head; pair !== NONE; pair = next[pair]) {
    const a = pairs[2 * pair];
    const b = pairs[2 * pair + 1];
    if ((beside[2 * a + 1] & beside[2 * b + 1]) !== NONE || farEnd[a] === b) continue;
    beside[beside[2 * a] === NONE ? 2 * a : 2 * a + 1] = b;
    beside[beside[2 * b] === NONE ? 2 * b : 2 * b + 1] = a;
    const endOfA = farEnd[a] === NONE ? a : farEnd[a];
    const endOfB = farEnd[b] === NONE ? b : farEnd[b];
    farEnd[endOfA] = endOfB;
    farEnd[endOfB] = endOfA;
  }
}

/** A byte with two zeros after each of its bits. */
const SPREAD = new Int32Array(256).map((_, byte) => parseInt(byte.toString(2), 8));

/** Both ends of every path, along a Morton curve, so that ends near in the list are near in the brain. */
function pathEnds({ grid, voxels }: Region, { patchOf, count }: Patches, { beside }: Links): Uint32Array {
  const [nx, ny] = grid.shape;
  const [keys, seen] = [new Float64Array(count), new Uint8Array(count)];
  let size = 0;
  for (let i = 0; i < voxels.length; i++) {
    const patch = patchOf[i];
    if (beside[2 * patch + 1] !== NONE || seen[patch]) continue;
    seen[patch] = 1;
    const row = Math.floor(voxels[i] / nx);
    const code = 4 * SPREAD[(voxels[i] % nx) & 255] + 2 * SPREAD[(row % ny) & 255] + SPREAD[Math.floor(row / ny) & 255];
    keys[size++] = code * count + patch;
  }
  return Uint32Array.from(keys.subarray(0, size).sort(), (key) => key % count);
}

function chainPaths(patches: Patches, { beside }: Links, ends: Uint32Array): Uint32Array {
  // The unvisited ends form a ring. One that is taken out keeps its pointers, so a search can start from it.
  const index = new Int32Array(patches.count);
  ends.forEach((patch, i) => (index[patch] = i));
  const after = ends.map((_, i) => (i + 1) % ends.length);
  const before = ends.map((_, i) => (i + ends.length - 1) % ends.length);
  const takeOut = (i: number): void => {
    after[before[i]] = after[i];
    before[after[i]] = before[i];
  };
  const tour = new Uint32Array(patches.count);
  for (let size = 0, start = ends[0]; size < tour.length;) {
    for (let patch = start, previous = NONE; patch !== NONE;) {
      tour[size++] = patch;
      const onward = beside[2 * patch] === previous ? beside[2 * patch + 1] : beside[2 * patch];
      previous = patch;
      patch = onward;
    }
    const last = tour[size - 1];
    takeOut(index[start]);
    if (last !== start) takeOut(index[last]);
    let nearest = patches.subjects + 1;
    for (const ring of [after, before]) {
      for (let tried = 0, i = ring[index[last]]; tried < LOOK_AHEAD && nearest > 1; tried++, i = ring[i]) {
        const d = distance(patches, last, ends[i], nearest);
        if (d >= nearest) continue;
        nearest = d;
        start = ends[i];
      }
    }
  }
  return tour;
}
