import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { range } from '../../core/arrays.ts';
import { voxelCount, type Vector } from '../../core/image/grid.ts';
import type { Random } from '../../core/random.ts';

/** A matrix A with A·Aᵀ equal to the Gaussian autocorrelation of this FWHM along a line of n voxels. */
function squareRoot(n: number, fwhm: number): Float64Array {
  const correlations = range(n).map((i) => range(n).map((j) => (i === j ? 1 : 2 ** ((-2 * (i - j) ** 2) / fwhm ** 2))));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(new Matrix(correlations), {
    assumeSymmetric: true,
  });
  return Float64Array.from(
    range(n * n),
    (at) => eigenvectorMatrix.get(Math.floor(at / n), at % n) * Math.sqrt(Math.max(0, realEigenvalues[at % n])),
  );
}

/** Gives a maker of Gaussian fields with unit variance and exactly this smoothness, in voxels, up to the edges. */
export function gaussianFields(shape: Vector, fwhm: Vector, random: Random): () => Float64Array {
  const roots = shape.map((n, axis) => squareRoot(n, fwhm[axis]));
  const size = voxelCount({ shape });
  return () =>
    // Each pass mixes along the fastest axis and makes it the slowest, so three bring the order back.
    roots.reduce(
      (field, root, axis) => {
        const [n, lines] = [shape[axis], size / shape[axis]];
        const mixed = new Float64Array(size);
        for (let line = 0; line < lines; line++) {
          for (let i = 0; i < n; i++) {
            let total = 0;
            for (let j = 0; j < n; j++) total += root[i * n + j] * field[line * n + j];
            mixed[i * lines + line] = total;
          }
        }
        return mixed;
      },
      new Float64Array(size).map(() => random.normal()),
    );
}
