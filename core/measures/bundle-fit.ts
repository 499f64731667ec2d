// A model of the deficit from the square roots of the shares that are cut. docs/methods.md defines it.
import { dot, range } from '../arrays.ts';
import { adjust } from '../sample/adjust.ts';
import { eventsAmong, predictorOf, type PredictionDesign, type Predictor } from '../sample/cross-validation.ts';
import { designAmong } from '../sample/design.ts';
import { isConstant, residualsOf } from '../stats/regression.ts';
import { fitLogisticRidge, fitRidge } from '../stats/ridge.ts';

export interface BundleTraining {
  design: PredictionDesign;
  /** By bundle and subject. */
  shares: Float64Array[];
}

export interface BundleFit extends Predictor {
  weights: Float64Array;
}

/** The deficit that the bundles add, for one subject's shares. */
export const deficitOfShares = (weights: ArrayLike<number>, shares: number[]): number =>
  dot(weights, shares.map(Math.sqrt));

export function fitBundles({ shares, design }: BundleTraining, subjects: number[]): BundleFit {
  const own = (values: ArrayLike<number>): number[] => subjects.map((s) => values[s]);
  const { basis } = adjust(designAmong(design, subjects));
  const varying = range(shares.length).filter((b) => !isConstant(own(shares[b])));
  const features = varying.map((b) => residualsOf(own(shares[b]).map(Math.sqrt), basis));
  const fitted =
    design.scale === 'logistic'
      ? fitLogisticRidge(features, basis, eventsAmong(design, subjects))
      : fitRidge(features, residualsOf(own(design.deficit), basis), subjects.length - basis.length);
  const weights = new Float64Array(shares.length);
  varying.forEach((b, k) => (weights[b] = fitted[k]));
  const added = design.deficit.map((_, s) =>
    deficitOfShares(
      weights,
      shares.map((bundle) => bundle[s]),
    ),
  );
  return { weights, ...predictorOf(design, subjects, added) };
}
