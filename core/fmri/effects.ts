import { extent } from '../arrays.ts';
import { imageWarnings } from '../cohort/warnings.ts';
import { fileError, optionError } from '../errors.ts';
import type { Files } from '../files/files.ts';
import { backgroundOf } from '../image/background.ts';
import { readVolume, readVolumeOn } from '../image/read.ts';
import { greysOf, type Underlay } from '../image/underlay.ts';
import type { Region } from '../image/write.ts';
import { significant } from '../text.ts';
import { readMask, regionWith, valuesIn } from './search-region.ts';

/** An effect and its standard error in percent BOLD change, at the voxels that hold data. */
export interface Effects {
  region: Region;
  effect: Float64Array;
  se: Float64Array;
  df: number;
  /** Voxels of the user's mask that hold no data. */
  noData: number;
  /** The mean image, where there is one. */
  underlay?: Underlay;
}

export interface EffectFiles {
  effect: string;
  se?: string;
  variance?: string;
  mean?: string;
  mask?: string;
  df?: number;
  scale: number;
}

export const isPositive = (value: number): boolean => value > 0 && value < Infinity;

export async function readEffects(files: Files, given: EffectFiles, warnings: string[]): Promise<Effects> {
  const spreadName = given.se ?? given.variance;
  if (!spreadName || (given.se && given.variance))
    throw optionError(
      'se',
      'the effect needs either its standard error (--se) or its variance (--variance). Give one.',
    );
  const { grid, header, values: effect } = await readVolume(files, given.effect);
  const whose = `that of ${given.effect}`;
  const spread = await readVolumeOn(files, spreadName, grid, whose);
  const mean = given.mean ? (await readVolumeOn(files, given.mean, grid, whose)).values : undefined;
  warnings.push(
    ...imageWarnings([
      { name: given.effect, warnings: header.warnings },
      { name: spreadName, warnings: spread.header.warnings },
    ]),
  );
  const mask = await readMask(files, given.mask, grid, whose, warnings);
  const [least, greatest] = extent(spread.values);
  // Interpolation can leave small negative values at the edge, which count as no data.
  if (least < -0.05 * greatest)
    throw fileError(
      spreadName,
      `it holds values down to ${significant(least)}, so it is no ${given.se ? 'standard error' : 'variance'}. Check which file is which.`,
    );

  // A constant background that is far below the other values was zero before the image was scaled.
  const [noSpread, noMean] = [spread.values, mean].map((values) => {
    const background = values && backgroundOf(grid, values);
    return background && background < 0.01 * extent(values)[1] ? Math.max(0, background) : 0;
  });
  const region = regionWith(
    grid,
    mask,
    (voxel) =>
      Number.isFinite(effect[voxel]) &&
      isPositive(spread.values[voxel] - noSpread) &&
      (!mean || isPositive(mean[voxel] - noMean)),
  );
  if (region.voxels.length === 0)
    throw fileError(
      spreadName,
      'the mask is empty: no voxel has an effect, and a standard error and mean above zero. Check the files.',
    );
  const factor = (voxel: number): number => given.scale * (mean ? 100 / mean[voxel] : 1);
  const effects: Effects = {
    region,
    effect: valuesIn(region, (voxel) => effect[voxel] * factor(voxel)),
    se: valuesIn(
      region,
      (voxel) => (given.se ? spread.values[voxel] : Math.sqrt(spread.values[voxel])) * factor(voxel),
    ),
    df: given.df ?? Infinity,
    noData: mask ? mask.length - region.voxels.length : 0,
    underlay: mean && { grid, greys: greysOf(mean) },
  };
  warnUnlessPercentages(
    given.effect,
    effects.se,
    mean ? 'Check --mean and --scale.' : 'Give the mean image as --mean.',
    warnings,
  );
  return effects;
}

/** How the effects were brought to percent BOLD change, for a methods paragraph. */
export function scalingSentence({ mean, scale }: { mean?: unknown; scale: number }): string {
  const height = scale === 1 ? '' : ` and multiplied by the regressor's height of ${scale}`;
  return mean
    ? `Effects and standard errors were scaled to percent of each voxel's mean signal${height}.`
    : `Effects and standard errors were taken to be in percent BOLD change as given${height}.`;
}

/** BOLD effects are about one percent, and their standard errors a fraction of that. */
export function warnUnlessPercentages(name: string, se: Float64Array, remedy: string, warnings: string[]): void {
  const stride = Math.ceil(se.length / 5000);
  const sample = se.filter((_, i) => i % stride === 0).sort();
  const typical = sample[sample.length >> 1];
  if (typical > 3 || typical < 0.005)
    warnings.push(
      `${name} cannot be in percent BOLD change, as mu and tau are: its typical standard error is ${significant(typical, 2)}. ${remedy}`,
    );
}
