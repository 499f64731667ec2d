// The design matrix: all that a model adjusts for. Voxels, regions, bundles, foci, the explanation and `predict` share it.
import { extent } from '../arrays.ts';
import { millilitres, type Grid } from '../image/grid.ts';
import { listAll } from '../text.ts';
import type { Sample } from './sample.ts';
import { deficitsOf, type Variable } from './variables.ts';

/** What the terms of one lesion are worked out from. */
export interface LesionSize {
  volume: number;
  /** The volume that an empty lesion counts as under a logarithm. */
  floor: number;
  /** The share of it in the left hemisphere, where that is known. */
  left?: number;
}

const onLeft = ({ volume, left = 0.5 }: LesionSize): number => volume * left;
const onRight = ({ volume, left = 0.5 }: LesionSize): number => volume * (1 - left);

/** Every term that a lesion can give a model. Stored models name these, so a name and its formula must never change. */
export const LESION_TERMS = {
  volume: { role: 'volume', words: 'lesion volume', of: ({ volume }) => volume },
  rootVolume: { role: 'volume', words: 'its square root', of: ({ volume }) => Math.sqrt(volume) },
  logVolume: { role: 'volume', words: 'its logarithm', of: ({ volume, floor }) => Math.log(Math.max(volume, floor)) },
  leftShare: { role: 'side', words: 'the share of the lesion in the left hemisphere', of: ({ left = 0.5 }) => left },
  rootLeft: {
    role: 'volume',
    words: 'the square root of the volume on the left',
    of: (size) => Math.sqrt(onLeft(size)),
  },
  logLeft: { role: 'volume', words: 'its logarithm', of: (size) => Math.log1p(onLeft(size)) },
  rootRight: {
    role: 'volume',
    words: 'the square root of the volume on the right',
    of: (size) => Math.sqrt(onRight(size)),
  },
  logRight: { role: 'volume', words: 'its logarithm', of: (size) => Math.log1p(onRight(size)) },
} satisfies Record<string, { role: Term['role']; words: string; of(size: LesionSize): number }>;

export type TermName = keyof typeof LESION_TERMS;

export type VolumeControl = 'curve' | 'covariate' | 'score' | 'dtlvc' | 'none';

/** Real scores rise steeply over small volumes, and then level off. */
const CURVE: TermName[] = ['volume', 'rootVolume', 'logVolume'];

/** For each control of lesion volume: the terms of the tests, of the explanation, and of foci and predictions. */
export const TERMS_OF: Record<VolumeControl, Record<'test' | 'explanation' | 'fit', TermName[]>> = {
  curve: { test: CURVE, explanation: CURVE, fit: CURVE },
  covariate: { test: ['volume'], explanation: ['volume', 'logVolume'], fit: ['volume', 'logVolume'] },
  score: { test: ['volume'], explanation: ['volume', 'logVolume'], fit: ['volume', 'logVolume'] },
  dtlvc: { test: [], explanation: [], fit: ['volume', 'logVolume'] },
  none: { test: [], explanation: [], fit: ['volume', 'logVolume'] },
};

/** One column. Part of the fit of the `volume` terms can be permuted with the residuals. */
export interface Term {
  name: string;
  role: 'intercept' | 'covariate' | 'volume' | 'side';
  values: number[];
}

/** Plain data, so that it can be stored between the stages of a job. */
export interface DesignMatrix {
  /** The intercept, then the covariates, then the terms of the lesion. */
  terms: Term[];
  deficit: number[];
  /** What strata are formed from. */
  volumes: number[];
  blocks?: number[];
}

/** A categorical covariate becomes one indicator for each level but the first. */
export const covariateTerms = (covariates: Variable[]): Term[] =>
  covariates.flatMap(({ name, values, levels }) =>
    (levels
      ? [...new Set(values)].slice(1).map((level) => values.map((value) => Number(value === level)))
      : [values]
    ).map((column): Term => ({ name, role: 'covariate', values: column })),
  );

/** For the lesions of one cohort, in any unit. An empty lesion counts as the smallest of the others. */
export function sizesOf(volumes: number[]): LesionSize[] {
  const [floor] = extent(volumes.filter((volume) => volume > 0));
  return volumes.map((volume) => ({ volume, floor: floor < Infinity ? floor : 1 }));
}

/** For a model that will be applied to new lesions: in ml, and an empty lesion counts as one voxel of the model's grid. */
export const modelSizeOf = (ml: number, grid: Grid, left?: number): LesionSize => ({
  volume: ml,
  floor: millilitres(grid, 1),
  left,
});

export const termValues = (names: TermName[], size: LesionSize): number[] =>
  names.map((name) => LESION_TERMS[name].of(size));

export const lesionTerms = (sizes: LesionSize[], names: TermName[]): Term[] =>
  names.map((name) => ({ name, role: LESION_TERMS[name].role, values: sizes.map(LESION_TERMS[name].of) }));

export const designMatrixOf = (
  { score, covariates, blocks }: Sample,
  sizes: LesionSize[],
  names: TermName[],
): DesignMatrix => ({
  terms: [
    { name: 'intercept', role: 'intercept', values: sizes.map(() => 1) },
    ...covariateTerms(covariates),
    ...lesionTerms(sizes, names),
  ],
  deficit: deficitsOf(score),
  volumes: sizes.map(({ volume }) => volume),
  blocks: blocks?.values,
});

/** The design of the tests of voxels, regions and bundles. */
export const testDesign = (sample: Sample, volumes: number[], control: VolumeControl): DesignMatrix =>
  designMatrixOf(sample, sizesOf(volumes), TERMS_OF[control].test);

/** The design of some subjects. A subject may be taken more than once. */
export function designAmong({ terms, deficit, volumes, blocks }: DesignMatrix, subjects: number[]): DesignMatrix {
  const own = (values: ArrayLike<number>): number[] => subjects.map((s) => values[s]);
  return {
    terms: terms.map((term) => ({ ...term, values: own(term.values) })),
    deficit: own(deficit),
    volumes: own(volumes),
    blocks: blocks && own(blocks),
  };
}

/** With further covariates, which go before the terms of volume. */
export function withColumns(design: DesignMatrix, name: string, columns: ArrayLike<number>[]): DesignMatrix {
  const more = columns.map((values): Term => ({ name, role: 'covariate', values: Array.from(values) }));
  const isVolume = ({ role }: Term): boolean => role === 'volume';
  return {
    ...design,
    terms: [...design.terms.filter((term) => !isVolume(term)), ...more, ...design.terms.filter(isVolume)],
  };
}

export const without = (design: DesignMatrix, role: Term['role']): DesignMatrix => ({
  ...design,
  terms: design.terms.filter((term) => term.role !== role),
});

export const columnsOf = ({ terms }: Pick<DesignMatrix, 'terms'>): ArrayLike<number>[] =>
  terms.map(({ values }) => values);

export const rowOf = ({ terms }: DesignMatrix, subject: number): number[] => terms.map(({ values }) => values[subject]);

export const lesionTermsIn = ({ terms }: DesignMatrix): TermName[] =>
  terms.filter(({ role }) => role !== 'intercept' && role !== 'covariate').map(({ name }) => name as TermName);

/** The terms in words, for a methods paragraph: "age, lesion volume and its logarithm". Empty where there are none. */
export const termsInWords = (covariates: { name: string }[], names: TermName[]): string =>
  listAll([...covariates.map(({ name }) => name), ...names.map((name) => LESION_TERMS[name].words)]);
