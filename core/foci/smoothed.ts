import { range } from '../arrays.ts';
import { runsOf, type Runs } from '../cohort/runs.ts';
import { indicesOf, voxelSize } from '../image/grid.ts';
import type { Region } from '../image/write.ts';
import { SampledAxis } from './sampled-axis.ts';
import { weightsOf, type Sites, type Terms } from './sites.ts';
import { boundsOf, gaussianAt, piecesInRows, Smoother, type Rows } from './smoother.ts';

/**
 * The smoothed lesions. Their weighted sums are smooth too, and the sums of their squares nearly so. So the sums are
 * computed on a coarse lattice, one subject at a time, and then interpolated to the voxels.
 */
export class Smoothed implements Sites {
  private readonly axes: SampledAxis[];
  private readonly tested: Rows;
  private readonly lesions: Rows[];

  constructor(
    private readonly region: Region,
    lesions: Runs[],
    private readonly fwhm: number,
  ) {
    const { grid, voxels } = region;
    this.tested = piecesInRows(runsOf(voxels), grid);
    this.lesions = lesions.map((runs) => piecesInRows(runs, grid));
    this.axes = boundsOf(this.tested).map((bounds, axis) => new SampledAxis(grid, axis, fwhm, bounds));
  }

  /** Computes one candidate exactly from the lesions, without the lattice. */
  at(offset: number): Float64Array {
    const { grid, voxels } = this.region;
    const [x, y, z] = indicesOf(grid, voxels[offset]).map((centre, axis) =>
      Float64Array.from(range(grid.shape[axis]), (index) =>
        gaussianAt((index - centre) * voxelSize(grid)[axis], this.fwhm),
      ),
    );
    const below = new Float64Array(x.length + 1);
    x.forEach((value, i) => (below[i + 1] = below[i] + value));
    return Float64Array.from(this.lesions, (rows) => {
      let total = 0;
      for (let r = 0; r < rows.length; r += 4)
        total += (below[rows[r] + rows[r + 3]] - below[rows[r]]) * y[rows[r + 1]] * z[rows[r + 2]];
      return total;
    });
  }

  scan(terms: Terms, visit: (offset: number, values: Float64Array) => void): void {
    const { tested } = this;
    const [x, y, z] = this.axes;
    const box = this.reduced(terms);
    const [values, line, slice] = [1, x.planes.count, x.planes.count * y.planes.count].map(
      (n) => new Float64Array(n * terms.values),
    );
    for (let r = 0, offset = 0; r < tested.length; r += 4) {
      const newSlice = r === 0 || tested[r + 2] !== tested[r - 2];
      if (newSlice) z.interpolate(slice, box, tested[r + 2]);
      if (newSlice || tested[r + 1] !== tested[r - 3]) y.interpolate(line, slice, tested[r + 1]);
      for (let step = 0; step < tested[r + 3]; step++) {
        x.interpolate(values, line, tested[r] + step);
        visit(offset++, values);
      }
    }
  }

  /** The reduced sums at each point of the lattice. */
  private reduced(terms: Terms): Float64Array {
    const planes = this.axes.map((axis) => axis.planes);
    const [nx, ny, nz] = planes.map(({ count }) => count);
    const [linear, squared] = [terms.linear.length, terms.squared.length];
    const size = linear + squared;
    const smoother = new Smoother(planes, 8 * size * (nx * ny * nz + 1));
    const { spread } = smoother.wasm.run;
    // Each row of the lattice is stored once for each sum, one after another.
    const [sums, weights] = [nx * ny * nz * size, size].map((length) => smoother.wasm.array(Float64Array, length));
    this.lesions.forEach((rows, s) => {
      const { corner, shape, values } = smoother.smooth(rows);
      const [sumsAt, weightsAt, valuesAt] = [sums, weights, values].map(({ byteOffset }) => byteOffset);
      weights.set(weightsOf(terms, s));
      for (let row = 0; row < shape[1] * shape[2]; row++) {
        const latticeRow = corner[1] + (row % shape[1]) + ny * (corner[2] + Math.floor(row / shape[1]));
        const at = sumsAt + 8 * (corner[0] + latticeRow * size * nx);
        spread(at, nx, linear, weightsAt, valuesAt + 8 * row * shape[0], shape[0], 0);
        spread(at + 8 * linear * nx, nx, squared, weightsAt + 8 * linear, valuesAt + 8 * row * shape[0], shape[0], 1);
      }
    });
    const box = new Float64Array(nx * ny * nz * terms.values);
    const [own, values] = [new Float64Array(size), new Float64Array(terms.values)];
    for (let point = 0; point < nx * ny * nz; point++) {
      for (let f = 0, x = point % nx; f < size; f++) own[f] = sums[(point - x) * size + f * nx + x];
      terms.reduce(own, values);
      for (let f = 0; f < values.length; f++) box[point * values.length + f] = values[f];
    }
    return box;
  }
}
