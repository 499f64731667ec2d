import { dot, mean } from '../../arrays.ts';
import { fileError } from '../../errors.ts';
import { basisOf, normalised, residualsOf } from '../../stats/regression.ts';
import { unexplained, type TimeSums } from './time-sums.ts';

/** One voxel's fit, in the units of the data. */
export interface VoxelFit {
  effect: number;
  /** The standard error, assuming white noise. */
  se: number;
  /** The lag-one autocorrelation of the residuals. */
  autocorrelation: number;
}

/** The linear model of a series on the design: an intercept, the other columns, and the regressor of interest. */
export class DesignModel {
  readonly df: number;
  /**
   * The vectors that `fit` needs the series multiplied by: the basis, and then the lagged form of each basis vector.
   */
  readonly columns: Float64Array[];
  private readonly basis: Float64Array[];
  private readonly laggedBasis: number[][];
  /** The length of the regressor after adjusting it for the other columns. */
  private readonly unique: number;

  constructor(name: string, regressor: Float64Array, design: Float64Array[]) {
    const volumes = regressor.length;
    // Columns that depend linearly on the others are dropped, such as a constant, a copy of the regressor, or a column
    // for rest.
    const span = basisOf(volumes, [regressor]);
    const others = design.filter((column) => {
      const rest = residualsOf(column, span);
      return dot(rest, rest) > 1e-10 * dot(column, column) && span.push(normalised(rest));
    });
    this.basis = basisOf(volumes, [...others, regressor]);
    this.df = volumes - this.basis.length;
    if (this.df < 2)
      throw fileError(name, `its columns leave nothing of ${volumes} volumes to estimate the noise from. Give fewer.`);
    this.unique = dot(this.basis[this.basis.length - 1], regressor);
    const neighbours = this.basis.map((column) => column.map((_, t) => (column[t - 1] ?? 0) + (column[t + 1] ?? 0)));
    this.columns = [...this.basis, ...neighbours];
    this.laggedBasis = neighbours.map((shifted) => this.basis.map((column) => dot(shifted, column) / 2));
  }

  /** `products` holds the series' product with each of `columns`. */
  fit(sums: TimeSums, products: Float64Array): VoxelFit {
    const width = this.basis.length;
    const along = products.subarray(0, width);
    const left = unexplained(sums, along);
    const lagged = along.reduce(
      (total, value, k) => total + value * (dot(this.laggedBasis[k], along) - products[width + k]),
      sums.lagged,
    );
    return {
      effect: along[width - 1] / this.unique,
      se: Math.sqrt(left / this.df) / this.unique,
      autocorrelation: left ? lagged / left : 0,
    };
  }

  /**
   * The factor by which AR(1) noise widens the standard error. It is at least 1, since a smaller error would rule out
   * more voxels.
   */
  widening(autocorrelation: number): number {
    let [variance, earlier] = [1, 0];
    for (const weight of this.basis[this.basis.length - 1]) {
      variance += 2 * weight * earlier;
      earlier = autocorrelation * (earlier + weight);
    }
    return Math.sqrt(Math.max(1, variance));
  }
}

/** The median over the brighter voxels, since without a mask the white noise around the head would dilute it. */
export function typicalAutocorrelation(autocorrelations: Float64Array, means: Float64Array): number {
  const level = mean(means) * (1 - 1e-9);
  const bright = autocorrelations.filter((_, index) => means[index] >= level).sort();
  return Math.max(0, bright[bright.length >> 1]);
}
