import * as z from 'zod';
import { inferenceOptions } from '../inference/options.ts';
import { displayOptions } from '../job/options.ts';
import { scoreType } from '../sample/model-options.ts';
import { cohortOptions, familyOptions, type WithSettled } from '../sample/options.ts';

const [cohort, inference] = [cohortOptions.shape, inferenceOptions.shape];

export const lesionOptions = z.strictObject({
  lesions: cohort.lesions,
  scores: cohort.scores,
  score: cohort.score,
  idColumn: cohort.idColumn,
  deficit: cohort.deficit,
  tails: inference.tails,
  test: z
    .enum(['t', 'welch', 'brunner-munzel', 'liebermeister', 'svr'])
    .default('t')
    .describe('The test at each voxel; liebermeister is for two-valued scores, and svr fits all voxels at once'),
  covariates: cohort.covariates,
  categorical: cohort.categorical,
  missing: cohort.missing,
  where: cohort.where,
  labels: cohort.labels,
  lesionThreshold: cohort.lesionThreshold,
  mirror: cohort.mirror,
  volumeControl: z
    .enum(['covariate', 'curve', 'score', 'dtlvc', 'none'])
    .optional()
    .describe('How to allow for lesion volume (default: covariate for t, none for liebermeister, else score)'),
  scoreType,
  minLesions: cohort.minLesions,
  mask: cohort.mask,
  permutations: inference.permutations,
  seed: inference.seed,
  v: inference.v,
  alpha: inference.alpha,
  fdrQ: inference.fdrQ,
  clusterP: inference.clusterP,
  clusterStat: inference.clusterStat,
  connectivity: inference.connectivity,
  tfce: inference.tfce,
  blocks: cohort.blocks,
  strata: cohort.strata,
  slopeShare: cohort.slopeShare,
  ...familyOptions,
  savePermutations: inference.savePermutations,
  svrCost: z.number().min(1e-3).max(1e4).optional().describe('For svr: the cost C (default: 30)'),
  svrGamma: z.number().min(1e-3).max(1e3).optional().describe("For svr: the kernel's γ (default: 5)"),
  svrEpsilon: z
    .number()
    .min(0)
    .lt(100)
    .optional()
    .describe('For svr: the margin ε, on scores scaled to 100 (default: 0.1)'),
  ...displayOptions,
});

export type LesionOptions = z.output<typeof lesionOptions>;

/** The options once the table and the test have settled those that depend on them. */
export type ResolvedOptions = WithSettled<LesionOptions> & Required<Pick<LesionOptions, 'volumeControl'>>;
