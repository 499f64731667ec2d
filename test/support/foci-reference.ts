// The foci model as docs/methods.md gives it, in plain float64. Nothing here is shared with the product.
import erfc from '@stdlib/math-base-special-erfc';
import { coordinates } from './nifti.ts';
import { residualiser } from './reference.ts';

const total = (values) => values.reduce((a, b) => a + b, 0);
const inner = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);
const logPhi = (z) => Math.log(erfc(-z / Math.SQRT2) / 2);

/** For images with the test affine, whose voxels are 2 mm and whose voxel (10, 5, 3) is at 0 mm. */
export function referenceFoci({ shape, lesions, deficit, covariates = [], least, fwhm }) {
  const n = lesions.length;
  const counts = lesions[0].map((_, voxel) => total(lesions.map((lesion) => lesion[voxel])));
  const tested = counts.flatMap((count, voxel) => (count >= least && n - count >= least ? [voxel] : []));
  const places = tested.map((voxel) => coordinates(shape, voxel));
  const centres = places.filter(([i, j, k]) => i % 2 === 0 && j % 2 === 1 && k % 2 === 1);
  const sigma = fwhm / Math.sqrt(8 * Math.LN2);
  const gaussians = centres.map((centre) =>
    places.map((place) => Math.exp(-total(place.map((x, a) => (2 * (x - centre[a])) ** 2)) / (2 * sigma ** 2))),
  );
  const volumes = lesions.map(total);
  const residual = residualiser(n, [...covariates, volumes, volumes.map(Math.log)]);
  const inMask = lesions.map((lesion) => tested.map((voxel) => 0.008 * lesion[voxel]));
  const raw = gaussians.map((gaussian) => residual(inMask.map((lesion) => inner(lesion, gaussian))));
  const lengths = raw.map((feature) => Math.sqrt(inner(feature, feature)));
  const features = raw.map((feature, j) => feature.map((value) => value / lengths[j]));
  const y = residual(deficit);

  const effects = Array.from({ length: 5 }, () => ({ fit: y.map(() => 0), v: 0.2 * inner(y, y) }));
  const without = (some) => y.map((value, s) => value - total(some.map(({ fit }) => fit[s])));
  for (let sweep = 0, noise = inner(y, y) / n; sweep < 15; sweep++) {
    for (const effect of effects) {
      const r = without(effects.filter((other) => other !== effect));
      const kappa = effect.v / (effect.v + noise);
      const s = Math.sqrt(kappa * noise);
      const z = features.map((feature) => (kappa * inner(feature, r)) / s);
      const logs = z.map((value) => value ** 2 / 2 + logPhi(value));
      const top = Math.max(...logs);
      const mass = total(logs.map((log) => Math.exp(log - top)));
      const pi = logs.map((log) => Math.exp(log - top) / mass);
      const h = logs.map((log) => Math.exp(-log) / Math.sqrt(2 * Math.PI));
      effect.mu = z.map((value, j) => pi[j] * s * (value + h[j]));
      effect.fit = y.map((_, subject) => total(features.map((feature, j) => effect.mu[j] * feature[subject])));
      effect.v = s * s * total(z.map((value, j) => pi[j] * (1 + value ** 2 + value * h[j])));
      effect.logFactor = Math.log((2 * Math.sqrt(1 - kappa) * mass) / z.length) + top;
    }
    const left = without(effects);
    noise = (inner(left, left) + total(effects.map(({ v, fit }) => v - inner(fit, fit)))) / n;
  }
  const kept = effects
    .sort((a, b) => b.logFactor - a.logFactor)
    .filter(({ logFactor }, l) => !l || logFactor > Math.log(10));
  const weights = counts.map(() => 0);
  const ofCentres = lengths.map((length, j) => total(kept.map(({ mu }) => mu[j])) / length);
  tested.forEach(
    (voxel, place) => (weights[voxel] = total(gaussians.map((gaussian, j) => gaussian[place] * ofCentres[j]))),
  );
  return {
    weights,
    effects: kept.length,
    /** The gate's statistic, as a t, with the score's residuals in this order. */
    gate(order) {
      const shuffled = residual(order.map((s) => y[s]));
      const r = Math.max(...features.map((feature) => inner(feature, shuffled))) / Math.sqrt(inner(shuffled, shuffled));
      return r * Math.sqrt((n - 4 - covariates.length) / (1 - r * r));
    },
  };
}
