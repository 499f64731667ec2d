import { countBelow } from '../arrays.ts';
import { RunSweep, type Runs } from '../cohort/runs.ts';
import type { Region } from '../image/write.ts';

/** The weighted sums over subjects that are needed for every candidate x. */
export interface Terms {
  /** The sums are Σ aᵢ·xᵢ for each of these, and then Σ aᵢ·xᵢ² for each of `squared`. */
  linear: Float64Array[];
  squared: Float64Array[];
  /** How many values `reduce` makes of the sums. Each must be linear or quadratic in x, so that it can be interpolated. */
  values: number;
  reduce(sums: Float64Array, values: Float64Array): void;
}

/**
 * The lesions smoothed at one width, which give a candidate for each tested voxel. Only sums of the candidates are ever
 * stored.
 */
export interface Sites {
  /** Visits every voxel of the region in order, with its reduced sums. */
  scan(terms: Terms, visit: (index: number, values: Float64Array) => void): void;
  /** One candidate's value in each subject. */
  at(index: number): Float64Array;
}

/** Each subject's weight in every sum. */
export const weightsOf = ({ linear, squared }: Terms, subject: number): Float64Array =>
  Float64Array.from([...linear, ...squared], (weights) => weights[subject]);

/** Voxels of the grid that are taken at a time. */
const WINDOW = 1 << 12;

/**
 * The unsmoothed lesions. A value of 0 or 1 equals its square, so each sum is a running sum that changes only where a
 * run starts or ends.
 */
export function unsmoothed({ voxels }: Region, lesions: Runs[]): Sites {
  return {
    at: (index) => Float64Array.from(lesions, (runs) => countBelow(runs, voxels[index] + 1) % 2),
    scan(terms, visit) {
      const weights = lesions.map((_, s) => weightsOf(terms, s));
      const size = weights[0].length;
      const [sums, values] = [new Float64Array(size), new Float64Array(terms.values)];
      const changes = new Float64Array(WINDOW * size);
      const sweep = new RunSweep(lesions);
      for (let index = 0; index < voxels.length;) {
        const first = voxels[index];
        sweep.advance(first + WINDOW, (runs, from, to, s) => {
          const own = weights[s];
          for (let r = from; r < to; r++) {
            const at = Math.max(0, runs[r] - first) * size;
            for (let f = 0, sign = 1 - 2 * (r & 1); f < size; f++) changes[at + f] += sign * own[f];
          }
        });
        for (let step = 0; step < WINDOW; step++) {
          for (let f = 0; f < size; f++) sums[f] += changes[step * size + f];
          if (index === voxels.length || voxels[index] !== first + step) continue;
          terms.reduce(sums, values);
          visit(index++, values);
        }
        changes.fill(0);
      }
    },
  };
}
