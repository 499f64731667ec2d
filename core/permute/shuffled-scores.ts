import { inner, projectOut } from '../stats/regression.ts';

/**
 * The residuals plus part of the fit on lesion volume, which are permuted together, and the basis that they are then
 * adjusted for again.
 */
export interface WithVolumeFit {
  values: Float64Array;
  nuisance: Float64Array[];
}

/** Writes the scores of one shuffle into `target`: centred, and of unit length. */
export function shuffleScores(
  { scores, withVolumeFit }: { scores: Float64Array; withVolumeFit?: WithVolumeFit },
  order: ArrayLike<number>,
  target: Float64Array,
): Float64Array {
  const from = withVolumeFit?.values ?? scores;
  for (let s = 0; s < target.length; s++) target[s] = from[order[s]];
  return withVolumeFit ? toUnitLength(projectOut(target, withVolumeFit.nuisance)) : target;
}

/** Scales the values to unit length, in place. Values that are only rounding error become zero. */
export function toUnitLength(values: Float64Array): Float64Array {
  const squares = inner(values, values);
  const scale = squares > 1e-11 ? 1 / Math.sqrt(squares) : 0;
  for (let s = 0; s < values.length; s++) values[s] *= scale;
  return values;
}
