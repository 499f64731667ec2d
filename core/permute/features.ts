import { range } from '../arrays.ts';
import { inner, projectOut } from '../stats/regression.ts';
import { DenseSource, quantise, type DenseShape } from './dense.ts';
import { Engine } from './engine.ts';
import { shufflerOf } from './shuffle.ts';
import { shuffleScores, toUnitLength } from './shuffled-scores.ts';
import { tStatistic } from './statistic.ts';
import type { Model } from './tests/test.ts';

/** Continuous measures of each subject's damage. Each is tested in the same way as a voxel. */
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
    // A second projection removes the rounding error of the first. That matters only if the covariates explain nearly
    // all of the feature.
    if (inner(own, own) < 1e-4 * squares) projectOut(own, basis);
    // As for a voxel, a feature with less than 1e-11 of its sum of squares left is treated as constant.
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
