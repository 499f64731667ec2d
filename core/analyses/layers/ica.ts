import { dot, extent, range } from '../../arrays.ts';
import { imageWarnings } from '../../cohort/warnings.ts';
import { fileError, optionError } from '../../errors.ts';
import type { Files } from '../../files/files.ts';
import { isPositive, warnUnlessPercentages, type Effects } from '../../fmri/effects.ts';
import { readMask, regionWith, valuesIn } from '../../fmri/search-region.ts';
import { voxelCount } from '../../image/grid.ts';
import { readHeader, refuseLargeGrid } from '../../image/read.ts';
import { greysOf } from '../../image/underlay.ts';
import type { Region } from '../../image/write.ts';
import { basisOf, centred, collinearColumns, correlation, isConstant } from '../../stats/regression.ts';
import { readMatrix } from '../../table/matrix.ts';
import { fixed, listSome } from '../../text.ts';
import { DesignModel, typicalAutocorrelation } from './design-model.ts';
import type { LayersOptions } from './options.ts';
import { sumOverTime, unexplained } from './time-sums.ts';

/** The chosen component, and how it relates to the design. */
export interface Component {
  /** Its number, counted from 1. */
  component: number;
  /** Whether it was chosen for following the design best. */
  automatic: boolean;
  flipped: boolean;
  /** ρ and h of Durnez et al., equations 8 and 9. */
  correlation: number;
  h: number;
  timeCourse: number[];
  /** Scaled to run from 0 to 1. */
  design: number[];
}

/** The linear model on the design, in percent BOLD change, which must agree before a voxel is ruled out. */
export interface SecondOpinion extends Pick<Effects, 'effect' | 'se' | 'df'> {
  autocorrelation: number;
}

type IcaOptions = LayersOptions & Required<Pick<LayersOptions, 'bold' | 'mixing' | 'design'>>;

const POOR_CORRELATION = 0.5;
const PAPER_RULE =
  'With --ica-rule paper, far more than β of active tissue can be ruled out: whatever this component does not carry. Leave that option out for the safer rule.';

/**
 * A component as an effect and a standard error. With c its z and s* as in equation 10, the effect c/s* with standard
 * error 1/s* turns equations 12 and 13 into those of the linear model.
 */
export async function readComponent(
  files: Files,
  options: IcaOptions,
  warnings: string[],
): Promise<Effects & { ica: Component; linear?: SecondOpinion }> {
  const { grid, volumes, warnings: own } = await readHeader(files, options.bold);
  warnings.push(...imageWarnings([{ name: options.bold, warnings: own }]));
  refuseLargeGrid(options.bold, grid);
  const warn = (message: string): void => void warnings.push(message);
  const [mixing, designs] = [
    await readMatrix(files, options.mixing, warn),
    await readMatrix(files, options.design, warn),
  ];
  for (const [name, [{ length }]] of [
    [options.mixing, mixing],
    [options.design, designs],
  ] as const) {
    if (length !== volumes)
      throw fileError(
        name,
        `it has ${length} rows, but ${options.bold} has ${volumes} volumes. Give one row a volume.`,
      );
  }
  checkMixing(options.mixing, mixing);
  const regressor = regressorOf(designs, options, warn);
  const ica = choose(mixing, regressor, options.component, warn);
  const model = options.icaRule === 'paper' ? undefined : new DesignModel(options.design, regressor, designs);
  if (!model) warn(PAPER_RULE);
  // The component comes last, so its basis vector is its time course adjusted for the other components.
  const basis = basisOf(volumes, [...mixing.filter((_, k) => k !== ica.component - 1), ica.timeCourse]);
  const unique = dot(basis[basis.length - 1], ica.timeCourse);

  const mask = await readMask(files, options.mask, grid, `that of ${options.bold}`, warnings);
  const [mean, z, noise] = range(3).map(() => new Float64Array(voxelCount(grid)));
  const fits = range(model ? 3 : 0).map(() => new Float32Array(voxelCount(grid)));
  const columns = [...basis, ...(model?.columns ?? [])];
  await sumOverTime(
    files,
    options.bold,
    regionWith(grid, mask, () => true),
    columns,
    (voxel, sums) => {
      const own = sums.products.subarray(0, basis.length);
      mean[voxel] = sums.mean;
      noise[voxel] = Math.sqrt(unexplained(sums, own) / (volumes - mixing.length));
      z[voxel] = own[mixing.length] / noise[voxel];
      if (!model) return;
      const { effect, se, autocorrelation } = model.fit(sums, sums.products.subarray(basis.length));
      [fits[0][voxel], fits[1][voxel], fits[2][voxel]] = [effect, se, autocorrelation];
    },
  );
  const region = regionWith(grid, mask, (voxel) => isPositive(mean[voxel]) && isPositive(noise[voxel]));
  if (region.voxels.length === 0)
    throw fileError(
      options.bold,
      'the mask is empty: no voxel has a positive mean and some noise. Give the data with their mean, such as filtered_func_data.',
    );
  const se = valuesIn(region, (voxel) => (100 * noise[voxel]) / (unique * mean[voxel] * ica.correlation * ica.h));
  warnUnlessPercentages(
    options.bold,
    se,
    'Give the data with their mean still in them, and a mask of the brain.',
    warnings,
  );
  const effect = se.map((value, index) => value * z[region.voxels[index]]);
  return {
    region,
    effect,
    se,
    df: Infinity,
    noData: mask ? mask.length - region.voxels.length : 0,
    underlay: { grid, greys: greysOf(mean) },
    ica,
    linear: model && secondOpinion(model, region, mean, fits),
  };
}

function secondOpinion(model: DesignModel, region: Region, mean: Float64Array, fits: Float32Array[]): SecondOpinion {
  const [means, effect, se, autocorrelations] = [mean, ...fits].map((values) =>
    valuesIn(region, (voxel) => values[voxel]),
  );
  const autocorrelation = typicalAutocorrelation(autocorrelations, means);
  const widening = model.widening(autocorrelation);
  return {
    effect: effect.map((value, index) => (100 * value) / means[index]),
    se: se.map((value, index) => (100 * widening * value) / means[index]),
    df: model.df,
    autocorrelation,
  };
}

function checkMixing(name: string, mixing: Float64Array[]): void {
  if (mixing.length > mixing[0].length - 2)
    throw fileError(
      name,
      `its ${mixing.length} components leave nothing of ${mixing[0].length} volumes to estimate the noise from. Give one column a component, and fewer of them.`,
    );
  const constant = range(mixing.length).filter((k) => isConstant(mixing[k]));
  const faulty = constant.length ? constant : collinearColumns(mixing);
  if (faulty.length)
    throw fileError(
      name,
      `column ${listSome(faulty.map((k) => String(k + 1)))} is ${constant.length ? 'constant' : 'collinear'}. Give the components' time courses alone.`,
    );
}

function regressorOf(
  designs: Float64Array[],
  { design, designColumn }: IcaOptions,
  warn: (message: string) => void,
): Float64Array {
  const values = designs[(designColumn ?? 1) - 1];
  if (!values) throw optionError('designColumn', `${design} has only ${designs.length}.`);
  if (!designColumn && designs.length > 1)
    warn(
      `${design} has ${designs.length} columns, and the first is taken as the regressor. Choose another with --design-column.`,
    );
  if (isConstant(values))
    throw fileError(design, 'the regressor is constant. Choose the column of the task with --design-column.');
  const [least, greatest] = extent(values);
  return values.map((value) => (value - least) / (greatest - least));
}

function choose(
  mixing: Float64Array[],
  design: Float64Array,
  wanted: number | undefined,
  warn: (message: string) => void,
): Component {
  if (wanted && wanted > mixing.length) throw optionError('component', `there are only ${mixing.length} components.`);
  const correlations = mixing.map((column) => correlation(column, design));
  const sizes = correlations.map(Math.abs);
  const k = wanted ? wanted - 1 : sizes.indexOf(Math.max(...sizes));
  if (sizes[k] < 1e-6)
    throw optionError(
      'component',
      `component ${k + 1} is uncorrelated with the design, so no effect can be expected of it. Choose another.`,
    );
  if (!wanted)
    warn(
      `Component ${k + 1} was chosen because it follows the design best. That makes the inference circular: choose it on other grounds, with --component.`,
    );
  if (sizes[k] < POOR_CORRELATION)
    warn(
      `Component ${k + 1} follows the design poorly (r = ${fixed(sizes[k])}). Activation that it does not carry will not show as active.`,
    );
  const timeCourse = centred(mixing[k]).map((value) => value * Math.sign(correlations[k]));
  const deviations = centred(design);
  const h = dot(deviations, deviations) / dot(deviations, timeCourse);
  return {
    component: k + 1,
    automatic: !wanted,
    flipped: correlations[k] < 0,
    correlation: sizes[k],
    h,
    timeCourse: [...timeCourse],
    design: [...design],
  };
}
