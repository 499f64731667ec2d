// What every model.json holds, whatever it predicts from. It has no patient's row: only ranges and coefficients.
import * as z from 'zod';
import { extent, sum } from '../arrays.ts';
import type { Cohort } from '../cohort/assemble.ts';
import { hasBothHemispheres, leftShareOnAnyGrid } from '../cohort/hemispheres.ts';
import { volumeOf } from '../cohort/runs.ts';
import { fileError } from '../errors.ts';
import { collect, entryOf, type Files } from '../files/files.ts';
import { determinant, millilitres, voxelCount, voxelSize, type Grid } from '../image/grid.ts';
import { LIMITS } from '../limits.ts';
import { VERSION } from '../version.ts';
import type { PredictionDesign, Predictor } from './cross-validation.ts';
import {
  covariateTerms,
  designMatrixOf,
  LESION_TERMS,
  lesionTermsIn,
  modelSizeOf,
  TERMS_OF,
  type TermName,
  type VolumeControl,
} from './design.ts';
import type { Sample } from './sample.ts';
import { scoreTypeOf, type Typed } from './score-type.ts';
import { oriented } from './variables.ts';

/** Sums and products of these stay finite. */
export const bounded = z.number().gt(-1e100).lt(1e100);
export const voxelList = z.array(z.int().min(0).max(LIMITS.voxels));
const span = z.tuple([bounded, bounded]).refine(([least, greatest]) => least <= greatest);
const reaches = z.array(bounded.min(0));

/** The score as a sum: the intercept, a term for each column of the covariates, and the terms of the lesion. */
const line = z.array(bounded);

export const fittedSchema = z.object({
  version: z.string(),
  notice: z.string(),
  score: z.object({
    name: z.string(),
    unit: z.string().optional(),
    deficit: z.enum(['low', 'high']),
    /** Set where the name is a condition on a column, such as "mrs>2". */
    condition: z.boolean().optional(),
  }),
  subjects: z.int().min(1),
  mirror: z.enum(['left', 'right']).optional(),
  /** A categorical one has a column for each level but the first; a numeric one has its range, unless the model is from 0.2. */
  covariates: z.array(
    z.object({
      name: z.string(),
      unit: z.string().optional(),
      levels: z.array(z.string()).min(1).optional(),
      range: span.optional(),
    }),
  ),
  /** The terms of the lesion. A model that does not name them has volume and its logarithm. */
  terms: z.array(z.enum(Object.keys(LESION_TERMS) as TermName[])).optional(),
  /** How the sum becomes a prediction, and the range of the scores that the model saw. Without these, the sum is the prediction. */
  scale: z.enum(['unlimited', 'limited', 'logistic']).optional(),
  range: span.optional(),
  line,
  baseline: line,
  /** A probability has none. */
  interval: z
    .union([
      z.object({ intercept: bounded, slope: bounded, least: bounded.min(0) }),
      z
        .object({ at: z.array(bounded).min(1), below: reaches, above: reaches, range: span })
        .refine(
          ({ at, below, above }) =>
            [below, above].every(({ length }) => length === at.length) && at.every((x, i) => x <= (at[i + 1] ?? x)),
        ),
    ])
    .optional(),
  grid: z.object({
    shape: z
      .tuple([z.int().min(1), z.int().min(1), z.int().min(1)])
      .refine((shape) => Math.max(...shape) < 2 ** 15 && voxelCount({ shape }) <= LIMITS.voxels),
    affine: z
      .array(z.array(bounded).length(4))
      .length(3)
      .refine((affine) => Math.abs(determinant(affine)) > 1e-9 && voxelSize({ affine }).every((mm) => mm < 1000)),
    space: z.int(),
  }),
});

export type Fitted = z.output<typeof fittedSchema>;

export const RESEARCH_ONLY =
  'This is research software, not a medical device. Its predictions must not be the basis of a clinical decision.';

export const modelBytes = (format: number, kind: string, model: Omit<Fitted, 'version' | 'notice'>): Uint8Array =>
  new TextEncoder().encode(`${JSON.stringify({ format, kind, version: VERSION, notice: RESEARCH_ONLY, ...model })}\n`);

/** One sort of model, and the latest format that this release reads. */
export interface ModelSort<Model> {
  kind: string;
  format: number;
  schema: z.ZodType<Model>;
  isConsistent(model: Model): boolean;
}

export async function readModel<Model extends Fitted>(
  files: Files,
  name: string,
  sorts: ModelSort<Model>[],
): Promise<Model> {
  const notOne = fileError(
    name,
    'this is not a model. Give the model.json that "voxelburst foci" or "voxelburst disconnection" wrote.',
  );
  if (entryOf(files, name).size > LIMITS.modelBytes) throw notOne;
  const text = new TextDecoder().decode(await collect(files.open(name)));
  let given: { kind?: unknown; format?: unknown } | null;
  try {
    given = JSON.parse(text);
  } catch {
    throw notOne;
  }
  const sort = sorts.find(({ kind }) => kind === given?.kind);
  if (!given || !sort) throw notOne;
  if (typeof given.format === 'number' && given.format > sort.format)
    throw fileError(name, `it has format ${given.format}, from a later Voxelburst. Upgrade to read it.`);
  const { data, error } = sort.schema.safeParse(given);
  if (!data || !hasItsTerms(data) || !sort.isConsistent(data))
    throw fileError(
      name,
      `the model is damaged${error ? `: its ${error.issues[0].path.join('.')} is missing or impossible` : ''}. Copy it again, or run "voxelburst ${sort.kind.replace('-model', '')}" again.`,
    );
  return data;
}

export const lesionTermsOf = ({ terms = ['volume', 'logVolume'] }: Pick<Fitted, 'terms'>): TermName[] => terms;

function hasItsTerms(model: Fitted): boolean {
  const { covariates, line, baseline } = model;
  const terms = 1 + lesionTermsOf(model).length + sum(covariates.map(({ levels }) => (levels ? levels.length - 1 : 1)));
  const hasItsScale =
    Boolean(model.scale) === Boolean(model.range) && Boolean(model.interval) === (model.scale !== 'logistic');
  return line.length === terms && baseline.length === terms && hasItsScale;
}

export const ascendsBelow = (list: number[], end: number): boolean =>
  list.every((voxel, i) => voxel < (list[i + 1] ?? end));

export const areRunsOn = (runs: number[], grid: Grid): boolean =>
  runs.length % 2 === 0 && ascendsBelow(runs, voxelCount(grid) + 1);

interface PredictionOptions extends Typed {
  volumeControl: VolumeControl;
  mirror?: string;
}

export const predictionTerms = (control: VolumeControl, { withSide }: { withSide?: boolean }): TermName[] => [
  ...TERMS_OF[control].fit,
  ...(withSide ? (['leftShare'] as const) : []),
];

/** The design of a model that predicts. Where the cohort has both hemispheres, a fair baseline knows the side too. */
export function predictionDesign(
  sample: Sample,
  { grid, lesions, leftShares }: Pick<Cohort, 'grid' | 'lesions' | 'leftShares'>,
  options: PredictionOptions,
): PredictionDesign {
  const { volumeControl, methods, mirror } = options;
  const sizes = lesions.map((runs) =>
    modelSizeOf(millilitres(grid, volumeOf(runs)), grid, leftShareOnAnyGrid(runs, grid)),
  );
  const withSide = methods !== '0.3' && !mirror && leftShares !== undefined && hasBothHemispheres(leftShares);
  return {
    ...designMatrixOf(sample, sizes, predictionTerms(volumeControl, { withSide })),
    direction: sample.score.deficit,
    scale: scoreTypeOf(sample, options) === 'binary' ? 'logistic' : methods === '0.3' ? 'unlimited' : 'limited',
  };
}

/** What every model records of its fit. A model that release 0.3 could have made has none of the later fields. */
export function fittedOf(
  sample: Sample,
  design: PredictionDesign,
  { line, baseline }: Predictor,
  interval: Fitted['interval'],
): Omit<Fitted, 'version' | 'notice' | 'grid' | 'mirror'> {
  const { name, unit, deficit, values, condition } = sample.score;
  const terms = lesionTermsIn(design);
  const isEarlier = design.scale === 'unlimited' && terms.join() === lesionTermsOf({}).join();
  return {
    score: { name, unit, deficit, condition },
    subjects: values.length,
    covariates: covariatesOfModel(sample),
    ...(!isEarlier && { terms, scale: design.scale, range: extent(values) }),
    line: oriented(line, deficit),
    baseline: oriented(baseline, deficit),
    interval: design.scale === 'logistic' ? undefined : interval,
  };
}

/** Below this, or with under ten to spare beyond the covariates, a fold leaves too little to fit or to test. */
export const fewestPatients = ({ covariates }: Sample): number => Math.max(20, 13 + covariateTerms(covariates).length);

export const hasEnough = (sample: Sample): boolean => sample.subjects.length >= fewestPatients(sample);

const covariatesOfModel = ({ covariates }: Sample): Fitted['covariates'] =>
  covariates.map(({ name, unit, values, levels }) => ({
    name,
    unit,
    levels: levels && [...new Set(values)].map((level) => levels[level]),
    range: levels ? undefined : extent(values),
  }));
