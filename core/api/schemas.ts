import * as z from 'zod';
import type { Kind } from '../analyses/kinds.ts';
import type { Summary } from '../job/summary.ts';
import { anySummary } from './summaries.ts';

// The bodies of the HTTP API. The server checks and documents itself from them; the client takes only their types.

export const problem = z.object({ message: z.string(), field: z.string().optional(), file: z.string().optional() });

export const problemDetails = z
  .object({ title: z.string(), status: z.int(), detail: z.string(), problems: z.array(problem) })
  .meta({ id: 'Problem' });

export const pageQuery = z.object({
  limit: z.int().min(1).optional().describe('Answer in pages of at most this many entries'),
  after: z.string().optional().describe('The `next` of the page before'),
});

export const next = z.string().optional().describe('With `limit`, while there is more: give it as `after`');

export const title = z.string().min(1).max(200).optional().describe('A name to know it by in the lists');

export const newDataset = z.object({
  name: title,
  files: z
    .array(
      z.object({
        name: z.string().describe('A relative path with forward slashes'),
        size: z.int().min(0).describe('In bytes'),
      }),
    )
    .min(1),
});

export const datasetEntry = z.object({
  id: z.string(),
  name: title,
  created: z.string(),
  fileCount: z.int(),
  bytes: z.int(),
  complete: z.boolean(),
});

export const dataset = datasetEntry
  .extend({
    files: z.array(
      z.object({
        name: z.string(),
        size: z.int(),
        uploaded: z.boolean(),
        url: z.string().optional().describe('For the first tables: where to read them back'),
      }),
    ),
    uploads: z
      .array(z.object({ name: z.string(), url: z.string(), headers: z.record(z.string(), z.string()) }))
      .describe('Where to PUT the files that have not arrived. For a large dataset, read it again for the rest'),
  })
  .meta({ id: 'Dataset' });

export const fileLink = z.object({ name: z.string(), size: z.int(), url: z.string() });

export const progress = z.object({
  step: z.string(),
  label: z.string(),
  stepNumber: z.int().describe('From 1; 0 while the job is queued'),
  steps: z.int(),
  done: z.int().describe('Tasks of this step'),
  total: z.int(),
  running: z.int(),
  secondsLeft: z.number().nullable().describe('For this step'),
  waking: z.boolean().optional().describe('True while the job waits for functions that have been idle for weeks'),
});

export const usage = z.object({
  workers: z.int().describe('The most that ran at once'),
  invocations: z.int(),
  gbSeconds: z.number(),
  estimatedCostUsd: z.number(),
});

export const monthlyUsage = z.object({
  lab: z.string().describe('The name of the lab whose key was sent'),
  month: z.string().describe('In UTC, such as 2026-01'),
  gbSeconds: z.number(),
  capGbSeconds: z.number().nullable().describe('Null where there is no cap'),
});

const jobError = z.object({
  step: z.string(),
  cause: z.enum(['input', 'system']),
  message: z.string(),
  problems: z.array(problem),
});

export const jobEntry = z.object({
  id: z.string(),
  name: title,
  kind: z.string(),
  dataset: z.string(),
  created: z.string(),
  state: z.enum(['queued', 'running', 'done', 'failed', 'cancelled']),
  options: z.record(z.string(), z.unknown()),
});

export const job = jobEntry
  .extend({
    progress,
    usage,
    error: jobError.optional(),
    summary: anySummary
      .optional()
      .describe('summary.json. With `limit` it is on the first page only, and only if it is small enough'),
    files: z.array(fileLink).optional(),
    underlay: z.string().optional().describe('The URL of an image for a viewer to draw the maps on'),
    next,
  })
  .meta({ id: 'Job' });

export type Dataset = z.infer<typeof dataset>;
export type DatasetEntry = z.infer<typeof datasetEntry>;
export type FileLink = z.infer<typeof fileLink>;
export type Progress = z.infer<typeof progress>;
export type Usage = z.infer<typeof usage>;
export type MonthlyUsage = z.infer<typeof monthlyUsage>;
export type PageQuery = z.infer<typeof pageQuery>;
export type JobError = z.infer<typeof jobError>;
export type JobEntry = Omit<z.infer<typeof jobEntry>, 'kind'> & { kind: Kind };
export type JobStatus = Omit<z.infer<typeof job>, 'kind' | 'summary' | 'next'> & { kind: Kind; summary?: Summary };
