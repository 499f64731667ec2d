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
import {
  crossValidated,
  predictFolds,
  predictorOf,
  type CrossValidated,
  type PredictionDesign,
  type Predictor,
} from '../sample/cross-validation.ts';
import { rowOf } from '../sample/design.ts';
import type { Sample } from '../sample/sample.ts';
import { deficitsOf } from '../sample/variables.ts';
import { FOLDS } from '../stats/accuracy.ts';
import { inner } from '../stats/regression.ts';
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

export interface SvrOutcome extends CrossValidated {
  /** By patch. */
  beta: Float64Array;
}

export function svrOutcomeOf({ model, walk, seed }: Design, sample: Sample): SvrOutcome {
  const svr = model.svr as SvrModel;
  const everyone = range(walk.subjects);
  const alpha = svrFitter(model, svr)(everyone);
  const design: PredictionDesign = {
    scale: 'unlimited',
    direction: sample.score.deficit,
    terms: model.basis.map((values) => ({ name: 'basis', role: 'covariate', values: Array.from(values) })),
    deficit: deficitsOf(sample.score),
    volumes: [],
  };
  const fitTo = (training: number[]): Predictor => {
    const { baseline } = predictorOf(design, training, new Float64Array(everyone.length));
    const kernelRow = (s: number): number[] => training.map((other) => svr.kernel[s * everyone.length + other]);
    const targets = Float64Array.from(training, (s) => design.deficit[s] - dot(baseline, rowOf(design, s)));
    const factor = scaleTargets(targets);
    const solver = new Svr(Float64Array.from(training.flatMap(kernelRow)), svr);
    const bias = solver.fit(targets);
    return {
      line: baseline,
      baseline,
      added: everyone.map((s) => factor && (dot(solver.alpha, kernelRow(s)) + bias) / factor),
    };
  };
  const folds = range(Math.min(FOLDS, everyone.length));
  return {
    beta: sumOverPatches(
      walk,
      alpha.map((value, s) => value * model.lesionValues[s]),
    ),
    ...crossValidated(predictFolds(design, (trainings) => trainings.map(fitTo), folds, seed)),
  };
}
