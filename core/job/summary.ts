import * as z from 'zod';
import { mapSummary } from '../report/map-summary.ts';
import { digest, numberOrNull, texts } from '../schemas.ts';

export const SUMMARY_FILE = 'summary.json';
export const SUMMARY_FORMAT = 1;

export const thresholdResult = z.object({ threshold: numberOrNull, voxels: z.int() });
export type Threshold = z.infer<typeof thresholdResult>;

/** What every kind's summary.json holds. */
export const commonFields = z.object({
  format: z.int(),
  kind: z.string(),
  version: z.string(),
  options: z.record(z.string(), z.unknown()),
  inputs: z.array(digest),
  answer: z
    .string()
    .optional()
    .describe('What was found, in a few sentences. With several maps, it is about the first'),
  table: z.array(texts).describe('The short table of results, with its header first'),
  notes: texts.optional().describe('Sentences that go with the table'),
  maps: z.array(mapSummary),
  parts: z
    .array(z.object({ score: z.string(), folder: z.string() }))
    .optional()
    .describe("With several scores: the subfolder that holds each one's results"),
  sidesUnknown: z.literal(true).optional().describe('The images give no orientation, so left and right may be swapped'),
  warnings: texts,
  warningsById: z
    .object({ direction: z.string().optional() })
    .optional()
    .describe('Those of the warnings that a program may need to recognise'),
  files: z.array(digest),
});
export type Summary = z.infer<typeof commonFields>;

/** The summary of a kind that has these further fields and these options. */
export type SummaryWith<Fields extends z.ZodObject, Options> = Omit<Summary, 'options'> &
  z.infer<Fields> & { options: Options };
