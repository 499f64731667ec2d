import { contrastOf, rowMakerOf, shapeOf, statisticOfContrast } from '../../core/analyses/group/contrast.ts';
import { fitSlab } from '../../core/analyses/group/fit.ts';
import { noiseWarning } from '../../core/analyses/group/noise.ts';
import { groupOptions } from '../../core/analyses/group/options.ts';
import { studyOfSample } from '../../core/analyses/group/table-design.ts';
import { extent, mean, range } from '../../core/arrays.ts';
import { parseOptions } from '../../core/job/options.ts';
import { DenseSource } from '../../core/permute/dense.ts';
import { Engine } from '../../core/permute/engine.ts';
import { Random } from '../../core/random.ts';
import type { Sample } from '../../core/sample/sample.ts';
import { count, fixed, percent } from '../../core/text.ts';
import { printTable } from '../harness.ts';
import { withNoise } from './null-scores.ts';
import { inProcesses } from './parallel.ts';
import { sampleOf, verdictsOf } from './trial.ts';

const SETS = 1000;
const VOXELS = 100;
const N = 24;

type Normal = () => number;

/** Noise that meets the assumptions, and noise that strains them. The last is twice as wide in the first third of the images. */
const NOISES: Record<string, (normal: Normal, image: number) => number> = {
  normal: (normal) => normal(),
  'heavy tails': (normal) => normal() / Math.sqrt(mean(range(3).map(() => normal() ** 2))),
  'skewed up': (normal) => (normal() ** 2 + normal() ** 2) / 2 - 1,
  'skewed down': (normal) => 1 - (normal() ** 2 + normal() ** 2) / 2,
  'unequal spread': (normal, image) => (image < N / 3 ? 2 : 1) * normal(),
};

interface Setting {
  options: Record<string, unknown>;
  sample: Partial<Sample>;
  /** What the nuisance adds to each image. */
  offsets?: number[];
}

function levels(sizes: number[]): Partial<Sample> {
  return {
    score: {
      name: 'x',
      deficit: 'high',
      values: sizes.flatMap((size, level) => range(size).map(() => level)),
      levels: sizes.map((_, level) => `level ${level}`),
    },
  };
}

const DESIGNS: Record<string, (normal: Normal) => Setting> = {
  Mean: () => ({ options: {}, sample: {} }),
  'Two groups of 12': () => ({ options: { effect: 'x' }, sample: levels([12, 12]) }),
  'Groups of 8 and 16': () => ({ options: { effect: 'x' }, sample: levels([8, 16]) }),
  'Groups of 8 and 16, `--shuffle flip`': () => ({
    options: { effect: 'x', shuffle: 'flip' },
    sample: levels([8, 16]),
  }),
  'Slope, with a covariate at r = 0.7': (normal) => {
    const covariate = range(N).map(normal);
    return {
      options: { effect: 'x' },
      sample: {
        score: { name: 'x', deficit: 'high', values: withNoise(covariate, 0.7, normal) },
        covariates: [{ name: 'z', values: covariate }],
      },
      offsets: covariate.map((value) => 3 * value),
    };
  },
  '12 pairs': (normal) => {
    const own = range(N / 2).map(normal);
    return {
      options: { effect: 'x', paired: 'subject' },
      sample: {
        score: { name: 'x', deficit: 'high', values: range(N).map((s) => s % 2), levels: ['pre', 'post'] },
        blocks: { name: 'subject', values: range(N).map((s) => s >> 1) },
      },
      offsets: range(N).map((s) => 5 * own[s >> 1]),
    };
  },
  'F, three groups of 8': () => ({ options: { effect: 'x' }, sample: levels([8, 8, 8]) }),
};

function trial(design: string, noise: string, seed: number): { found: boolean; warned: boolean } {
  const random = new Random(seed);
  const normal = (): number => random.normal();
  const { options: given, sample, offsets } = DESIGNS[design](normal);
  const options = parseOptions(groupOptions, { images: ['images'], permutations: 199, v: [1], seed, ...given });
  const { columns, questions, blocks, wholeBlocks } = studyOfSample(
    { ...sampleOf(range(N).map(() => 0)), ...sample },
    options,
  );
  const contrast = contrastOf(columns, questions[0], blocks, { ...options, wholeBlocks });
  const data = new Float64Array(VOXELS * N);
  for (let i = 0; i < data.length; i++) data[i] = NOISES[noise](normal, i % N) + (offsets?.[i % N] ?? 0);
  const { values, fit } = fitSlab(data, contrast);
  const source = new DenseSource(
    shapeOf(contrast, VOXELS),
    statisticOfContrast(contrast, 1),
    [1],
    rowMakerOf(contrast),
  );
  const { found } = verdictsOf(new Engine(source.add(values), options), [extent(fit.statistic)[1]], options).v1;
  return { found, warned: noiseWarning([fit.noise], contrast, 1) !== undefined };
}

/** The shares of the sets in which something is found, and in which the report warns. */
export function ratesOf(design: string, noise: string, sets = SETS): { found: number; warned: number } {
  const trials = range(sets).map((seed) => trial(design, noise, seed));
  return {
    found: mean(trials.map(({ found }) => Number(found))),
    warned: mean(trials.map(({ warned }) => Number(warned))),
  };
}

export const designRates = async (design: string): Promise<ReturnType<typeof ratesOf>[]> =>
  Object.keys(NOISES).map((noise) => ratesOf(design, noise));

/** The error rates of group models where there is no effect. */
export async function group(): Promise<void> {
  const rates = await inProcesses(import.meta.url, designRates, Object.keys(DESIGNS));
  printTable(
    `Family-wise error at α = 0.05, one tail, in ${count(SETS)} sets of ${N} images of ${VOXELS} voxels (and how often the report warns)`,
    ['Design', ...Object.keys(NOISES)],
    Object.keys(DESIGNS).map((name, row) => [
      name,
      ...rates[row].map(({ found, warned }) => `${fixed(found, 3)}${warned ? ` (${percent(warned)})` : ''}`),
    ]),
  );
}
