import type { Dataset, DatasetEntry, FileLink, PageQuery } from '../../core/api/schemas.ts';
import { mapConcurrently, sum } from '../../core/arrays.ts';
import { fileError, Problems } from '../../core/errors.ts';
import type { FileEntry } from '../../core/files/files.ts';
import { isSafeName, isTable } from '../../core/files/names.ts';
import { clipped, count, formatBytes, quote } from '../../core/text.ts';
import { newId } from '../ids.ts';
import { JobFolder } from '../job-folder.ts';
import {
  datasetFilesPrefix,
  datasetKey,
  datasetsPrefix,
  deleteUnder,
  encodeRecord,
  readDatasetRecord,
  type DatasetRecord,
} from '../records.ts';
import { activeJobs } from '../sweep.ts';
import { hasExpired, isId, timestamp, type Caller } from './context.ts';
import { fitting, leaveOut, listUnder, pageOf, roomBeside, type Page } from './pages.ts';
import { Refusal } from './refusal.ts';

const LINKED_TABLES = 20;

export async function createDataset(
  caller: Caller,
  { files, name }: { files: FileEntry[]; name?: string },
): Promise<Dataset> {
  const { store, lab, quotas, clock } = caller;
  if (files.length > quotas.files)
    throw new Refusal(413, {
      field: 'files',
      message: `files: there are ${count(files.length)}; the limit is ${count(quotas.files)}. Send them as a zip.`,
    });
  const problems = new Problems();
  const seen = new Set<string>();
  for (const { name, size } of files) {
    if (!isSafeName(name))
      problems.list.push({
        file: clipped(name, 500),
        message: `${quote(name)} cannot be a file's name. Give a relative path with forward slashes, and no "." or ".." in it.`,
      });
    else if (seen.has(name)) problems.add(fileError(name, 'it is listed twice. List it once.'));
    else if (size > quotas.fileBytes)
      throw new Refusal(
        413,
        fileError(name, `it is ${formatBytes(size)}; the limit is ${formatBytes(quotas.fileBytes)}. Gzip or split it.`)
          .problems,
      );
    seen.add(name);
  }
  problems.throwIfAny();
  const bytes = sum(files.map(({ size }) => size));
  if (bytes > quotas.datasetBytes) {
    throw new Refusal(413, {
      field: 'files',
      message: `files: they add up to ${formatBytes(bytes)}; the limit is ${formatBytes(quotas.datasetBytes)}. Gzip the images.`,
    });
  }
  if (await isFull(caller)) throw new Refusal(429, `A lab may keep ${count(quotas.datasets)} datasets. Delete some.`);
  const id = newId();
  await store.put(
    datasetKey(lab, id),
    encodeRecord({ created: timestamp(clock), name, files } satisfies DatasetRecord),
  );
  return readDataset(caller, id);
}

async function recordOf(caller: Caller, id: string): Promise<DatasetRecord | undefined> {
  const record = isId(id) ? await readDatasetRecord(caller.store, caller.lab, id) : undefined;
  return record && !hasExpired(caller, record) ? record : undefined;
}

/** What is left of an expired dataset is in no list, and so must not count. */
async function isFull(caller: Caller): Promise<boolean> {
  const ids = await caller.store.folders(datasetsPrefix(caller.lab));
  if (ids.length < caller.quotas.datasets) return false;
  const kept = await mapConcurrently(ids, 16, (id) => recordOf(caller, id).then(Boolean, leaveOut(caller, id)));
  return kept.filter(Boolean).length >= caller.quotas.datasets;
}

const noSuchDataset = (): Refusal =>
  new Refusal(404, {
    field: 'dataset',
    message: 'There is no such dataset. It may have been deleted, or have expired.',
  });

/** What has arrived; undefined where the lab has no such dataset. */
async function inspect(caller: Caller, id: string): Promise<Omit<Dataset, 'uploads'> | undefined> {
  const { store, lab } = caller;
  const record = await recordOf(caller, id);
  if (!record) return undefined;
  const prefix = datasetFilesPrefix(lab, id);
  const arrived = new Map((await store.list(prefix)).map(({ key, size }) => [key, size]));
  const files = record.files.map(({ name, size }, index) => ({
    name,
    size,
    uploaded: arrived.get(prefix + index) === size,
  }));
  return {
    id,
    name: record.name,
    created: record.created,
    fileCount: files.length,
    bytes: sum(files.map(({ size }) => size)),
    complete: files.every(({ uploaded }) => uploaded),
    files,
  };
}

export async function findDataset(caller: Caller, id: string): Promise<Omit<Dataset, 'uploads'>> {
  const dataset = await inspect(caller, id);
  if (!dataset) throw noSuchDataset();
  return dataset;
}

export async function readDataset(caller: Caller, id: string): Promise<Dataset> {
  const { links, lab, origin, quotas } = caller;
  const dataset = await findDataset(caller, id);
  const missing = [...dataset.files.entries()].filter(([, file]) => !file.uploaded).slice(0, quotas.uploadsAtOnce);
  const uploads = await mapConcurrently(missing, 16, async ([index, { name, size }]) => ({
    name,
    url: await links.upload(datasetFilesPrefix(lab, id) + index, size, origin),
    headers: {},
  }));
  const tables = [...dataset.files.entries()]
    .filter(([, file]) => file.uploaded && isTable(file.name))
    .slice(0, LINKED_TABLES);
  for (const [index, file] of tables)
    file.url = await links.download(datasetFilesPrefix(lab, id) + index, 'table', origin);
  return { ...dataset, uploads: fitting(uploads, roomBeside(caller, dataset)) };
}

/** The files that have arrived, each with a URL to read it back, so that a client can make a changed copy of the dataset. */
export async function listFiles(caller: Caller, id: string, query: PageQuery): Promise<Page<FileLink>> {
  const { links, lab, origin } = caller;
  const { files } = await findDataset(caller, id);
  const indices = new Map(files.flatMap(({ name, uploaded }, index) => (uploaded ? [[name, index]] : [])));
  return pageOf([...indices.keys()], query, roomBeside(caller, {}), async (name) => {
    const index = indices.get(name) as number;
    const url = await links.download(datasetFilesPrefix(lab, id) + index, 'file', origin);
    return { name, size: files[index].size, url };
  });
}

export const listDatasets = (caller: Caller, query: PageQuery): Promise<Page<DatasetEntry>> =>
  listUnder(caller, datasetsPrefix(caller.lab), query, async (id) => {
    const dataset = await inspect(caller, id);
    if (!dataset) return undefined;
    const { name, created, fileCount, bytes, complete } = dataset;
    return { id, name, created, fileCount, bytes, complete };
  });

export async function deleteDataset(caller: Caller, id: string): Promise<void> {
  const { store, lab } = caller;
  // Any object will do, so that a damaged or half-expired dataset can be deleted too.
  if (!isId(id) || (await store.list(`${datasetsPrefix(lab)}${id}/`)).length === 0) throw noSuchDataset();
  for (const job of await activeJobs(store, lab)) {
    const folder = new JobFolder(store, job);
    if ((await folder.request().catch(leaveOut(caller, job.id)))?.dataset === id && (await folder.wanted()))
      throw new Refusal(409, `Job ${job.id} is using this dataset. Cancel it, or wait for it, first.`);
  }
  // Files first, so that a deletion cut short can be repeated; and again last, for any that arrived meanwhile.
  await deleteUnder(store, datasetFilesPrefix(lab, id));
  await store.delete([datasetKey(lab, id)]);
  await deleteUnder(store, datasetFilesPrefix(lab, id));
}
