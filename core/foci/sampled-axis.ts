import { range } from '../arrays.ts';
import { voxelSize, type Grid } from '../image/grid.ts';
import { planesAt, type Planes } from './smoother.ts';

/** Planes in each interpolation. */
const TAPS = 8;
/** The least number of planes within one FWHM. */
const PLANES_A_WIDTH = 4;
/** A Gaussian is cut off at this many FWHM, where it is 0.000015 of its height. */
const REACH = 2;

/** One axis of a lattice on which smoothed lesions are sampled: how voxels are smoothed onto its planes, and interpolated from them. */
export class SampledAxis {
  readonly planes: Planes;
  private readonly least: number;
  private readonly step: number;
  private readonly lagrange: Float64Array[];

  /** The lattice serves the indices from `least` to `greatest`, and may reach beyond the grid. */
  constructor(grid: Grid, axis: number, fwhm: number, [least, greatest]: [number, number]) {
    // The small addition allows for the single precision of headers.
    const step = (this.step = Math.max(1, Math.floor(fwhm / PLANES_A_WIDTH / voxelSize(grid)[axis] + 1e-3)));
    const taps = step === 1 ? 1 : TAPS;
    const before = (taps - 1) >> 1;
    this.least = least - (least % step);
    const indices = range(Math.floor((greatest - this.least) / step) + taps).map(
      (plane) => this.least + (plane - before) * step,
    );
    this.planes = planesAt(Float64Array.from(indices), grid, axis, fwhm, REACH);
    this.lagrange = range(step).map((offset) =>
      Float64Array.from(range(taps), (tap) =>
        range(taps).reduce(
          (w, other) => (other === tap ? w : (w * (before + offset / step - other)) / (tap - other)),
          1,
        ),
      ),
    );
  }

  /**
   * Interpolates the values at a voxel index into `target`. `source` holds the same number of values for each plane.
   */
  interpolate(target: Float64Array, source: Float64Array, index: number): void {
    const { length } = target;
    const weights = this.lagrange[(index - this.least) % this.step];
    const first = Math.floor((index - this.least) / this.step) * length;
    for (let i = 0; i < length; i++) {
      let value = 0;
      for (let tap = 0, at = first + i; tap < weights.length; tap++, at += length) value += weights[tap] * source[at];
      target[i] = value;
    }
  }
}
