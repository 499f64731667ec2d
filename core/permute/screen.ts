import { extent } from '../arrays.ts';
import { BLOCK, type Walk } from '../cohort/walk.ts';
import { Wasm } from '../wasm/wasm.ts';
import { LANES } from './lanes.ts';

/** In a small cohort the factors within a block differ enough, and the walk is short enough, to weigh each patch by its own. */
const MOST_STEPS_FOR_PATCH_WEIGHTS = 4;
const MOST_SUBJECTS_FOR_PATCH_WEIGHTS = 400;

/** For each block, the largest of a value that every patch has. Padded, since the kernel reads several at a time. */
export function blockMaxima(byPatch: Float64Array): Float64Array {
  const maxima = new Float64Array(byPatch.length / BLOCK + BLOCK);
  for (let p = 0; p < byPatch.length; p++) {
    const block = Math.floor(p / BLOCK);
    if (p % BLOCK === 0 || byPatch[p] > maxima[block]) maxima[block] = byPatch[p];
  }
  return maxima;
}

/** Upper bounds, block by block, on a patch's factor times the sum of some values over its lesioned subjects. */
export class Screen {
  /** Each lane's values, one for each subject, for the caller to fill. */
  readonly values: Float64Array[];
  private readonly factors: number;
  private readonly patchWeights: number;
  private readonly largest: number;
  private readonly bounds: number;
  private readonly rowBytes: number;
  private readonly units: Float64Array;

  /** A factor below zero counts as zero. With `absolute`, the bounds hold for either sign of the sum. */
  constructor(
    private readonly kernel: Wasm & { walk: Walk },
    factors: Float64Array,
    private readonly absolute: boolean,
  ) {
    const { subjects, steps, reached } = kernel.walk;
    const maxima = blockMaxima(factors);
    // The margin keeps the largest fraction below 1 when it is rounded up.
    this.largest = 1.001 * (extent(maxima)[1] || 1e-30);
    this.factors = kernel.copy(
      new Int16Array(maxima.map((factor) => Math.ceil((Math.max(0, factor) / this.largest) * 32768))),
    );
    this.patchWeights =
      steps.length < MOST_STEPS_FOR_PATCH_WEIGHTS * reached.length && subjects <= MOST_SUBJECTS_FOR_PATCH_WEIGHTS
        ? this.patchWeightsOf(factors, maxima)
        : 0;
    const values = kernel.array(Float64Array, LANES * subjects);
    this.values = Array.from({ length: LANES }, (_, lane) => values.subarray(lane * subjects, (lane + 1) * subjects));
    this.rowBytes = 32 * Math.ceil(reached.length / BLOCK / 16);
    this.bounds = kernel.reserve(LANES * this.rowBytes);
    this.units = kernel.array(Float64Array, LANES);
  }

  private patchWeightsOf(factors: Float64Array, maxima: Float64Array): number {
    const { steps, reached, patches } = this.kernel.walk;
    const patchWeights = this.kernel.array(Int16Array, steps.length);
    for (let p = 0; p < patches; p++)
      if (factors[p] > 0) patchWeights[reached[p] - 1] = Math.ceil(64 * (factors[p] / maxima[Math.floor(p / BLOCK)]));
    return patchWeights.byteOffset;
  }

  run(): void {
    this.kernel.run.screen(
      this.values[0].byteOffset,
      this.factors,
      this.patchWeights,
      Number(this.absolute),
      this.bounds,
      this.units.byteOffset,
    );
  }

  /** The address of a lane's bounds. */
  row(lane: number): number {
    return this.bounds + lane * this.rowBytes;
  }

  /** The scale of a lane's bounds: the stored number that stands for 1. */
  unit(lane: number): number {
    return this.units[lane] / this.largest;
  }
}
