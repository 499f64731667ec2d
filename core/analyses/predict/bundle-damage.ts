import { countBelow, sum } from '../../arrays.ts';
import type { Placed } from '../../cohort/assemble.ts';
import { alignRuns, appendRun, forEachRow, type Runs } from '../../cohort/runs.ts';
import { optionError } from '../../errors.ts';
import type { Digest } from '../../files/digests.ts';
import type { Files } from '../../files/files.ts';
import { isTractogram } from '../../files/names.ts';
import { latticeAlignment } from '../../image/align.ts';
import { AXES, compose, invert, transform, vector, voxelSize, type Grid } from '../../image/grid.ts';
import { nearestVoxel } from '../../image/sample.ts';
import { deficitOfShares } from '../../measures/bundle-fit.ts';
import type { BundleModel } from '../../measures/bundle-model.ts';
import { bundleMeasures } from '../../measures/measures.ts';
import { cutLesions } from '../../streamlines/cut-lesions.ts';
import { findTractograms } from '../../streamlines/find.ts';
import { listSome, quote, shortened } from '../../text.ts';
import type { Damage } from './model.ts';

/** A lesion on the model's grid, each of whose voxels takes the value of the lesion's nearest. */
function onGrid({ grid, runs }: Placed, to: Grid): Runs {
  const alignment = latticeAlignment(grid, to);
  if (alignment) return alignRuns(runs, grid, to, alignment);
  const toIndices = compose(invert(to.affine), grid.affine);
  const [low, high] = [vector(() => Infinity), vector(() => -Infinity)];
  forEachRow(runs, grid, ([i, j, k], length) => {
    for (const at of [i, i + length - 1].map((end) => transform(toIndices, [end, j, k])))
      for (const axis of AXES)
        [low[axis], high[axis]] = [Math.min(low[axis], at[axis]), Math.max(high[axis], at[axis])];
  });
  const reach = Math.max(...voxelSize(grid)) / Math.min(...voxelSize(to));
  const first = vector((axis) => Math.max(0, Math.floor(low[axis] - reach)));
  const last = vector((axis) => Math.min(to.shape[axis] - 1, Math.ceil(high[axis] + reach)));
  const nearest = nearestVoxel(grid, to);
  const sampled: number[] = [];
  for (let k = first[2]; k <= last[2]; k++)
    for (let j = first[1]; j <= last[1]; j++)
      for (let i = first[0], voxel = i + to.shape[0] * (j + to.shape[1] * k); i <= last[0]; i++, voxel++)
        if (countBelow(runs, nearest(i, j, k) + 0.5) % 2) appendRun(sampled, voxel, voxel + 1);
  return Uint32Array.from(sampled);
}

export function tractogramsFor({ tractogram }: BundleModel, files: Files, given?: string[]): string[] {
  const names = files.list.map(({ name }) => name);
  if (!given && !names.some(isTractogram))
    throw optionError(
      'streamlines',
      `the model needs the tractogram that it was fitted with, ${quote(tractogram.name)}. Add it.`,
    );
  return findTractograms('streamlines', names, given);
}

/** Applies a model of bundles, with the very tractogram that it was fitted with. */
export async function bundleDamage(
  model: BundleModel,
  lesions: Placed[],
  files: Files,
  given?: string[],
): Promise<{ damage: Damage[]; inputs: Digest[] }> {
  const { grid, mask, tractogram, bundles } = model;
  const cut = await cutLesions(files, tractogramsFor(model, files, given), {
    grid,
    lesions: lesions.map((lesion) => onGrid(lesion, grid)),
    searched: mask && Uint32Array.from(mask),
  });
  if (cut.sha256 !== tractogram.sha256)
    throw optionError(
      'streamlines',
      `this is not the tractogram that the model was fitted with. Give ${quote(tractogram.name)}, whose SHA-256 is ${shortened(tractogram.sha256, 64)}.`,
    );
  const shares = new Map(bundleMeasures(cut.cuts, cut).map(({ name, values }) => [name, values]));
  const lacking = bundles.filter(({ name }) => !shares.has(name)).map(({ name }) => quote(name));
  if (lacking.length)
    throw optionError(
      'streamlines',
      `the model needs the bundles ${listSome(lacking, 3)}. Give the files under the names that they had, and a TT with its .txt.`,
    );
  const weights = bundles.map(({ weight }) => weight);
  const damage = lesions.map((_, s) => {
    const own = bundles.map(({ name }) => (shares.get(name) as ArrayLike<number>)[s]);
    return {
      deficit: deficitOfShares(weights, own),
      outside: sum(own.filter((__, b) => !bundles[b].seen)) / sum(own) || 0,
    };
  });
  return { damage, inputs: cut.inputs };
}
