import { dot, extent, range, sum } from '../../arrays.ts';
import { optionError } from '../../errors.ts';
import type { DenseShape, RowMaker } from '../../permute/dense.ts';
import { distinctShuffles, rearrangerOf, type Scheme } from '../../permute/rearrange.ts';
import { distinctPermutations } from '../../permute/shuffle.ts';
import { fStatistic, tStatistic, type Statistic } from '../../permute/statistic.ts';
import { coefficientsOf, isConstant, residualsOf, spanOf } from '../../stats/regression.ts';
import { listSome, plural, quote } from '../../text.ts';
import { checkMovedColumns, designField } from './limits.ts';
import type { GroupOptions } from './options.ts';
import { schemeOf, unmovedGroups, type Blocking } from './scheme.ts';

// Contrasts of a general linear model, prepared for permutation as in Winkler et al. (2014).

export interface DesignColumn {
  name: string;
  values: number[];
}

/** A contrast as the user states it. */
export interface Question {
  name: string;
  /** One row for a t, and any number for an F. */
  rows: number[][];
  isF: boolean;
  /** What is tested, and what a positive value means. */
  tested: string;
  positive: string;
}

/** A contrast in the form that the kernel needs. */
export interface Contrast extends Question {
  /**
   * Orthonormal bases of the effect, adjusted for the nuisance terms, and of the nuisance terms other than `absorbed`.
   */
  effect: Float64Array[];
  nuisance: Float64Array[];
  /**
   * Each image's group, where the group means are nuisance terms under every shuffle. The kernel can skip their columns.
   */
  absorbed?: number[];
  /** For a t, the length of the effect's column after adjusting for the nuisance terms. */
  length: number;
  df: number;
  /**
   * Whether the effect includes the mean of the images, as a one-sample test does. Permuting does not remove that mean.
   */
  holdsMean: boolean;
  scheme: Scheme;
  /** The size of the null distribution: the number of shuffles asked for, or that of all distinct shuffles. */
  shuffles: number;
}

type Shuffling = Omit<Blocking, 'of'> &
  Pick<GroupOptions, 'shuffle' | 'permutations' | 'seed' | 'design' | 'covariates' | 'categorical' | 'effect'> & {
    /** Each image's stratum of volume, within its block. */
    stratumOf?: number[];
  };

/** The share of a column of ones that the orthonormal columns account for. */
const shareOfMean = (basis: Float64Array[], images: number): number =>
  sum(basis.map((column) => sum(column) ** 2)) / images;

/** Whether the columns span the mean. The tolerance allows for a design that was written with few decimals. */
export const modelsMean = (basis: Float64Array[], images: number): boolean => shareOfMean(basis, images) > 1 - 1e-6;

/**
 * Rounded weights such as 0.33, 0.33 and -0.67 stay below this share of the mean. One image among 10,000 exceeds it.
 */
const LEAST_SHARE = 0.9e-4;

const combination = (columns: DesignColumn[], weights: ArrayLike<number>): Float64Array =>
  Float64Array.from(columns[0].values, (_, s) =>
    columns.reduce((total, { values }, c) => total + weights[c] * values[s], 0),
  );

/**
 * Refuses a design whose columns are linearly dependent. The message names a contrast that cannot be estimated, if there
 * is one.
 */
export function checkDesign(columns: DesignColumn[], questions: Question[], field: string): void {
  const n = columns[0].values.length;
  const values = columns.map((column) => column.values);
  const { used } = spanOf(values);
  for (const { name, rows } of questions)
    if (rows.every((row) => !row.some(Boolean)))
      throw optionError('contrasts', `${name} is all zeros, so it cannot be estimated. Correct it.`);
  const dependent = range(columns.length).find((c) => !used.includes(c));
  if (dependent !== undefined && columns.length < n) {
    const weights = coefficientsOf(values.slice(0, dependent), values[dependent]);
    const size = (c: number): number => Math.sqrt(dot(values[c], values[c]));
    const others = [
      ...new Set(
        weights.flatMap((weight, c) =>
          Math.abs(weight) * size(c) > 1e-5 * size(dependent) ? quote(columns[c].name) : [],
        ),
      ),
    ];
    const lost = questions.find(({ rows }) =>
      rows.some((row) => Math.abs(row[dependent] - dot(weights, row)) > 1e-6 * extent(row.map(Math.abs))[1]),
    );
    throw optionError(
      field,
      `the design is rank-deficient: ${quote(columns[dependent].name)} ${others.length ? `follows from ${listSome(others)}` : 'does not vary'}${lost ? `, so ${lost.name} cannot be estimated` : ''}. Remove ${others.length ? 'one of them' : 'it'}.`,
    );
  }
  if (columns.length >= n)
    throw optionError(
      field,
      `the design has ${plural(columns.length, 'column')} for ${plural(n, 'image')}, which leaves nothing to estimate the noise from. Give more images, or fewer columns.`,
    );
}

/** The effect is M·C⁺, and the nuisance spans M(I − C⁺C). */
export function contrastOf(
  columns: DesignColumn[],
  question: Question,
  blocks: number[] | undefined,
  options: Shuffling,
): Contrast {
  const n = columns[0].values.length;
  const { basis: directions } = spanOf(question.rows);
  const free = spanOf([...directions, ...columns.map((_, c) => columns.map((__, d) => Number(c === d)))]).basis.slice(
    directions.length,
  );
  const others = spanOf(
    free.map((weights) =>
      weights.filter(Boolean).length === 1 ? columns[weights.findIndex(Boolean)].values : combination(columns, weights),
    ),
  ).basis;
  const [row] = question.rows;
  const raw = question.isF
    ? directions.map((weights) => combination(columns, weights))
    : [
        combination(
          columns,
          row.map((weight) => weight / dot(row, row)),
        ),
      ];
  const left = raw.map((column) => residualsOf(column, others));
  const effect = spanOf(left).basis;
  const holdsMean =
    raw.every(isConstant) || (modelsMean([...others, ...effect], n) && shareOfMean(effect, n) > LEAST_SHARE);
  const design = columns.map(({ values }) => values);
  const shuffle = options.shuffle ?? (holdsMean ? 'flip' : 'permute');
  const strata = shuffle === 'permute' ? options.stratumOf : undefined;
  const blocking = { ...options, of: strata ?? blocks };
  if (
    strata &&
    raw.every((column) => distinctPermutations(column, strata) === 1) &&
    raw.some((column) => distinctPermutations(column, blocks) > 1)
  )
    throw optionError(
      'strata',
      `subjects of like volume are all alike in ${question.name}, so nothing can be permuted: volume alone tells them apart. Use larger strata, or none.`,
    );
  const scheme = schemeOf(shuffle, design, raw, question.name, blocking);

  const indicators = (groups: number[]): number[][] =>
    [...new Set(groups)].map((group) => groups.map((own) => Number(own === group)));
  const isNuisance = (column: number[]): boolean =>
    ((rest) => dot(rest, rest) < 1e-12 * sum(column))(residualsOf(column, others));
  const absorbed = unmovedGroups(scheme, n, { ...blocking, of: blocks }).find(
    (groups) => new Set(groups).size <= others.length && indicators(groups).every(isNuisance),
  );
  const nuisance = absorbed
    ? spanOf(
        others.map((column) => withoutGroupMeans(column.slice(), absorbed)).filter((rest) => dot(rest, rest) > 1e-10),
      ).basis
    : others;
  checkMovedColumns(nuisance.length + left.length, designField(options));
  const distinct = distinctShuffles(scheme);
  const exhaustive = distinct <= options.permutations;
  return {
    ...question,
    effect,
    nuisance,
    absorbed,
    length: Math.sqrt(dot(left[0], left[0])),
    df: n - columns.length,
    holdsMean,
    scheme: { ...scheme, seed: options.seed, exhaustive },
    shuffles: exhaustive ? distinct : options.permutations,
  };
}

/**
 * Subtracts each group's mean, in place. Groups are numbered from 0, and their numbers are below the number of values.
 */
export function withoutGroupMeans(
  values: Float64Array,
  groups: number[],
  totals = new Float64Array(2 * values.length),
): Float64Array {
  totals.fill(0);
  for (let s = 0; s < values.length; s++) {
    totals[2 * groups[s]] += values[s];
    totals[2 * groups[s] + 1]++;
  }
  for (let s = 0; s < values.length; s++) values[s] -= totals[2 * groups[s]] / totals[2 * groups[s] + 1];
  return values;
}

/** The kernel's view of a contrast. An F of one degree of freedom gets a second row of zeros, which drops its sign. */
export const shapeOf = ({ effect, nuisance, df, isF }: Contrast, voxels: number): DenseShape => ({
  voxels,
  subjects: effect[0].length,
  effects: isF ? Math.max(2, effect.length) : 1,
  nuisance: nuisance.length,
  df,
  numerator: isF ? effect.length : undefined,
});

export const statisticOfContrast = ({ isF, effect, df }: Contrast, tails: number): Statistic =>
  isF ? fStatistic(effect.length, df) : tStatistic('t', df, tails);

/** Fitting the design to shuffled residuals is the same as fitting the inversely shuffled design to the residuals. */
export function rowMakerOf({ effect, nuisance, scheme }: Contrast): RowMaker {
  const rearrange = rearrangerOf(scheme);
  return (index, rows) => {
    const made = index === undefined ? undefined : rearrange(index);
    [...effect, ...nuisance].forEach((column, c) => {
      const row = rows[c < effect.length ? c : rows.length - nuisance.length + c - effect.length];
      if (!made) row.set(column);
      else for (let s = 0; s < column.length; s++) row[made.order[s]] = made.signs[s] * column[s];
    });
  };
}
