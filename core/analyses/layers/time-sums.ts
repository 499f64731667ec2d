import { range } from '../../arrays.ts';
import type { Files } from '../../files/files.ts';
import { streamSeries } from '../../image/series.ts';
import type { Region } from '../../image/write.ts';

/**
 * The sums that a regression needs of one voxel's series. The first value is subtracted from all, to avoid a loss of
 * precision.
 */
export interface TimeSums {
  mean: number;
  squares: number;
  /** The sum of each value times the one before it. */
  lagged: number;
  /** Its product with each of the columns. */
  products: Float64Array;
}

/** The number of sums that are held at once. If the voxels need more, the file is read several times. */
const MOST_SUMS = 40e6;

export async function sumOverTime(
  files: Files,
  name: string,
  { grid, voxels: all }: Region,
  columns: Float64Array[],
  give: (voxel: number, sums: TimeSums) => void,
): Promise<void> {
  const [width, volumes] = [columns.length, columns[0].length];
  const atOnce = Math.floor(MOST_SUMS / width);
  for (let from = 0; from < all.length; from += atOnce) {
    const voxels = all.subarray(from, from + atOnce);
    const [first, previous, sums, squares, lagged] = range(5).map(() => new Float64Array(voxels.length));
    const products = new Float64Array(voxels.length * width);
    await streamSeries(files, name, { grid, voxels }, 'its own', (values, volume) => {
      if (volume === 0) first.set(values);
      const row = Float64Array.from(columns, (column) => column[volume]);
      for (let i = 0; i < voxels.length; i++) {
        const y = values[i] - first[i];
        lagged[i] += y * previous[i];
        previous[i] = y;
        if (y === 0) continue;
        sums[i] += y;
        squares[i] += y * y;
        for (let k = 0, at = i * width; k < width; k++) products[at + k] += y * row[k];
      }
    });
    voxels.forEach((voxel, i) =>
      give(voxel, {
        mean: first[i] + sums[i] / volumes,
        squares: squares[i],
        lagged: lagged[i],
        products: products.subarray(i * width, (i + 1) * width),
      }),
    );
  }
}

/** The sum of squares that is left once these orthonormal products are taken out; 0 if that is only rounding. */
export function unexplained({ squares }: TimeSums, products: Float64Array): number {
  const left = products.reduce((rest, product) => rest - product * product, squares);
  return left > 1e-13 * squares ? left : 0;
}
