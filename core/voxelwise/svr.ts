import { dot, mean, range, sum } from '../arrays.ts';
import type { Cohort } from '../cohort/assemble.ts';
import type { Runs } from '../cohort/runs.ts';
import { sharedVoxels } from '../cohort/shared-voxels.ts';
import { sumOverPatches, type Walk } from '../cohort/walk.ts';
import type { Design } from '../permute/lesion-engine.ts';
import { shufflerOf } from '../permute/shuffle.ts';
import { svrFitter } from '../permute/tests/svr.ts';
import type { SvrModel } from '../permute/tests/test.ts';
import { STREAM } from '../random.ts';
import type { Sample } from '../sample/sample.ts';
import { foldsOf } from '../stats/accuracy.ts';
import { coefficientsOf, inner } from '../stats/regression.ts';
import { scaleTargets, Svr } from '../stats/svr.ts';
import { Wasm } from '../wasm/wasm.ts';
import type { ResolvedOptions } from './options.ts';
import type { Search } from './search.ts';

export const SVR_DEFAULTS = { svrCost: 30, svrGamma: 5, svrEpsilon: 0.1 };
/** The kernel grows with the square of this, and so does each permutation's time. */
export const MOST_SVR_SUBJECTS = 1500;
const STANDARDISING_SHUFFLES = 1000;

/** exp(−γ‖x − x′‖²), where x is a whole lesion divided by the root of its volume. */
export function svrKernel(lesions: Runs[], volumes: number[], gamma: number): Float64Array {
  const n = lesions.length;
  const [shared, kernel] = [sharedVoxels(lesions), new Float64Array(n * n).fill(1)];
  for (let a = 0; a < n; a++) {
    for (let b = 0; b < a; b++) {
      const product = shared[a * n + b] / Math.sqrt(volumes[a] * volumes[b]) || 0;
      const distance = Math.sign(volumes[a]) + Math.sign(volumes[b]) - 2 * product;
      kernel[a * n + b] = kernel[b * n + a] = Math.exp(-gamma * distance);
    }
  }
  return kernel;
}

/** β's mean and spread differ from voxel to voxel, so they are measured in shuffles of their own. */
export function svrModelOf(
  { lesions }: Cohort,
  { model, volumes, groups }: Search,
  walk: Walk,
  options: ResolvedOptions,
  kernel?: Float64Array,
): SvrModel {
  const n = lesions.length;
  const { svrCost: cost, svrGamma, svrEpsilon: epsilon } = { ...SVR_DEFAULTS, ...options };
  const settings = { cost, epsilon, kernel: kernel ?? svrKernel(lesions, volumes, svrGamma) };
  const [fit, shuffle] = [svrFitter(model, settings), shufflerOf(n, options.seed, groups, STREAM.standardising)];
  const draws = range(STANDARDISING_SHUFFLES).map((index) => fit(shuffle(index)).slice());
  const meanAlpha = Float64Array.from(range(n), (s) => mean(draws.map((alpha) => alpha[s])));
  const deviations = range(n).map((s) =>
    Float64Array.from(draws, (alpha) => (alpha[s] - meanAlpha[s]) * model.lesionValues[s]),
  );
  const covariance = deviations.map(() => new Float64Array(n));
  for (let a = 0; a < n; a++)
    for (let b = 0; b <= a; b++)
      covariance[a][b] = covariance[b][a] = inner(deviations[a], deviations[b]) / (draws.length - 1);
  const variances = quadraticOverPatches(walk, covariance);
  const least = 1e-11 * sum(covariance.map((row, s) => row[s]));
  return {
    ...settings,
    meanAlpha,
    constants: variances.map((variance) => (variance > least ? 1 / Math.sqrt(variance) : 0)),
  };
}

/** xᵀCx for each patch's lesion column x, by keeping Cx as the walk adds and removes subjects. */
function quadraticOverPatches({ subjects, steps, reached }: Walk, matrix: Float64Array[]): Float64Array {
  const wasm = new Wasm((8 * subjects + 64) * (subjects + 1));
  const [rowsAt, signsAt] = [matrix.map((row) => wasm.copy(row)), wasm.copy(Float64Array.of(1, -1))];
  const product = wasm.array(Float64Array, subjects);
  const values = new Float64Array(reached.length);
  for (let p = 0, step = 0, total = 0; p < values.length; p++) {
    for (; step < reached[p]; step++) {
      const subject = steps[step] >> 1;
      const leaves = steps[step] & 1;
      total += (leaves ? -2 : 2) * product[subject] + matrix[subject][subject];
      wasm.run.spread(product.byteOffset, 0, 1, signsAt + 8 * leaves, rowsAt[subject], subjects, 0);
    }
    values[p] = total;
  }
  return values;
}

export interface SvrOutcome {
  /** By patch. */
  beta: Float64Array;
  /** Cross-validated, in the score's own units. */
  predicted: number[];
  baseline: number[];
}

export function svrOutcomeOf({ model, walk, seed }: Design, sample: Sample): SvrOutcome {
  const svr = model.svr as SvrModel;
  const everyone = range(walk.subjects);
  const alpha = svrFitter(model, svr)(everyone);
  const outcome: SvrOutcome = {
    beta: sumOverPatches(
      walk,
      alpha.map((value, s) => value * model.lesionValues[s]),
    ),
    predicted: [],
    baseline: [],
  };
  const sign = sample.score.deficit === 'high' ? 1 : -1;
  const folds = foldsOf(everyone.length, seed);
  for (const fold of new Set(folds)) {
    const training = everyone.filter((s) => folds[s] !== fold);
    const own = (values: ArrayLike<number>): number[] => training.map((s) => values[s]);
    const line = coefficientsOf(model.basis.map(own), own(sample.score.values));
    const baselineOf = (s: number): number =>
      dot(
        line,
        model.basis.map((column) => column[s]),
      );
    const rowOf = (s: number): number[] => own(svr.kernel.subarray(s * everyone.length));
    const targets = Float64Array.from(training, (s) => sign * (sample.score.values[s] - baselineOf(s)));
    const factor = scaleTargets(targets);
    const kernel = new Float64Array(training.length ** 2);
    training.forEach((s, row) => kernel.set(rowOf(s), row * training.length));
    const solver = new Svr(kernel, svr);
    const bias = solver.fit(targets);
    for (const s of everyone.filter((subject) => folds[subject] === fold)) {
      outcome.baseline[s] = baselineOf(s);
      outcome.predicted[s] = baselineOf(s) + (factor && (sign * (dot(solver.alpha, rowOf(s)) + bias)) / factor);
    }
  }
  return outcome;
}
