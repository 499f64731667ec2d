import { range } from '../arrays.ts';
import { inner, projectOut } from '../stats/regression.ts';
import { DenseSource, quantise, type DenseShape } from './dense.ts';
import { Engine } from './engine.ts';
import { shufflerOf } from './shuffle.ts';
import { shuffleScores, toUnitLength } from './shuffled-scores.ts';
import { tStatistic } from './statistic.ts';
import type { Model } from './tests/test.ts';

/** Continuous measures of each subject's damage, each to be tested as a voxel is. */
export interface FeatureDesign {
  model: Pick<Model, 'scores' | 'basis' | 'withVolumeFit'>;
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
    const squares = inner(own, own);
    projectOut(own, basis);
    // A second pass removes what rounding left of the first, which matters only where little else is left.
    if (inner(own, own) < 1e-4 * squares) projectOut(own, basis);
    // As for a voxel, a share of 1e-11 left is nothing left.
    quantise(own, 1e9 * squares, values, feature * own.length);
  }
  return values;
}

export function featureShape({ model: { scores, basis }, values }: FeatureDesign): DenseShape {
  const subjects = scores.length;
  return { voxels: values.length / subjects, subjects, effects: 1, nuisance: 0, df: subjects - 1 - basis.length };
}

/** The t of the feature's term in deficit ~ 1 + feature + covariates, with the score's residuals shuffled. */
export function featureSource(design: FeatureDesign): DenseSource {
  const { model } = design;
  const shape = featureShape(design);
  const [shuffle, unshuffled] = [shufflerOf(shape.subjects, design.seed, design.blocks), range(shape.subjects)];
  const source = new DenseSource(shape, tStatistic('t', shape.df, design.tails), [1], (index, [row]) => {
    toUnitLength(projectOut(shuffleScores(model, index === undefined ? unshuffled : shuffle(index), row), model.basis));
  });
  return source.add(design.values);
}

/** Gives each permutation's largest t. */
export const featureEngine = (design: FeatureDesign, source = featureSource(design)): Engine =>
  new Engine(source, { v: [1], clusterP: [], tfce: false, connectivity: 26 });
