import { batchesOf, extent } from '../arrays.ts';
import { Wasm } from '../wasm/wasm.ts';

/** The number of vectors that are multiplied in one pass over the matrix. */
export const BATCH = 8;
/**
 * A value below this share of its feature's largest is lost in rounding, and is dropped. That holds for all values far
 * from a lesion.
 */
const NEGLIGIBLE = 2 ** -24;

/** The sparse matrix of each centre's feature for each subject. Its products are computed in WebAssembly. */
export class FeatureMatrix {
  readonly features: number;
  private readonly wasm: Wasm;
  /** The layout is that of core/wasm/assembly/dots.ts. */
  private readonly starts: Uint32Array;
  private readonly values: Float32Array;
  private readonly columns: Uint16Array;
  private readonly bySubject: Float64Array;
  private readonly byFeature: Float64Array;

  /** `all` holds one feature after another. */
  constructor(
    private readonly all: Float32Array,
    readonly subjects: number,
  ) {
    const features = (this.features = all.length / subjects);
    const wasm = (this.wasm = new Wasm(6 * all.length + 8 * (BATCH + 1) * (subjects + features)));
    const starts = (this.starts = wasm.array(Uint32Array, features + 1));
    const values = (this.values = wasm.array(Float32Array, all.length));
    const columns = (this.columns = wasm.array(Uint16Array, all.length));
    this.bySubject = wasm.array(Float64Array, BATCH * subjects);
    this.byFeature = wasm.array(Float64Array, BATCH * features);
    for (let j = 0, entry = 0; j < features; starts[++j] = entry) {
      const feature = this.feature(j);
      const least = NEGLIGIBLE * extent(feature)[1];
      for (let s = 0; s < subjects; s++) {
        if (feature[s] <= least) continue;
        values[entry] = feature[s];
        columns[entry++] = s;
      }
    }
  }

  feature(j: number): Float32Array {
    return this.all.subarray(j * this.subjects, (j + 1) * this.subjects);
  }

  /** Each feature's product with each vector. */
  times(vectors: Float64Array[]): Float64Array[] {
    return this.inBatches('dots', vectors, this.bySubject, this.byFeature);
  }

  /** For each set of weights, each subject's sum of the features. */
  combine(weights: Float64Array[]): Float64Array[] {
    return this.inBatches('weightedSums', weights, this.byFeature, this.bySubject);
  }

  /** Each feature's sum of squares, with a weight for each subject. */
  squares(weights: Float64Array): Float64Array {
    const { starts, values, columns } = this;
    const sums = new Float64Array(this.features);
    for (let j = 0; j < sums.length; j++) {
      let total = 0;
      for (let entry = starts[j]; entry < starts[j + 1]; entry++)
        total += weights[columns[entry]] * values[entry] * values[entry];
      sums[j] = total;
    }
    return sums;
  }

  private inBatches(
    kernel: 'dots' | 'weightedSums',
    vectors: Float64Array[],
    input: Float64Array,
    output: Float64Array,
  ): Float64Array[] {
    const { starts, values, columns, bySubject, byFeature } = this;
    const addresses = [values, columns, bySubject, byFeature].map(({ byteOffset }) => byteOffset);
    return batchesOf(vectors, BATCH).flatMap((batch) => {
      input.fill(0);
      output.fill(0);
      batch.forEach((vector, v) => {
        for (let i = 0; i < vector.length; i++) input[BATCH * i + v] = vector[i];
      });
      this.wasm.run[kernel](starts.byteOffset, this.features, ...addresses);
      return batch.map((_, v) => {
        const result = new Float64Array(output.length / BATCH);
        for (let i = 0; i < result.length; i++) result[i] = output[BATCH * i + v];
        return result;
      });
    });
  }
}
