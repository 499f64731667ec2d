import { Wasm } from '../wasm/wasm.ts';

/** Each centre's feature for each subject, in WebAssembly's memory, where products with it are quick. */
export class FeatureMatrix {
  readonly features: number;
  private readonly wasm: Wasm;
  private readonly values: Float32Array;
  private readonly stride: number;
  private readonly vector: Float64Array;
  private readonly products: Float64Array;

  /** `values` holds one feature after another. */
  constructor(
    values: Float32Array,
    readonly subjects: number,
  ) {
    this.features = values.length / subjects;
    this.stride = 4 * Math.ceil(subjects / 4);
    this.wasm = new Wasm((4 * this.stride + 8) * this.features + 8 * this.stride);
    this.values = this.wasm.array(Float32Array, this.stride * this.features);
    this.vector = this.wasm.array(Float64Array, this.stride);
    this.products = this.wasm.array(Float64Array, this.features);
    for (let j = 0; j < this.features; j++)
      this.values.set(values.subarray(j * subjects, (j + 1) * subjects), j * this.stride);
  }

  feature(j: number): Float32Array {
    return this.values.subarray(j * this.stride, j * this.stride + this.subjects);
  }

  /** Each feature's product with a vector. Valid until the next call. */
  times(vector: Float64Array): Float64Array {
    this.vector.set(vector);
    this.wasm.run.dots(
      this.values.byteOffset,
      this.features,
      this.stride,
      this.vector.byteOffset,
      this.products.byteOffset,
    );
    return this.products;
  }

  /** Each feature's sum of squares, with a weight for each subject. */
  squares(weights: Float64Array): Float64Array {
    const { values, stride, subjects } = this;
    const sums = new Float64Array(this.features);
    for (let j = 0; j < sums.length; j++) {
      let total = 0;
      for (let s = 0, at = j * stride; s < subjects; s++) total += weights[s] * values[at + s] * values[at + s];
      sums[j] = total;
    }
    return sums;
  }

  /** For each subject, the sum of the features with these weights. */
  combine(weights: Float64Array): Float64Array {
    const { values, features, stride, products, vector } = this;
    products.set(weights);
    this.wasm.run.weightedSum(values.byteOffset, features, stride, products.byteOffset, vector.byteOffset);
    return vector.slice(0, this.subjects);
  }
}
