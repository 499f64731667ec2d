import { mapConcurrently } from '../core/arrays.ts';
import { SUMMARY_FILE } from '../core/job/summary.ts';
import { VERSION } from '../core/version.ts';
import { newId } from './ids.ts';
import type { JobRef, Store, WorkEvent } from './ports.ts';
import {
  activeKey,
  deleteUnder,
  encodeRecord,
  ifDamaged,
  jobsPrefix,
  readRecord,
  REQUEST_FORMAT,
  type Heartbeat,
  type JobEnd,
  type JobRequest,
} from './records.ts';

/** The job has ended or is deleted, so its work is no longer wanted. */
export class StoppedError extends Error {}

export const RESULTS = 'results/';
export const SUMMARY = RESULTS + SUMMARY_FILE;
export const UNDERLAY = 'underlay.nii.gz';
/** Goes up whenever a task's result changes in shape or meaning. */
const WORK_LAYOUT = 8;
/** Intermediate objects belong to one release, so that a job under way during an upgrade starts afresh. */
export const WORK = `work/${VERSION}-${WORK_LAYOUT}/`;

const PUTS_AT_ONCE = 16;

const REQUEST = 'request.json';
const HEARTBEAT = 'heartbeat.json';
export const END = 'end.json';
const TURNS = 'turns/';

/** Objects that may be stored at the same time. Each is made only when its turn comes. */
export type Lot = [name: string, make: () => Uint8Array][];

interface Turn {
  at: number;
  claimant: string;
}

/** The end of a job that is at fault neither in its input nor in one task. */
export const failure = (step: string, message: string): JobEnd => ({
  state: 'failed',
  error: { step, cause: 'system', message, problems: [] },
});

/** One job's objects in the store. An id is never given to a second request, so all that lies here belongs to one. */
export class JobFolder {
  readonly prefix: string;

  constructor(
    readonly store: Store,
    readonly ref: JobRef,
  ) {
    this.prefix = `${jobsPrefix(ref.lab)}${ref.id}/`;
  }

  request(): Promise<JobRequest | undefined> {
    return readRecord<JobRequest>(this.store, this.prefix + REQUEST, 'created', 'kind', 'dataset', 'options', 'pace');
  }

  heartbeat(): Promise<Heartbeat | undefined> {
    return readRecord<Heartbeat>(this.store, this.prefix + HEARTBEAT, 'at').catch(ifDamaged(undefined));
  }

  async end(): Promise<JobEnd | undefined> {
    const end = await readRecord<JobEnd>(this.store, this.prefix + END, 'state').catch(ifDamaged(null));
    if (end !== null) return end;
    // The summary is written last, so where it is the results are whole.
    return (await this.store.has(this.prefix + SUMMARY))
      ? { state: 'done' }
      : failure('end', 'The record of how this job ended is damaged, and it has no results. Run it again.');
  }

  hasEnded(): Promise<boolean> {
    return this.store.has(this.prefix + END);
  }

  /** The names of the objects under one of the job's prefixes. */
  async list(folder: string): Promise<{ name: string; size: number }[]> {
    return (await this.store.list(this.prefix + folder)).map(({ key, size }) => ({
      name: key.slice(this.prefix.length + folder.length),
      size,
    }));
  }

  async wanted(): Promise<boolean> {
    const [exists, ended] = await Promise.all([this.store.has(this.prefix + REQUEST), this.hasEnded()]);
    return exists && !ended;
  }

  /** False if a job of this id is there already. */
  open(request: JobRequest): Promise<boolean> {
    return this.store.create(this.prefix + REQUEST, encodeRecord({ ...request, format: REQUEST_FORMAT }));
  }

  /** A writer looks after it has written, and a deleter removes the request first. One of them sees the other, so nothing is left behind. */
  private async undoIfDeleted(name: string): Promise<void> {
    if (await this.store.has(this.prefix + REQUEST)) return;
    await this.store.delete([this.prefix + name]);
    throw new StoppedError();
  }

  async put(name: string, bytes: Uint8Array): Promise<void> {
    await this.store.put(this.prefix + name, bytes);
    await this.undoIfDeleted(name);
  }

  /** Stores a task's objects, lot after lot. A slow worker may finish after the job has ended and its work was cleared. */
  async putWork(...lots: Lot[]): Promise<void> {
    let wanted: boolean;
    try {
      for (const lot of lots)
        await mapConcurrently(lot, PUTS_AT_ONCE, ([name, make]) => this.store.put(this.prefix + name, make()));
    } finally {
      wanted = await this.wanted();
      if (!wanted) await this.store.delete(lots.flat().map(([name]) => this.prefix + name));
    }
    if (!wanted) throw new StoppedError();
  }

  private async create(name: string, record: object): Promise<boolean> {
    const created = await this.store.create(this.prefix + name, encodeRecord(record));
    await this.undoIfDeleted(name);
    return created;
  }

  beat(heartbeat: Heartbeat): Promise<void> {
    return this.put(HEARTBEAT, encodeRecord(heartbeat));
  }

  /** Only one invocation gets each turn, however often its event is delivered. */
  async claimTurn(turn: number, at: number): Promise<boolean> {
    const claimant = newId();
    // A write that was retried after its answer was lost finds its own object in the way.
    return (await this.create(TURNS + turn, { at, claimant })) || (await this.turn(turn))?.claimant === claimant;
  }

  private turn(turn: number): Promise<Turn | undefined> {
    return readRecord<Turn>(this.store, this.prefix + TURNS + turn).catch(ifDamaged(undefined));
  }

  hasTurn(turn: number): Promise<boolean> {
    return this.store.has(this.prefix + TURNS + turn);
  }

  /** Turn 0 before the first. */
  async latestTurn(): Promise<{ turn: number; at: number }> {
    const turn = Math.max(0, ...(await this.list(TURNS)).map(({ name }) => Number(name)));
    return { turn, at: (await this.turn(turn))?.at ?? 0 };
  }

  /** Ends the job, unless it has ended already. */
  async close(end: JobEnd): Promise<void> {
    await this.create(END, end);
    await this.clearWork();
  }

  /**
   * Removes the intermediate objects of an ended job, which hold copies of the lesions and scores. The marker goes last:
   * while it is there, the sweep finishes a removal that was cut short.
   */
  async clearWork(): Promise<void> {
    await deleteUnder(this.store, `${this.prefix}work/`);
    await this.store.delete([activeKey(this.ref)]);
  }

  /** Removes what a worker that was ended by force had no chance to take back. */
  async clearAfter({ type }: WorkEvent): Promise<void> {
    if (await this.wanted()) return;
    await deleteUnder(this.store, `${this.prefix}work/`);
    if (type === 'task' || (await this.store.has(this.prefix + REQUEST))) return;
    await deleteUnder(this.store, this.prefix + RESULTS);
    await this.store.delete([this.prefix + UNDERLAY]);
  }

  async delete(): Promise<void> {
    await this.store.delete([this.prefix + REQUEST]);
    await deleteUnder(this.store, this.prefix);
    await this.store.delete([activeKey(this.ref)]);
  }
}
