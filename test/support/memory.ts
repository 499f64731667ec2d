import { gunzipSync } from 'node:zlib';
import { parseRequest } from '../../core/analyses/kinds.ts';
import { InputError } from '../../core/errors.ts';
import { JobFolder, RESULTS } from '../../functions/job-folder.ts';
import { takeTurn } from '../../functions/orchestrator.ts';
import { realClock } from '../../functions/ports.ts';
import { activeKey, datasetFilesPrefix, datasetKey, encodeRecord } from '../../functions/records.ts';
import { LOCAL_PACE, LOCAL_SETTINGS } from '../../functions/settings.ts';
import { work } from '../../functions/worker.ts';
import { MemoryStore } from '../../bench/memory-store.ts';
import { parseNifti } from './nifti.ts';

/** Files for the readers, handed over in pieces of an awkward size. */
export function filesOf(contents, pieceBytes = 4093) {
  const bytes = Object.fromEntries(Object.entries(contents).map(([name, content]) => [name, Buffer.from(content)]));
  return {
    list: Object.entries(bytes).map(([name, { length }]) => ({ name, size: length })),
    async *open(name, range) {
      const part = bytes[name].subarray(range?.start, range?.end);
      for (let at = 0; at < part.length; at += pieceBytes) yield part.subarray(at, at + pieceBytes);
    },
  };
}

/** A job that is stored, as the API would leave it, and not yet begun. */
export async function storedJob(kind, files, given, store = new MemoryStore()) {
  const { options, split } = parseRequest(kind, given);
  const entries = Object.entries(files).map(([name, content]) => [name, Buffer.from(content)]);
  await store.put(
    datasetKey('lab', 'data'),
    encodeRecord({ created: '', files: entries.map(([name, { length }]) => ({ name, size: length })) }),
  );
  for (const [index, [, bytes]] of entries.entries()) await store.put(datasetFilesPrefix('lab', 'data') + index, bytes);
  const folder = new JobFolder(store, { lab: 'lab', id: 'job' });
  await store.put(activeKey(folder.ref), encodeRecord({ at: realClock.now() }));
  const pace = { ...LOCAL_PACE, workers: split.workers ?? 1, chunkSize: split.chunkSize };
  await folder.open({ created: '', nonce: crypto.randomUUID(), kind, dataset: 'data', options, pace, viewer: false });
  const invoker = { call: (event) => work(store, event), send: async () => {} };
  return { folder, services: { store, invoker, clock: realClock, settings: LOCAL_SETTINGS, log: () => {} } };
}

/** Accessors over a result's files. */
export function resultOf(files) {
  const text = (name) => Buffer.from(name.endsWith('.gz') ? gunzipSync(files[name]) : files[name]).toString();
  return {
    files,
    text,
    summary: JSON.parse(text('summary.json')),
    /** The report as a reader sees it. */
    words: (name = 'report.html') =>
      text(name)
        .replace(/<[^>]*>/g, ' ')
        .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)),
    map: (name) => parseNifti(files[`${name}.nii.gz`]).values,
    rows: (name) =>
      text(name)
        .trimEnd()
        .split('\n')
        .map((line) => line.split('\t')),
    /** The maps and the null values, for comparing runs byte by byte. */
    numbers: Object.fromEntries(
      Object.entries(files)
        .filter(([name]) => name.endsWith('.gz'))
        .map(([name, bytes]) => [name, Buffer.from(bytes).toString('base64')]),
    ),
  };
}

export async function storedResult(folder) {
  const { state, error } = await folder.end();
  if (state !== 'done') throw error.cause === 'input' ? new InputError(error.problems) : new Error(error.message);
  const names = (await folder.list(RESULTS)).map(({ name }) => name);
  return resultOf(
    Object.fromEntries(
      await Promise.all(names.map(async (name) => [name, await folder.store.get(folder.prefix + RESULTS + name)])),
    ),
  );
}

/** Runs a whole job through the orchestrator and the workers, in this thread. */
export async function analyse(kind, files, options) {
  const { folder, services } = await storedJob(kind, files, options);
  await takeTurn(services, folder.ref, 1);
  return storedResult(folder);
}

/** The message of the input error that a step must give. */
export async function refusal(step) {
  const error = await step.then(
    () => new Error('It was accepted.'),
    (error) => error,
  );
  if (!(error instanceof InputError)) throw error;
  return error.message;
}
