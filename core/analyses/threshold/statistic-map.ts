import { extent } from '../../arrays.ts';
import { imageWarnings } from '../../cohort/assemble.ts';
import { fileError, optionError } from '../../errors.ts';
import type { Files } from '../../files/files.ts';
import { INTENT, type Header } from '../../image/header.ts';
import { readVolume } from '../../image/read.ts';
import type { Region } from '../../image/write.ts';
import { criticalValue, logPOf } from '../../stats/distributions.ts';
import { count, plural, significant } from '../../text.ts';
import type { VoxelTests } from '../parametric.ts';
import { readMask, regionWith, valuesIn } from '../search-region.ts';
import type { ThresholdOptions } from './options.ts';

type Stat = NonNullable<ThresholdOptions['stat']>;

export interface StatisticMap {
  region: Region;
  stat: Stat;
  /** Of the t field behind the map; infinite for a z or p map that is taken as Gaussian. */
  df: number;
  tests: VoxelTests & { statistic: Float64Array };
  /** Voxels of the user's mask that are zero or not finite. */
  leftOut: number;
}

/** Larger than any real statistic; its square is still finite. */
const LARGEST = 1e30;

export async function readStatisticMap(
  files: Files,
  options: ThresholdOptions,
  warnings: string[],
): Promise<StatisticMap> {
  const { map, tails } = options;
  const { header, grid, values } = await readVolume(files, map);
  warnings.push(...imageWarnings([{ name: map, warnings: header.warnings }]));
  const { stat, df } = identify(header, options, warnings);
  const mask = await readMask(files, options.mask, grid, `that of ${map}`, warnings);
  const region = regionWith(grid, mask, (voxel) => values[voxel] !== 0 && Math.abs(values[voxel]) < LARGEST);
  if (region.voxels.length === 0)
    throw fileError(
      map,
      `the mask is empty: every voxel${mask ? ` within ${options.mask}` : ''} is zero or NaN. Check the files.`,
    );
  const leftOut = mask ? mask.length - region.voxels.length : 0;
  if (leftOut)
    warnings.push(
      `${count(leftOut)} of the mask's ${plural(leftOut + region.voxels.length, 'voxel')} are zero or NaN in ${map}, and are left out.${stat === 'p' ? ' If they are p-values rounded to zero, give the z or t map.' : ''}`,
    );
  if (values.includes(Infinity) || values.includes(-Infinity))
    warnings.push(`${map} holds infinite values, which are left out.`);
  const statistic = valuesIn(region, (voxel) => values[voxel]);
  checkValues(map, stat, statistic, warnings);
  const ownDf = stat === 't' ? df : Infinity;
  const tests: StatisticMap['tests'] = {
    statistic,
    logP: statistic.map(stat === 'p' ? Math.log : logPOf(ownDf, tails)),
    tails,
    symbol: stat,
    meaning: { intent: INTENT[stat], df: stat === 't' ? df : undefined },
    critical: (p) => (stat === 'p' ? p : criticalValue(p, ownDf, tails)),
  };
  return { region, stat, df, tests, leftOut };
}

/** The flags win; the NIfTI intent and SPM's description fill in what they leave out. */
function identify(
  { intent, intentParameter, description }: Header,
  options: ThresholdOptions,
  warnings: string[],
): { stat: Stat; df: number } {
  const spm = /SPM\{T_?\[(\d+(?:\.\d+)?)\]\}/.exec(description);
  const declared = (['t', 'z', 'p'] as const).find((stat) => INTENT[stat] === intent) ?? (spm ? 't' : undefined);
  const declaredDf =
    intent === INTENT.t && intentParameter >= 1 && intentParameter <= 1e7
      ? intentParameter
      : Number(spm?.[1]) || undefined;
  const stat = options.stat ?? declared;
  if (!stat) throw optionError('stat', `the header of ${options.map} does not say that it holds z, t or p. Say which.`);
  if (declared && declared !== stat)
    warnings.push(
      `The header of ${options.map} says that it holds ${declared}, but it is read as ${stat}, as --stat says.`,
    );
  if (stat !== 't') return { stat, df: options.df ?? Infinity };
  const df = options.df ?? declaredDf;
  if (!df)
    throw optionError(
      'df',
      `${options.map} is a t map, and its header gives no degrees of freedom. Give them; FEAT keeps them in stats/dof.`,
    );
  if (declaredDf && Math.abs(declaredDf - df) > 0.5)
    warnings.push(
      `The header of ${options.map} gives ${declaredDf} degrees of freedom, but ${df} are used, as --df says.`,
    );
  return { stat, df };
}

function checkValues(name: string, stat: Stat, values: Float64Array, warnings: string[]): void {
  const [least, greatest] = extent(values);
  const thresholded = (why: string): number =>
    warnings.push(
      `${name} looks thresholded already: ${why}. Then the voxels that were removed are not counted, and every threshold here is too lenient. Use the unthresholded map.`,
    );
  if (stat !== 'p') {
    if (values.every((value) => Math.abs(value) > 1)) thresholded('no value lies between −1 and 1');
    else if (least > 0 && values.length >= 500) thresholded('it has no negative values');
    return;
  }
  if (least < 0 || greatest > 1)
    throw fileError(
      name,
      `its values run from ${significant(least)} to ${significant(greatest)}, so they are not p-values. Check --stat.`,
    );
  if (greatest < 0.2) thresholded(`its largest p is ${significant(greatest)}`);
  const share = (test: (p: number) => boolean): number =>
    values.reduce((total, p) => total + Number(test(p)), 0) / values.length;
  if (share((p) => p > 0.99) > Math.max(0.02, 3 * share((p) => p < 0.01)))
    warnings.push(
      `${name} has far more values near 1 than near 0. If it holds 1 − p, as FSL's randomise writes, convert it first.`,
    );
}
