import type { Pace } from '../core/analyses/analysis.ts';
import type { Kind } from '../core/analyses/kinds.ts';
import type { JobError, Progress, Usage } from '../core/api/schemas.ts';
import type { FileEntry } from '../core/files/files.ts';
import type { JobRef, Store } from './ports.ts';

// The JSON objects of the store, and where they lie. docs/architecture.md draws the whole layout.

/** The format of a job's request. Every other record has format 1. */
export const REQUEST_FORMAT = 2;

export interface DatasetRecord {
  created: string;
  /** File i is stored as `files/<i>`, so that no name that a user chose is ever part of a key. */
  files: FileEntry[];
}

export interface JobRequest {
  /** Set once it is stored. */
  format?: number;
  created: string;
  /** Tells this job from a deleted one that had the same id. */
  nonce: string;
  kind: Kind;
  dataset: string;
  options: Record<string, unknown>;
  pace: Pace;
  /** Whether to store an underlay for the site's viewer. */
  viewer: boolean;
}

/** Overwritten while a job runs, and never the source of its state. */
export interface Heartbeat {
  at: number;
  progress: Progress;
  usage: Usage;
}

/** Written once, by whoever ends the job first. */
export interface JobEnd {
  state: 'done' | 'failed' | 'cancelled';
  error?: JobError;
  progress?: Progress;
  usage?: Usage;
}

export const datasetsPrefix = (lab: string): string => `labs/${lab}/datasets/`;
export const datasetKey = (lab: string, id: string): string => `${datasetsPrefix(lab)}${id}/dataset.json`;
export const datasetFilesPrefix = (lab: string, id: string): string => `${datasetsPrefix(lab)}${id}/files/`;
export const jobsPrefix = (lab: string): string => `labs/${lab}/jobs/`;

/** One marker for each unfinished job, so that a sweep need not read the finished ones. */
export const ACTIVE_PREFIX = 'active/';
export const activeKey = ({ lab, id }: JobRef): string => `${ACTIVE_PREFIX}${lab}/${id}`;

export const encodeRecord = (record: object): Uint8Array =>
  new TextEncoder().encode(JSON.stringify({ format: 1, ...record }));

export async function readRecord<T>(store: Pick<Store, 'get'>, key: string): Promise<T | undefined> {
  const bytes = await store.get(key);
  if (!bytes) return undefined;
  const record = JSON.parse(new TextDecoder().decode(bytes)) as T & { format: number };
  if (record.format !== 1 && record.format !== REQUEST_FORMAT)
    throw new Error(`${key} has format ${record.format}, from a later Voxelburst. Upgrade to read it.`);
  return record;
}

/** A job finishes as it was begun: format 1 had no strata, only the paper's rule for ICA, and no use for a z map's df. */
export function optionsToRun({ format, kind, options }: JobRequest): Record<string, unknown> {
  if (format !== 1) return options;
  if (kind === 'lesion' || kind === 'check' || kind === 'subsample') return { ...options, strata: 'none' };
  if (kind === 'layers' && options.bold) return { ...options, icaRule: 'paper' };
  return options.stat === 'z' || options.stat === 'p' ? { ...options, df: undefined } : options;
}

export async function deleteUnder(store: Store, prefix: string): Promise<void> {
  await store.delete((await store.list(prefix)).map(({ key }) => key));
}
