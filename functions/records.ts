import type { Kind } from '../core/analyses/kinds.ts';
import type { JobError, Progress, Usage } from '../core/api/schemas.ts';
import type { FileEntry } from '../core/files/files.ts';
import type { Pace } from '../core/job/analysis.ts';
import type { JobRef, Store } from './ports.ts';

// The JSON objects of the store, and where they lie. docs/architecture.md draws the whole layout.

/** The format of a job's request. Every other record has format 1. */
export const REQUEST_FORMAT = 4;

export interface DatasetRecord {
  created: string;
  name?: string;
  /** File i is stored as `files/<i>`, so that no name that a user chose is ever part of a key. */
  files: FileEntry[];
}

export interface JobRequest {
  /** Set once it is stored. */
  format?: number;
  created: string;
  /** Tells this job from a deleted one that had the same id. */
  nonce: string;
  name?: string;
  kind: Kind;
  dataset: string;
  options: Record<string, unknown>;
  pace: Pace;
  /** Whether to store an underlay for the site's viewer. */
  viewer: boolean;
}

/** Which job an Idempotency-Key stands for. */
export interface Claim {
  created: string;
  id: string;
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

/** An id that was made for an Idempotency-Key begins with this many digits of the key's hash. */
export const CLAIM_DIGITS = 16;
export const claimKey = ({ lab, id }: JobRef): string => `labs/${lab}/claims/${id.slice(0, CLAIM_DIGITS)}`;

/** One marker for each unfinished job, so that a sweep need not read the finished ones. */
export const ACTIVE_PREFIX = 'active/';
export const activeKey = ({ lab, id }: JobRef): string => `${ACTIVE_PREFIX}${lab}/${id}`;

/** Whether an object has to outlast a power cut. The others are made again, or done without. */
export const mustLast = (key: string): boolean => !/^labs\/[^/]+\/jobs\/[^/]+\/(work\/|turns\/|heartbeat)/.test(key);

export const encodeRecord = (record: object): Uint8Array =>
  new TextEncoder().encode(JSON.stringify({ format: 1, ...record }));

/** A record is there, but is empty or garbled, as after a power cut. */
export class DamagedRecordError extends Error {
  override readonly name = 'DamagedRecordError';
}

export class LaterFormatError extends Error {
  override readonly name = 'LaterFormatError';
}

export const ifDamaged =
  <T>(fallback: T) =>
  (error: unknown): T => {
    if (error instanceof DamagedRecordError) return fallback;
    throw error;
  };

function parsed(bytes: Uint8Array): Record<string, unknown> | undefined {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return undefined;
  }
}

/** Without the `needed` fields a record counts as damaged. */
export async function readRecord<T>(
  store: Pick<Store, 'get'>,
  key: string,
  ...needed: (keyof T & string)[]
): Promise<T | undefined> {
  const bytes = await store.get(key);
  if (!bytes) return undefined;
  const record = parsed(bytes);
  const name = key.slice(key.lastIndexOf('/') + 1);
  if (typeof record?.format === 'number' && record.format > REQUEST_FORMAT)
    throw new LaterFormatError(
      `The stored ${name} has format ${record.format}, from a later Voxelburst. Upgrade to read it.`,
    );
  if (!record?.format || needed.some((field) => record[field] === undefined))
    throw new DamagedRecordError(
      `The stored ${name} is damaged, as after a power cut. Delete what it belongs to, and start again.`,
    );
  return record as T;
}

export const readDatasetRecord = (store: Store, lab: string, id: string): Promise<DatasetRecord | undefined> =>
  readRecord<DatasetRecord>(store, datasetKey(lab, id), 'created', 'files');

/** For each kind, the options that do what requests of formats 1 and 2 took for granted. */
const BEFORE_FORMAT_3: Partial<Record<Kind, Record<string, unknown>>> = {
  lesion: { slopeShare: 0 },
  check: { slopeShare: 0 },
  subsample: { slopeShare: 0 },
  foci: { slopeShare: 0, intervals: 'symmetric' },
  regions: { slopeShare: 0, pValues: 'parametric' },
  group: { strata: 'none', sparse: 'no' },
};

const AS_IN_RELEASE_3 = { volumeControl: 'covariate', methods: '0.3' };

/** For each kind, the defaults of requests before format 4. */
const BEFORE_FORMAT_4: Partial<Record<Kind, Record<string, unknown>>> = {
  lesion: { scoreType: 'continuous' },
  study: AS_IN_RELEASE_3,
  regions: AS_IN_RELEASE_3,
  disconnection: AS_IN_RELEASE_3,
  foci: AS_IN_RELEASE_3,
};

/** A job finishes as it was begun. Format 1 also had no strata, only the paper's rule for ICA, and no use for a z map's df. */
export function optionsToRun({ format = REQUEST_FORMAT, kind, options: given }: JobRequest): Record<string, unknown> {
  const options = { ...(format < 4 && BEFORE_FORMAT_4[kind]), ...given, ...(format < 3 && BEFORE_FORMAT_3[kind]) };
  if (format !== 1) return options;
  if (kind === 'lesion' || kind === 'check' || kind === 'subsample') return { ...options, strata: 'none' };
  if (kind === 'layers' && options.bold) return { ...options, icaRule: 'paper' };
  return options.stat === 'z' || options.stat === 'p' ? { ...options, df: undefined } : options;
}

export async function deleteUnder(store: Store, prefix: string): Promise<void> {
  await store.delete((await store.list(prefix)).map(({ key }) => key));
}
