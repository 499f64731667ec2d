import { inner, projectOut } from '../stats/regression.ts';
import type { Promises } from './audit.ts';
import { DenseSource, quantise, type DenseShape } from './dense.ts';
import { Engine } from './engine.ts';
import { shufflerOf } from './shuffle.ts';
import { tStatistic } from './statistic.ts';
import type { Model } from './tests/test.ts';

/** Continuous measures of each subject's damage, each to be tested as a voxel is. */
export interface FeatureDesign {
  model: Pick<Model, 'scores' | 'basis'>;
  /** From `featureValues`. */
  values: Int32Array;
  tails: number;
  seed: number;
  blocks?: number[];
}

/** The features with the covariates taken out, as the dense kernel takes them. `fill` writes one feature's values. */
export function featureValues(
  features: number,
  { basis }: Pick<Model, 'basis'>,
  fill: (feature: number, values: Float64Array) => void,
): Int32Array {
  const own = new Float64Array(basis[0].length);
  const values = new Int32Array(features * own.length);
  for (let feature = 0; feature < features; feature++) {
    fill(feature, own);
    // As for a voxel, a share of 1e-11 left is nothing left.
    const before = 1e9 * inner(own, own);
    quantise(projectOut(projectOut(own, basis), basis), before, values, feature * own.length);
  }
  return values;
}

export function featureShape({ model: { scores, basis }, values }: FeatureDesign): DenseShape {
  const subjects = scores.length;
  return { voxels: values.length / subjects, subjects, effects: 1, nuisance: 0, df: subjects - 1 - basis.length };
}

/** The largest t of the feature's term in deficit ~ 1 + feature + covariates, with the score's residuals shuffled. */
export function featureEngine(design: FeatureDesign, promises?: Promises): Engine {
  const { scores, basis } = design.model;
  const shape = featureShape(design);
  const shuffle = shufflerOf(scores.length, design.seed, design.blocks);
  const source = new DenseSource(shape, tStatistic('t', shape.df, design.tails), [1], (index, [row]) => {
    const order = index === undefined ? undefined : shuffle(index);
    for (let s = 0; s < row.length; s++) row[s] = scores[order ? order[s] : s];
    const squares = inner(projectOut(row, basis), row);
    const scale = squares > 1e-11 ? 1 / Math.sqrt(squares) : 0;
    for (let s = 0; s < row.length; s++) row[s] *= scale;
  });
  return new Engine(source.add(design.values), { v: [1], clusterP: [], tfce: false, connectivity: 26, promises });
}
