import * as z from 'zod';
import type { SummaryWith } from '../../job/summary.ts';
import { explanationSummary, measureRow, questions } from '../../measures/summary.ts';
import { sampleSummary } from '../../sample/summary.ts';
import { digest, numberOrNull, openInterval } from '../../schemas.ts';
import { accuracySummary } from '../../stats/summary.ts';
import type { ResolvedDisconnectionOptions } from './options.ts';

const streamlineFwer = z.object({
  v: z.int(),
  threshold: z.number(),
  thresholdInterval: openInterval,
  streamlines: z.int().describe('How many survive'),
});
export type StreamlineFwer = z.infer<typeof streamlineFwer>;

const pairFindings = z.object({
  joined: z.int().describe('The pairs of regions that any streamline joins'),
  measured: z.int().describe('Those with enough streamlines'),
  tested: z.int(),
  threshold: numberOrNull,
  surviving: z.int(),
  sets: z.array(z.object({ pairs: z.int(), p: z.number() })).describe('The largest comes first'),
});
export type PairFindings = z.infer<typeof pairFindings>;

export const disconnectionFields = sampleSummary.extend({
  answer: z.string(),
  tractogram: digest.extend({ streamlines: z.int(), bundles: z.int() }),
  df: z.number(),
  threshold: numberOrNull.describe("The bundles' family-wise threshold on t; null where none was tested"),
  bundles: z.array(measureRow),
  streamlines: z.object({ tested: z.int(), largestT: numberOrNull, fwer: z.array(streamlineFwer) }),
  pairs: pairFindings.optional().describe('With an atlas'),
  explanation: explanationSummary.optional().describe('Absent where no bundle was tested'),
  ...questions.shape,
  prediction: accuracySummary.nullable(),
});
export type DisconnectionSummary = SummaryWith<typeof disconnectionFields, ResolvedDisconnectionOptions>;

export type Findings = Omit<DisconnectionSummary, 'format' | 'version' | 'files'>;
