import type { Region } from '../image/write.ts';
import { Components, type Connectivity } from '../stats/components.ts';

const RADIX_BITS = 11;

/** Patches with a value each, of one sign. */
export class PatchList {
  length = 0;
  patches: Uint32Array;
  heights: Float32Array;
  /**
   * The patches' statistics, for when `heights` holds the numbers of thresholds passed. `sort` does not reorder them.
   */
  readonly statistics: Float64Array;
  private sparePatches: Uint32Array;
  private spareHeights: Float32Array;
  private readonly counts = new Uint32Array(2 ** RADIX_BITS + 1);

  constructor(room: number) {
    [this.patches, this.sparePatches] = [new Uint32Array(room), new Uint32Array(room)];
    [this.heights, this.spareHeights] = [new Float32Array(room), new Float32Array(room)];
    this.statistics = new Float64Array(room);
  }

  push(patch: number, height: number, statistic?: number): void {
    if (statistic !== undefined) this.statistics[this.length] = statistic;
    this.patches[this.length] = patch;
    this.heights[this.length++] = height;
  }

  /** Highest first. A radix sort: positive floats are in the order of their bits. */
  sort(): void {
    const { counts, length } = this;
    const mask = 2 ** RADIX_BITS - 1;
    for (let shift = 0; shift < 32; shift += RADIX_BITS) {
      const { patches, heights, sparePatches, spareHeights } = this;
      const bits = new Int32Array(heights.buffer);
      counts.fill(0);
      for (let i = 0; i < length; i++) counts[((~bits[i] >>> shift) & mask) + 1]++;
      for (let digit = 0; digit < mask; digit++) counts[digit + 1] += counts[digit];
      for (let i = 0; i < length; i++) {
        const to = counts[(~bits[i] >>> shift) & mask]++;
        sparePatches[to] = patches[i];
        spareHeights[to] = heights[i];
      }
      Object.assign(this, {
        patches: sparePatches,
        heights: spareHeights,
        sparePatches: patches,
        spareHeights: heights,
      });
    }
  }
}

/** The spatial statistics of a map that is given by patches. */
export class Enhancer {
  private readonly components: Components;
  /** The region's voxels patch by patch, their cells, and where each patch begins among them. */
  private readonly indices: Uint32Array;
  private readonly cells: Int32Array;
  private readonly firstOf: Uint32Array;
  private readonly cubes: Float64Array;

  constructor(
    region: Region,
    patchOf: Uint32Array,
    patches: number,
    connectivity: Connectivity,
    private readonly extent = 0.5,
  ) {
    this.components = new Components(region, connectivity);
    this.firstOf = new Uint32Array(patches + 1);
    this.indices = new Uint32Array(patchOf.length);
    this.cells = new Int32Array(patchOf.length);
    this.cubes = new Float64Array(patchOf.length + 1);
    const { firstOf, indices, cells, components } = this;
    for (let index = 0; index < patchOf.length; index++) firstOf[patchOf[index]]++;
    for (let patch = 0; patch < patches; patch++) firstOf[patch + 1] += firstOf[patch];
    for (let index = patchOf.length - 1; index >= 0; index--) {
      const at = --firstOf[patchOf[index]];
      indices[at] = index;
      cells[at] = components.cellOf[index];
    }
  }

  /** Raises `largest[k]` to the largest cluster among the patches whose height is above k. */
  largestClusters(list: PatchList, largest: Float64Array, byMass = false): void {
    const { components, cells, firstOf, cubes: masses } = this;
    const { queue, successor } = components;
    let voxels = 0;
    const ends = largest.map((_, stricter) => {
      for (let i = 0; i < list.length; i++) {
        if (list.heights[i] !== largest.length - stricter) continue;
        for (let at = firstOf[list.patches[i]], end = firstOf[list.patches[i] + 1]; at < end; at++) {
          masses[voxels] = list.statistics[i];
          queue[voxels++] = cells[at];
        }
      }
      return voxels;
    });
    components.grow(voxels);
    // A component hands its mass on to the member that next enlarges it.
    if (byMass) for (let m = 0; m < voxels; m++) if (successor[m + 1]) masses[successor[m + 1] - 1] += masses[m];
    const measures = byMass ? masses : queue;
    for (let k = largest.length - 1, member = 0, size = 0; k >= 0; k--) {
      for (const end = ends[largest.length - 1 - k]; member < end; member++) size = Math.max(size, measures[member]);
      largest[k] = Math.max(largest[k], size);
    }
  }

  /**
   * TFCE (Smith and Nichols 2009, equation 1, with H = 2), integrated exactly. A voxel's component keeps its
   * size from the voxel's own height down to that of its successor; below that, the two share their integral.
   * Writes one value for each voxel of the list, highest voxel first, and gives their number.
   */
  tfce(list: PatchList, values: Float64Array): number {
    const { components, cells, firstOf, cubes, extent } = this;
    const { queue, successor } = components;
    list.sort();
    const { patches, heights, length } = list;
    // Entry 0 is the lower limit of the integral. It must be reset, because largestClusters leaves a mass there.
    cubes[0] = 0;
    let voxels = 0;
    for (let i = 0; i < length; i++) {
      const cube = (heights[i] * heights[i] * heights[i]) / 3;
      for (let at = firstOf[patches[i]], end = firstOf[patches[i] + 1]; at < end; at++) {
        queue[voxels++] = cells[at];
        cubes[voxels] = cube;
      }
    }
    components.grow(voxels);
    for (let member = voxels; member >= 1; member--) {
      const next = successor[member];
      const size = queue[member - 1];
      const support = extent === 0.5 ? Math.sqrt(size) : extent === 1 ? size : size ** extent;
      values[member - 1] = (next ? values[next - 1] : 0) + support * (cubes[member] - cubes[next]);
    }
    return voxels;
  }

  /** The indices in the region of the list's voxels, in the list's order. */
  *voxelIndicesOf(list: PatchList): Generator<number> {
    for (const patch of list.patches.subarray(0, list.length))
      yield* this.indices.subarray(this.firstOf[patch], this.firstOf[patch + 1]);
  }
}

/** The v-th largest of values that are not negative, for each v; 0 where there are too few. Overwrites `values`. */
export function vthLargest(values: Float64Array, ascendingV: number[]): number[] {
  const deepest = ascendingV[ascendingV.length - 1];
  let kept = 0;
  for (let i = 0, floor = 0; i < values.length; i++) {
    if (values[i] <= floor) continue;
    values[kept++] = values[i];
    if (kept < 2 * deepest + 64) continue;
    values
      .subarray(0, kept)
      .sort()
      .copyWithin(0, kept - deepest);
    kept = deepest;
    floor = values[0];
  }
  const top = values.subarray(0, kept).sort();
  return ascendingV.map((v) => top[kept - v] ?? 0);
}
