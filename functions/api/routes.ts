import * as z from 'zod';
import { KIND_NAMES } from '../../core/analyses/kinds.ts';
import { VERSION } from '../../core/version.ts';
import { monthOf, usedThisMonth } from '../ledger.ts';
import type { Caller } from './context.ts';
import { createDataset, deleteDataset, listDatasets, listFiles, readDataset } from './datasets.ts';
import { cancelJob, deleteJob, listJobs, readJob } from './jobs.ts';
import { createJob } from './new-job.ts';
import { newJobSchema, openApiDocument, type Operation } from './openapi.ts';
import * as schemas from '../../core/api/schemas.ts';

/** What a route may read of its request. */
export interface Asked {
  id: string;
  page: schemas.PageQuery;
  header(name: string): string | undefined;
  body<S extends z.ZodType>(schema: S): Promise<z.output<S>>;
}

interface Route extends Operation {
  answer(caller: Caller, asked: Asked): Promise<unknown>;
}

/** A job's options are checked by its kind, whose messages say more than a union's could. */
const newJob = z.object({
  dataset: z.string(),
  kind: z.enum(KIND_NAMES),
  name: schemas.title,
  options: z.record(z.string(), z.unknown()).optional(),
});

export const ROUTES: Route[] = [
  {
    id: 'createDataset',
    method: 'post',
    path: '/datasets',
    summary: 'Declare files, and get the URLs to PUT them to',
    status: 201,
    takes: schemas.newDataset,
    gives: schemas.dataset,
    answer: async (caller, { body }) => createDataset(caller, await body(schemas.newDataset)),
  },
  {
    id: 'listDatasets',
    method: 'get',
    path: '/datasets',
    summary: "The lab's datasets, newest first",
    status: 200,
    paged: true,
    gives: z.object({ datasets: z.array(schemas.datasetEntry), next: schemas.next }),
    answer: (caller, { page }) => listDatasets(caller, page).then(({ items, next }) => ({ datasets: items, next })),
  },
  {
    id: 'getDataset',
    method: 'get',
    path: '/datasets/{id}',
    summary: 'What has arrived, and fresh URLs for what has not',
    status: 200,
    gives: schemas.dataset,
    answer: (caller, { id }) => readDataset(caller, id),
  },
  {
    id: 'listDatasetFiles',
    method: 'get',
    path: '/datasets/{id}/files',
    summary: 'The files that have arrived, with URLs to read them back',
    status: 200,
    paged: true,
    gives: z.object({ files: z.array(schemas.fileLink), next: schemas.next }),
    answer: (caller, { id, page }) => listFiles(caller, id, page).then(({ items, next }) => ({ files: items, next })),
  },
  {
    id: 'deleteDataset',
    method: 'delete',
    path: '/datasets/{id}',
    summary: "Delete a dataset's files; its jobs keep their results",
    status: 204,
    answer: (caller, { id }) => deleteDataset(caller, id),
  },
  {
    id: 'createJob',
    method: 'post',
    path: '/jobs',
    summary: 'Start a job',
    status: 202,
    takes: newJobSchema,
    headers: z.object({ 'Idempotency-Key': z.string().describe('The same key and request give the same job') }),
    gives: z.object({ id: z.string() }),
    answer: async (caller, { body, header }) => ({
      id: await createJob(caller, await body(newJob), header('idempotency-key')),
    }),
  },
  {
    id: 'listJobs',
    method: 'get',
    path: '/jobs',
    summary: "The lab's jobs, newest first",
    status: 200,
    paged: true,
    gives: z.object({ jobs: z.array(schemas.jobEntry), next: schemas.next }),
    answer: (caller, { page }) => listJobs(caller, page).then(({ items, next }) => ({ jobs: items, next })),
  },
  {
    id: 'getJob',
    method: 'get',
    path: '/jobs/{id}',
    summary: "A job's state, and its results once it is done",
    status: 200,
    paged: true,
    gives: schemas.job,
    answer: (caller, { id, page }) => readJob(caller, id, page),
  },
  {
    id: 'cancelJob',
    method: 'post',
    path: '/jobs/{id}/cancel',
    summary: 'Stop a job',
    status: 200,
    paged: true,
    gives: schemas.job,
    answer: (caller, { id, page }) => cancelJob(caller, id, page),
  },
  {
    id: 'deleteJob',
    method: 'delete',
    path: '/jobs/{id}',
    summary: 'Stop a job, and delete all that it stored',
    status: 204,
    answer: (caller, { id }) => deleteJob(caller, id),
  },
  {
    id: 'getUsage',
    method: 'get',
    path: '/usage',
    summary: "The lab's name, what it has used this month, and its cap",
    status: 200,
    gives: schemas.monthlyUsage,
    answer: async ({ store, lab, clock, quotas }): Promise<schemas.MonthlyUsage> => ({
      lab,
      month: monthOf(clock.now()),
      gbSeconds: await usedThisMonth(store, lab, clock.now()),
      capGbSeconds: quotas.monthlyGbSeconds === Infinity ? null : quotas.monthlyGbSeconds,
    }),
  },
  {
    id: 'getHealth',
    method: 'get',
    path: '/health',
    summary: 'Whether the server is up',
    status: 200,
    open: true,
    gives: z.object({
      status: z.literal('ok'),
      version: z.string(),
      needsKey: z.boolean(),
      workers: z.int().describe('What a job gets unless it asks for another number'),
    }),
    answer: async ({ openLab, quotas }) => ({
      status: 'ok',
      version: VERSION,
      needsKey: !openLab,
      workers: quotas.defaultWorkers,
    }),
  },
  {
    id: 'getOpenApi',
    method: 'get',
    path: '/openapi.json',
    summary: 'This description',
    status: 200,
    open: true,
    gives: z.looseObject({}),
    answer: async () => openApiDocument(ROUTES),
  },
];
