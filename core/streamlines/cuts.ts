import { sum } from '../arrays.ts';
import { overlapOf } from '../cohort/patches.ts';
import type { Runs } from '../cohort/runs.ts';
import { InputError } from '../errors.ts';
import { voxelCount, type Grid } from '../image/grid.ts';
import { LIMITS } from '../limits.ts';
import { count } from '../text.ts';
import { voxelTracer } from './voxels.ts';

const BLOCK_STREAMLINES = 4096;

/**
 * Finds which streamlines each lesion cuts, as they stream past. A *pattern* has a bit for each lesion. Each lesioned
 * voxel has one, and a streamline's is the union of those on its way.
 */
export class Cutter {
  private readonly trace: (points: Float32Array) => Uint32Array;
  /** The number of 32-bit words in one pattern, which is a multiple of four. */
  private readonly words: number;
  /** For each voxel of the grid, its row of `patterns`; 0 where nobody is lesioned. */
  private readonly rowOf: Uint32Array;
  private readonly patterns: Int32Array;
  /** The streamlines' patterns, in blocks, so that nothing is copied as they grow. */
  private readonly blocks: Int32Array[] = [];
  private streamlines = 0;

  constructor(
    grid: Grid,
    private readonly lesions: Runs[],
  ) {
    const { voxels } = overlapOf(grid, lesions);
    this.checkBits(voxels.length, 'lesioned voxels', 'Resample to larger voxels.');
    this.trace = voxelTracer(grid);
    this.words = 4 * Math.ceil(lesions.length / 128);
    this.rowOf = new Uint32Array(voxelCount(grid));
    for (let v = 0; v < voxels.length; v++) this.rowOf[voxels[v]] = v + 1;
    this.patterns = this.voxelPatterns(voxels.length);
  }

  /** Each run flips its lesion's bit at its first row and after its last, and the flips are then added up. */
  private voxelPatterns(voxels: number): Int32Array {
    const { words, rowOf } = this;
    const patterns = new Int32Array((voxels + 2) * words);
    this.lesions.forEach((runs, lesion) => {
      for (let r = 0; r < runs.length; r += 2) {
        const first = rowOf[runs[r]];
        patterns[first * words + (lesion >> 5)] ^= 1 << lesion;
        patterns[(first + runs[r + 1] - runs[r]) * words + (lesion >> 5)] ^= 1 << lesion;
      }
    });
    for (let at = words; at < patterns.length; at++) patterns[at] ^= patterns[at - words];
    return patterns;
  }

  /** The next streamline, in world millimetres. */
  add(points: Float32Array): void {
    const { words, rowOf, patterns, blocks } = this;
    this.checkBits(this.streamlines + 1, 'streamlines', 'Keep a sample of the streamlines.');
    const start = (this.streamlines++ % BLOCK_STREAMLINES) * words;
    if (start === 0) blocks.push(new Int32Array(BLOCK_STREAMLINES * words));
    const block = blocks[blocks.length - 1];
    // The voxels' list is used again for their rows. All are looked up first, so that the waits for memory overlap.
    const rows = this.trace(points);
    let size = 0;
    for (let v = 0; v < rows.length; v++) {
      rows[size] = rowOf[rows[v]] * words;
      size += Number(rows[size] !== 0);
    }
    for (let w = 0; w < words; w += 4) {
      let [a, b, c, d] = [0, 0, 0, 0];
      for (let r = 0; r < size; r++) {
        const at = (rows[r] + w) | 0;
        a |= patterns[at];
        b |= patterns[at + 1];
        c |= patterns[at + 2];
        d |= patterns[at + 3];
      }
      block[start + w] = a;
      block[start + w + 1] = b;
      block[start + w + 2] = c;
      block[start + w + 3] = d;
    }
  }

  /** For each lesion, the streamlines that it cuts, as runs of their numbers. */
  finish(): Runs[] {
    const sizes = this.countBounds();
    if (sum(sizes) / 2 > LIMITS.cutRuns)
      throw new InputError(
        `The lesions cut ${count(sum(sizes) / 2)} runs of streamlines in all; the limit is ${count(LIMITS.cutRuns)}. Keep a sample of the streamlines.`,
      );
    const cuts = Array.from(sizes, (size) => new Uint32Array(size));
    this.countBounds(cuts);
    return cuts;
  }

  /**
   * A run starts or ends wherever a streamline's bit differs from that of the one before. Those bounds are written to
   * `cuts`, if it is given.
   */
  private countBounds(cuts?: Runs[]): Uint32Array {
    const { words, blocks, streamlines } = this;
    const sizes = new Uint32Array(this.lesions.length);
    const before = new Int32Array(words);
    for (let s = 0; s <= streamlines; s++) {
      const block = blocks[Math.floor(s / BLOCK_STREAMLINES)];
      for (let w = 0; w < words; w++) {
        const word = s < streamlines ? block[(s % BLOCK_STREAMLINES) * words + w] : 0;
        for (let bits = word ^ before[w]; bits; bits &= bits - 1) {
          const lesion = 32 * w + 31 - Math.clz32(bits & -bits);
          if (cuts) cuts[lesion][sizes[lesion]] = s;
          sizes[lesion]++;
        }
        before[w] = word;
      }
    }
    return sizes;
  }

  private checkBits(rows: number, things: string, remedy: string): void {
    if (rows * this.lesions.length > LIMITS.lesionMatrixBits)
      throw new InputError(
        `${count(rows)} ${things} times ${count(this.lesions.length)} subjects is past the limit of ${count(LIMITS.lesionMatrixBits)}. ${remedy}`,
      );
  }
}
