import type { Kind } from '../core/analyses/kinds.ts';
import type { Problem } from '../core/errors.ts';
import type { ByteRange } from '../core/files/files.ts';
import type { Task } from '../core/job/analysis.ts';

// The functions are written once, against these ports. aws/ and local/ each supply them.

export interface StoredObject {
  key: string;
  size: number;
}

/** The only state there is. An object appears whole or not at all. Prefixes end in a slash. */
export interface Store {
  get(key: string): Promise<Uint8Array | undefined>;
  has(key: string): Promise<boolean>;
  stream(key: string, range?: ByteRange): AsyncIterable<Uint8Array>;
  put(key: string, bytes: Uint8Array): Promise<void>;
  /** Writes only if the key is free, and says whether it did. */
  create(key: string, bytes: Uint8Array): Promise<boolean>;
  list(prefix: string): Promise<StoredObject[]>;
  /** The names one level below a prefix that have objects under them. */
  folders(prefix: string): Promise<string[]>;
  delete(keys: string[]): Promise<void>;
}

export interface JobRef {
  lab: string;
  id: string;
}

/**
 * Events carry keys, never data. A merge without a share is the last, which writes the summary.
 * With `giveUp`, the worker does not run an optional task. It records that the task has failed, for this reason.
 */
export type WorkEvent = { job: JobRef; giveUp?: string } & (
  { type: 'task'; stage: string; task: Task } | { type: 'merge'; share?: Task }
);

export const taskOf = (event: WorkEvent): Task | undefined => (event.type === 'task' ? event.task : event.share);

/** Starts a function ahead of the work that it will get, to load its code and what else it can. No result depends on it. */
export interface WarmUp {
  type: 'warm-up';
  job: JobRef;
  role: WorkEvent['type'];
  kind: Kind;
}

/** A turn is the time in which one invocation is in charge of a job. A sweep restarts the jobs whose heartbeat has stopped. */
export type OrchestratorEvent = { type: 'turn'; job: JobRef; turn: number } | { type: 'sweep' };

export type Outcome =
  | { type: 'done' }
  /** The job has ended, or is deleted. */
  | { type: 'stopped' }
  | { type: 'bad-input'; problems: Problem[] }
  | { type: 'damaged'; objects: string[] }
  | {
      type: 'failed';
      message: string;
      /** The kind of error, which unlike its message may be logged. */
      error?: string;
      /** Trying again will not help. */
      lasting?: boolean;
      /** The function ran out of time or memory, as it probably will again, at its full price. */
      exhausted?: boolean;
    };

export type Reply =
  /** `seconds` are those that are billed. */
  | (Outcome & { seconds?: number })
  | { type: 'throttled' }
  /** The function was idle for weeks, and takes no call until Lambda has made it ready again. */
  | { type: 'waking' };

export interface Invoker {
  /** Runs a worker, or merge, and waits for it. It never rejects: a failure is a reply. `signal` gives the call up. */
  call(event: WorkEvent, signal?: AbortSignal): Promise<Reply>;
  /** Where functions are slow to start. It never rejects. */
  warm?(event: WarmUp, signal: AbortSignal): Promise<Reply>;
  /** Starts the orchestrator, and does not wait. The event may arrive twice, or never. */
  send(event: OrchestratorEvent): Promise<void>;
}

/** Short-lived URLs by which a client reaches one object without a key. `origin` is the one that the client called. */
export interface Links {
  upload(key: string, size: number, origin: string): Promise<string>;
  download(key: string, fileName: string, origin: string): Promise<string>;
}

/** In seconds. The simulation puts its own in place of the real one. */
export interface Clock {
  now(): number;
  /** Gives the function that cancels the timer. */
  after(seconds: number, act: () => void): () => void;
}

export const realClock: Clock = {
  now: () => Date.now() / 1000,
  after(seconds, act) {
    const timer = setTimeout(act, 1000 * seconds);
    return () => clearTimeout(timer);
  },
};

/** Log lines name the job, the step and the kind of error. They never hold a key, a file name or a subject id, and so no error's text. */
export type Log = (entry: {
  event: string;
  job?: string;
  step?: string;
  outcome?: string;
  error?: string;
  turn?: number;
}) => void;
