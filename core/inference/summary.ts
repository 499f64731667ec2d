import * as z from 'zod';
import { thresholdResult } from '../job/summary.ts';
import { addedLater, numberOrNull, openInterval, unbounded } from '../schemas.ts';
import { count, significant } from '../text.ts';

const tfceFwer = z.object({
  v: z.int(),
  threshold: unbounded,
  thresholdInterval: openInterval,
  voxels: z.int(),
  effectiveQ: numberOrNull,
});
export type TfceFwer = z.infer<typeof tfceFwer>;

const fwer = tfceFwer.extend({
  fdrThreshold: numberOrNull.describe('The Benjamini–Hochberg threshold at the effective q'),
});
export type Fwer = z.infer<typeof fwer>;

/** It has a threshold either for the size of a cluster or for its mass. */
const clusterCorrection = z.object({
  p: z.number(),
  sizeThreshold: unbounded.optional(),
  sizeThresholdInterval: openInterval.optional(),
  massThreshold: z.number().optional(),
  massThresholdInterval: openInterval.optional(),
  voxels: z.int(),
});
export type ClusterCorrection = z.infer<typeof clusterCorrection>;

const rate = addedLater(z.number()).describe('The share of the permutations in which this correction finds something');

/** What the corrections add to a summary. */
export const correctionFields = z.object({
  fwer: z.array(fwer),
  fdr: z.object({ bh: thresholdResult.extend({ familywiseRateAtLeast: rate }), by: thresholdResult }),
  bonferroni: thresholdResult.extend({ familywiseRate: rate }),
  clusters: z.array(clusterCorrection),
  tfce: z.array(tfceFwer),
});
export type CorrectionFields = z.infer<typeof correctionFields>;

export const clusterThreshold = ({ sizeThreshold, massThreshold }: ClusterCorrection): number =>
  sizeThreshold ?? massThreshold ?? 0;

export const describeClusterThreshold = (entry: ClusterCorrection): string =>
  entry.massThreshold === undefined
    ? `${count(clusterThreshold(entry))} voxels`
    : `a mass of ${significant(entry.massThreshold, 4)}`;
