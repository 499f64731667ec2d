import { countBelow } from '../arrays.ts';
import { InputError } from '../errors.ts';
import { vector } from '../image/grid.ts';
import type { Region } from '../image/write.ts';
import { LIMITS } from '../limits.ts';
import { count } from '../text.ts';
import { Wasm } from '../wasm/wasm.ts';

export type Connectivity = 6 | 18 | 26;

/** The cube around a cell, in the order of the bits that stand for it in core/wasm/assembly/components.ts. */
const CUBE = Array.from({ length: 27 }, (_, n) => vector((axis) => (Math.floor(n / 3 ** axis) % 3) - 1));

/**
 * Connected components that grow as voxels are added one at a time. Added from the highest statistic down, one pass
 * serves every cluster-forming threshold, and TFCE. Members are numbered from 1, in the order they were added.
 */
export class Components {
  /** Each voxel's cell in a box around the region, with a border so that every cell has all its neighbours. */
  readonly cellOf: Int32Array;
  /** Holds the cells to add. `grow` replaces each by the size of its component just after it was added. */
  readonly queue: Int32Array;
  /** For a member, the later member whose arrival next enlarged its component; 0 for none. */
  readonly successor: Int32Array;
  private readonly added: Uint8Array;
  private readonly wasm: Wasm;

  constructor(region: Region, connectivity: Connectivity) {
    const { cellOf, nx, ny, cells } = boxAround(region);
    const members = cellOf.length + 1;
    const wasm = (this.wasm = new Wasm(5 * cells + 24 * members));
    this.cellOf = cellOf;
    this.added = wasm.array(Uint8Array, cells / 8 + 1);
    this.queue = wasm.array(Int32Array, members);
    this.successor = wasm.array(Int32Array, members);
    const reach = { 6: 1, 18: 2, 26: 3 }[connectivity];
    const touching = CUBE.reduce((bits, [x, y, z], n) => bits | (Number(x * x + y * y + z * z <= reach) << n), 0);
    const offsets = wasm.copy(Int32Array.from(CUBE, ([x, y, z]) => x + nx * (y + ny * z)));
    wasm.run.attachComponents(
      this.added.byteOffset,
      wasm.reserve(4 * cells),
      wasm.reserve(16 * members),
      this.successor.byteOffset,
      offsets,
      touching,
    );
  }

  /** Starts afresh, and adds this many cells from the front of the queue. */
  grow(cells: number): void {
    this.added.fill(0);
    this.wasm.run.addCells(this.queue.byteOffset, cells);
  }

  /** The same number for all members of one component. */
  rootOf(member: number): number {
    return this.wasm.run.rootOf(member);
  }
}

/** The smallest padded box whose rows are whole bytes of bits. */
function boxAround({ grid: { shape }, voxels }: Region): { cellOf: Int32Array; nx: number; ny: number; cells: number } {
  const [low, high] = [Int32Array.from(shape), new Int32Array(3)];
  /** Visits the stretches of the region that lie in one row, each with the index of the row's first voxel. */
  const forEachRow = (visit: (from: number, to: number, start: number, y: number, z: number) => void): void => {
    for (let from = 0, to; from < voxels.length; from = to) {
      const row = Math.floor(voxels[from] / shape[0]);
      to = countBelow(voxels, (row + 1) * shape[0]);
      visit(from, to, row * shape[0], row % shape[1], Math.floor(row / shape[1]));
    }
  };
  const include = (axis: number, least: number, greatest = least): void => {
    low[axis] = Math.min(low[axis], least);
    high[axis] = Math.max(high[axis], greatest);
  };
  forEachRow((from, to, start, y, z) => {
    include(0, voxels[from] - start, voxels[to - 1] - start);
    include(1, y);
    include(2, z);
  });
  const [width, ny, nz] = vector((axis) => Math.max(0, high[axis] - low[axis] + 3));
  const nx = 8 * Math.ceil(width / 8);
  const cellOf = new Int32Array(voxels.length);
  forEachRow((from, to, start, y, z) => {
    const shift = 1 - low[0] - start + nx * (y - low[1] + 1 + ny * (z - low[2] + 1));
    for (let i = from; i < to; i++) cellOf[i] = voxels[i] + shift;
  });
  return { cellOf, nx, ny, cells: nx * ny * nz };
}

export interface Cluster {
  /** The indices of its voxels in the region. */
  members: number[];
  /** The member with the largest absolute value. In a tie, it is the first. */
  peak: number;
}

/** The clusters of the voxels at these ascending indices, largest first. Voxels of opposite sign are never joined. */
export function findClusters(components: Components, values: ArrayLike<number>, chosen: Uint32Array): Cluster[] {
  const clusters: Cluster[] = [];
  const indices = new Int32Array(chosen.length);
  for (const negative of [false, true]) {
    const size = enqueue(components, indices, values, chosen, negative);
    if (size === 0) continue;
    components.grow(size);
    for (const cluster of gather(components, indices.subarray(0, size), values)) clusters.push(cluster);
  }
  return clusters.sort((a, b) => b.members.length - a.members.length || a.peak - b.peak);
}

function enqueue(
  { queue, cellOf }: Components,
  indices: Int32Array,
  values: ArrayLike<number>,
  chosen: Uint32Array,
  negative: boolean,
): number {
  let size = 0;
  for (let i = 0; i < chosen.length; i++) {
    if (values[chosen[i]] < 0 !== negative) continue;
    queue[size] = cellOf[chosen[i]];
    indices[size++] = chosen[i];
  }
  return size;
}

function gather(components: Components, indices: Int32Array, values: ArrayLike<number>): Iterable<Cluster> {
  const byRoot = new Map<number, Cluster>();
  let cluster: Cluster = { members: [], peak: 0 };
  // Most voxels are in the cluster of the one before.
  for (let i = 0, before = 0; i < indices.length; i++) {
    const index = indices[i];
    const root = components.rootOf(i + 1);
    if (root !== before) {
      byRoot.set((before = root), (cluster = byRoot.get(root) ?? { members: [], peak: index }));
      if (byRoot.size > LIMITS.clusters)
        throw new InputError(
          `A map falls into more than ${count(LIMITS.clusters)} clusters, which is the limit. Use a stricter threshold, or a mask.`,
        );
    }
    cluster.members.push(index);
    if (Math.abs(values[index]) > Math.abs(values[cluster.peak])) cluster.peak = index;
  }
  return byRoot.values();
}
