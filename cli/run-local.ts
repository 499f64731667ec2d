import { openAsBlob } from 'node:fs';
import { relative } from 'node:path';
import { loadAnalysis } from '../core/analyses/registry.ts';
import { sum } from '../core/arrays.ts';
import { InputError } from '../core/errors.ts';
import { sha256 } from '../core/files/digests.ts';
import { isZip } from '../core/files/names.ts';
import { VERSION } from '../core/version.ts';
import { JobFolder, RESULTS } from '../functions/job-folder.ts';
import { FolderStore } from '../functions/local/folder-store.ts';
import { defaultThreads, ThreadInvoker } from '../functions/local/thread-invoker.ts';
import { takeTurn } from '../functions/orchestrator.ts';
import { realClock, type Invoker, type Reply } from '../functions/ports.ts';
import {
  datasetFilesPrefix,
  datasetKey,
  encodeRecord,
  ifDamaged,
  type DatasetRecord,
  type JobRequest,
} from '../functions/records.ts';
import { LOCAL_PACE, LOCAL_SETTINGS } from '../functions/settings.ts';
import { isAddressSpaceShort } from '../functions/threads/address-space.ts';
import { work as runTask } from '../functions/worker.ts';
import type { InputFile } from './inputs.ts';
import type { Run } from './run-settings.ts';

const LAB = 'local';
/** A job of one task on inputs this small, once unpacked, is over in about a second, of which a thread of its own would cost a quarter. */
const BRIEF_BYTES = 12e6;
const BRIEF_FILES = 20;
/** A map at 2 mm in single precision. */
const BRIEF_FILE_BYTES = 4e6;

/** A gzip file ends with the size of its content. */
async function unpackedSize({ name, path, size }: InputFile): Promise<number> {
  if (isZip(name)) return Infinity;
  const file = await openAsBlob(path);
  const [head, tail] = await Promise.all(
    [file.slice(0, 2), file.slice(-4)].map(async (part) => Buffer.from(await part.arrayBuffer())),
  );
  return size >= 4 && head.readUInt16BE() === 0x1f8b ? Math.max(size, tail.readUInt32LE()) : size;
}

/** Ctrl-C cannot stop work in this thread, so only what ends soon anyway is done here. */
async function isBrief({ kind, files }: Pick<Run, 'kind' | 'files'>): Promise<boolean> {
  if (files.length > BRIEF_FILES || (await loadAnalysis(kind)).stages.length || isAddressSpaceShort()) return false;
  const sizes = await Promise.all(files.map(unpackedSize));
  return sum(sizes) < BRIEF_BYTES && sizes.every((size) => size < BRIEF_FILE_BYTES);
}

function inThisThread(store: FolderStore): Invoker & { close(): Promise<unknown> } {
  let latest: Promise<Reply> | undefined;
  return { call: (event) => (latest = runTask(store, event)), send: async () => {}, close: async () => latest };
}

/**
 * Stores a job in the work folder, with its inputs read in place. Its id follows from the options and the files, so
 * the same command finds its finished chunks again.
 */
export async function storeInPlace(
  work: string,
  files: InputFile[],
  request: Pick<JobRequest, 'kind' | 'options' | 'pace'>,
): Promise<{ store: FolderStore; folder: JobFolder }> {
  const id = sha256(JSON.stringify([VERSION, request.kind, request.options, request.pace.chunkSize, files])).slice(
    0,
    24,
  );
  const store = new FolderStore(
    work,
    Object.fromEntries(files.map(({ path }, index) => [datasetFilesPrefix(LAB, id) + index, path])),
  );
  const folder = new JobFolder(store, { lab: LAB, id });
  const created = new Date().toISOString();
  await store.clearScratch();
  if ((await folder.request().catch(ifDamaged(null))) === null || (await folder.end())?.state === 'failed')
    await folder.delete();
  await store.put(
    datasetKey(LAB, id),
    encodeRecord({ created, files: files.map(({ name, size }) => ({ name, size })) } satisfies DatasetRecord),
  );
  await folder.open({ ...request, created, nonce: id, dataset: id, viewer: false });
  return { store, folder };
}

/** Runs a job through the same functions as a server. Gives the folder, under `work`, that holds the results. */
export async function runLocally({ kind, options, files, split, work, signal, onProgress }: Run): Promise<string> {
  const workers = split.threads ?? defaultThreads();
  const { store, folder } = await storeInPlace(work, files, {
    kind,
    options,
    pace: { ...LOCAL_PACE, workers, chunkSize: split.chunkSize },
  });
  const invoker = (await isBrief({ kind, files })) ? inThisThread(store) : new ThreadInvoker(store, workers, () => {});
  // Many files will be read on many threads.
  if (invoker instanceof ThreadInvoker) invoker.warmUp(Math.ceil(files.length / BRIEF_FILES), kind);
  const stop = (): void => void invoker.close();
  signal?.addEventListener('abort', stop);
  try {
    const services = { store, invoker, clock: realClock, settings: LOCAL_SETTINGS, log: () => {} };
    // With one task waiting for each thread, none stands idle while the orchestrator hears of the last.
    await takeTurn(services, folder.ref, (await folder.latestTurn()).turn + 1, {
      signal,
      onProgress,
      width: 2 * workers,
    });
  } finally {
    signal?.removeEventListener('abort', stop);
    await invoker.close();
  }
  signal?.throwIfAborted();
  const end = await folder.end();
  if (end?.state === 'done') return relative(work, store.pathOf(folder.prefix + RESULTS));
  await folder.delete();
  await store.delete([datasetKey(LAB, folder.ref.id)]);
  await store.clearScratch();
  throw end?.error?.cause === 'input'
    ? new InputError(end.error.problems)
    : new Error(end?.error?.message ?? 'The work folder was removed while the job ran.');
}
