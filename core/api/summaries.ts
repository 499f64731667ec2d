import * as z from 'zod';
import type { Kind } from '../analyses/kinds.ts';

// summary.json, as the API describes it. A summary may hold more than is named here. A field that was added after a
// kind's first release is optional, because the results from before are still served.

const list = z.array;
const texts = list(z.string());
const numberOrNull = z.number().nullable();
const interval = list(numberOrNull).length(2);
const digests = list(z.object({ name: z.string(), sha256: z.string() }));
const threshold = z.object({ threshold: numberOrNull, voxels: z.int() });
const excluded = list(z.object({ id: z.string(), reason: z.string() }));
const subjects = z.object({ used: texts, excluded, mirrored: texts.optional() });
const covariates = list(z.looseObject({}));

const cluster = z.object({
  voxels: z.int(),
  millilitres: z.number(),
  peak: numberOrNull,
  position: list(z.number()).length(3).describe('Of the peak, or in a centred map of the centre, in mm'),
  p: z.number().optional(),
  regions: list(z.object({ name: z.string(), share: z.number() })).optional(),
});

const map = threshold
  .extend({
    name: z.string().describe('Its file is <name>.nii.gz'),
    label: z.string(),
    symbol: z.string(),
    effectiveQ: numberOrNull.optional(),
    caution: z.string().optional(),
    range: interval.nullable(),
    signed: z.boolean(),
    permutations: z.int().optional().describe("How many the clusters' p-values come from"),
    centred: z.boolean().optional().describe("Each cluster's position is a centre, and not a peak"),
    clusterCount: z.int(),
    clusters: list(cluster).describe('The largest; clusters.tsv has them all'),
  })
  .meta({ id: 'MapSummary' });

const common = z.object({
  format: z.int(),
  version: z.string(),
  options: z.record(z.string(), z.unknown()),
  inputs: digests,
  table: list(texts).describe('The short table of results, with its header first'),
  notes: texts.optional(),
  maps: list(map),
  parts: list(z.object({ score: z.string(), folder: z.string() }))
    .optional()
    .describe("With several scores: the subfolder that holds each one's results"),
  warnings: texts,
  files: digests,
});

const permuted = threshold.extend({ v: z.int(), thresholdInterval: interval, effectiveQ: numberOrNull });
const estimate = z.object({ mean: numberOrNull, interval: interval.nullable() }).nullable();

const sample = {
  subjects,
  directions: list(z.object({ score: z.string(), deficit: z.enum(['low', 'high']) })).describe(
    'Which end of the score was taken as the deficit; in a comparison, of each score',
  ),
  longNames: z.record(z.string(), z.string()).describe("The regions' long names, where the label file has them"),
  unit: z.string(),
  covariates,
  strata: z.int().nullable(),
  lowerMinLesions: z
    .int()
    .describe('Where most of the lesioned tissue was not tested: a minLesions that would test more'),
};
const comparison = {
  compared: z
    .object({
      scores: texts,
      differs: z.boolean(),
      depends: z.boolean(),
      withheld: z.string().optional().describe('Why nothing is claimed'),
    })
    .describe('In each direction of a comparison'),
  doubleDissociation: z.boolean().describe('In the index of a comparison'),
};
const accuracy = z.object({
  r: z.number(),
  r2: z.number(),
  baselineR2: z.number(),
  rInterval: interval,
  r2Interval: interval,
  baselineR2Interval: interval,
  gainInterval: interval,
});

const loadRows = list(
  z.object({
    region: z.string(),
    subjects: z.int(),
    t: numberOrNull,
    p: numberOrNull,
    pFwer: numberOrNull,
    q: numberOrNull,
    pParametric: numberOrNull.optional(),
    effect: numberOrNull,
    interval: interval.nullable(),
  }),
);
const explanation = z.object({
  sets: list(
    z.object({
      members: texts.describe('The best first. Each would do in its place'),
      t: z.number(),
      p: z.number(),
      effect: z.number(),
      kind: z.enum(['place', 'connection', 'cannot tell']).optional(),
      open: z.boolean().optional().describe('It may have more members: not every rival was tried'),
      alternatives: list(
        z.object({ member: z.string(), t: z.number(), effect: z.number(), onlyFirst: z.int(), onlyThis: z.int() }),
      ),
    }),
  ),
  complete: z.boolean(),
});

const retest = z.object({
  p: z.number(),
  survives: z.boolean(),
  made: z.literal(false).optional().describe('Set where there was nothing to test'),
});

const centre = z.object({
  ml: z.number(),
  voxels: z.int(),
  position: list(z.number()).length(3),
  touchesEdge: z.boolean(),
  caution: z.string().optional(),
});

const corrections = {
  fwer: list(permuted.extend({ fdrThreshold: numberOrNull })),
  fdr: z.object({ bh: threshold.extend({ familywiseRateAtLeast: z.number().optional() }), by: threshold }),
  bonferroni: threshold.extend({ familywiseRate: z.number().optional() }),
  clusters: list(
    z.object({
      p: z.number(),
      sizeThreshold: numberOrNull.optional(),
      sizeThresholdInterval: interval.optional(),
      massThreshold: z.number().optional(),
      massThresholdInterval: interval.optional(),
      voxels: z.int(),
    }),
  ),
  tfce: list(permuted),
};

/** What each kind adds to the common fields. */
const FIELDS: Record<Kind, z.ZodObject> = {
  // With several scores these are in each subfolder's summary.
  study: z
    .object({
      ...sample,
      ...comparison,
      answer: z.string(),
      p: z.number().describe('Whether location matters, over all the tests'),
      analyses: list(
        z.object({
          kind: z.string(),
          state: z.enum(['done', 'left out', 'failed']),
          folder: z.string().optional().describe("From the top of the study's results"),
          p: z.number().optional(),
          reason: z.string().optional(),
        }),
      ),
      explanation,
      prediction: accuracy.extend({ model: z.string() }).nullable(),
      detectable: z.object({ power: z.number(), median: z.number() }).nullable(),
      coverage: z.object({ least: z.int(), lesionedMl: z.number(), testedMl: z.number() }),
      robustness: z.object({
        decisive: texts.describe('The patients without any one of whom the finding would fail'),
        outliers: list(z.object({ id: z.string(), score: z.number(), from: z.string() })),
        ranks: retest,
        minLesions: retest.extend({ least: z.int() }),
        halves: z.object({ each: list(z.object({ r: z.number(), p: z.number() })), survives: z.boolean() }).nullable(),
        lines: list(z.object({ text: z.string(), doubt: z.boolean() })),
      }),
      picture: z.object({ file: z.string(), caption: z.string() }),
    })
    .partial(),
  lesion: z
    .object({
      ...sample,
      ...comparison,
      voxels: z.int(),
      patches: z.int(),
      df: numberOrNull,
      ...corrections,
      detectable: z.object({ power: z.number(), least: z.number(), median: z.number(), greatest: z.number() }),
      prediction: accuracy.nullable(),
    })
    .partial(),
  check: z.object({
    subjects,
    covariates: covariates.optional(),
    grid: z.looseObject({}),
    voxels: z.int(),
    scores: list(
      z.object({
        score: z.string(),
        voxels: z.int(),
        pairs: list(
          z.object({
            id: z.string(),
            image: z.string(),
            voxels: z.int(),
            millilitres: z.number(),
            outsideBrain: z
              .number()
              .optional()
              .describe('The share of the lesion outside the brain of a standard space'),
          }),
        ),
        excluded,
      }),
    ),
  }),
  foci: z
    .object({
      ...sample,
      p: numberOrNull.describe("The gate's: whether location matters. Null with too few patients"),
      voxels: z.int().describe('In the foci'),
      testedVoxels: z.int(),
      effects: z.int(),
      centre: centre.nullable().describe('The confidence region for the centre of the strongest site'),
      prediction: accuracy.nullable(),
    })
    .partial(),
  predict: z.object({
    subjects: z.object({ used: texts, excluded, flagged: texts }),
    prediction: accuracy.extend({ coverage: z.number() }).nullable(),
  }),
  regions: z
    .object({
      ...sample,
      ...comparison,
      df: z.number(),
      threshold: z.number(),
      regions: loadRows,
      explanation,
    })
    .partial(),
  disconnection: z
    .object({
      ...sample,
      ...comparison,
      answer: z.string(),
      tractogram: z.object({ name: z.string(), sha256: z.string(), streamlines: z.int(), bundles: z.int() }),
      df: z.number(),
      threshold: numberOrNull.describe('Of the bundles; null where none was tested'),
      bundles: loadRows,
      streamlines: z.object({
        tested: z.int(),
        largestT: numberOrNull,
        fwer: list(z.object({ v: z.int(), threshold: z.number(), thresholdInterval: interval, streamlines: z.int() })),
      }),
      pairs: z.object({
        joined: z.int(),
        measured: z.int().describe('Those with enough streamlines'),
        tested: z.int(),
        threshold: numberOrNull,
        surviving: z.int(),
        sets: list(z.object({ pairs: z.int(), p: z.number() })),
      }),
      explanation,
      prediction: accuracy.nullable(),
    })
    .partial(),
  subsample: z.object({
    comparisons: list(
      z.object({
        score: z.string(),
        size: z.int(),
        v: z.int(),
        draws: z.int(),
        compared: z.int(),
        voxelsPerPatch: z.number(),
        permutationThreshold: estimate,
        fdrThreshold: estimate,
        fdrLower: numberOrNull,
      }),
    ),
  }),
  // With FSL's contrasts these are in each subfolder's summary.
  group: z
    .object({
      subjects,
      effect: covariates.element,
      covariates,
      tested: z.string(),
      positive: z.string().describe('What a positive value means'),
      statistic: z.string(),
      voxels: z.int(),
      df: z.number(),
      numeratorDf: z.number(),
      sparse: z.boolean(),
      strata: z.int().nullable(),
      shuffles: z.object({ method: z.enum(['permute', 'flip']), count: z.int(), exhaustive: z.boolean() }),
      ...corrections,
    })
    .partial(),
  threshold: z.object({
    voxels: z.int(),
    voxelsLeftOut: z.int(),
    background: z.number().optional(),
    df: z
      .union([z.number(), list(z.number()).length(2)])
      .nullable()
      .describe('Two for an F'),
    fwhm: list(numberOrNull).nullable(),
    fdr: z.object({ bh: threshold, by: threshold }),
    bonferroni: threshold,
    rft: threshold.extend({ resels: list(z.number()).nullable() }).nullable(),
    dlm: threshold.nullable(),
    best: threshold.nullable(),
    clusters: list(
      z.object({
        p: z.number(),
        sizeThreshold: numberOrNull,
        voxels: z.int(),
        expectedClusters: z.number(),
        expectedVoxels: z.number(),
      }),
    ).optional(),
  }),
  layers: z.object({
    voxels: z.int(),
    voxelsWithoutData: z.int(),
    df: numberOrNull,
    layers: z.object({ inactive: z.int(), uncertain: z.int(), small: z.int(), active: z.int() }),
    ruledOut: z.object({ survivingFdr: z.int(), deactivated: z.int() }).optional(),
    ica: z.looseObject({}).optional(),
    linearModel: z.looseObject({}).optional(),
  }),
  prior: z.object({
    mu: z.number(),
    tau: z.number(),
    mixture: z.object({ mu: z.number(), tau: z.number() }).optional(),
    patients: list(z.object({ effect: z.string(), voxels: z.int(), mean: numberOrNull, variance: numberOrNull })),
  }),
};

export const summarySchema = (kind: Kind): z.ZodObject =>
  common.extend({ kind: z.literal(kind), ...FIELDS[kind].shape });

export const anySummary = z.union(
  (Object.keys(FIELDS) as Kind[]).map((kind) =>
    summarySchema(kind).meta({ id: `${kind[0].toUpperCase()}${kind.slice(1)}Summary` }),
  ),
);
