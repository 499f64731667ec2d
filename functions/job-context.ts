import { mapConcurrently } from '../core/arrays.ts';
import { fileError, InputError } from '../core/errors.ts';
import type { Files } from '../core/files/files.ts';
import { isZip } from '../core/files/names.ts';
import { unpack } from '../core/files/stored.ts';
import { withZips } from '../core/files/zip.ts';
import type { Failure, Job } from '../core/job/analysis.ts';
import { StoppedError, WORK, type JobFolder } from './job-folder.ts';
import { datasetFilesPrefix, ifDamaged, optionsToRun, readDatasetRecord, type JobRequest } from './records.ts';

const CHECKPOINT_MILLISECONDS = 1000;

/** The folder of a job's work in which the failures of optional tasks are recorded. */
export const FAILURES = 'failures/';

/** Remembers the latest value that it was asked to make. */
function latest(): <T>(key: string, make: () => Promise<T>) => Promise<T> {
  let held: { key: string; value: unknown } | undefined;
  return async <T>(key: string, make: () => Promise<T>) => {
    if (held?.key === key) return held.value as T;
    held = undefined;
    const value = await make();
    held = { key, value };
    return value;
  };
}

// These outlive an invocation: a warm worker keeps the prepared data.
const kept = latest();
const keptFiles = latest();

/** What an analysis sees of a stored job. Its `first` task verifies the zips, and the other tasks rely on that. */
export function jobContext(folder: JobFolder, request: JobRequest, first = false): Job<unknown> {
  let checked = performance.now();
  const load = async <T>(name: string): Promise<T> => unpack(name, await folder.store.get(folder.prefix + WORK + name));
  return {
    options: optionsToRun(request),
    pace: request.pace,
    files: () => keptFiles(`${request.nonce} ${first}`, () => datasetFiles(folder, request, first)),
    load,
    async failures() {
      const listed = await folder.list(WORK + FAILURES);
      const failures = await mapConcurrently(listed, 16, ({ name }) => load<Failure>(FAILURES + name));
      return failures.sort(({ task: a }, { task: b }) => a.scoreIndex - b.scoreIndex || a.from - b.from);
    },
    keep: (name, make) => kept(`${request.nonce}/${name}`, make),
    async checkpoint() {
      if (performance.now() - checked < CHECKPOINT_MILLISECONDS) return;
      checked = performance.now();
      if (!(await folder.wanted())) throw new StoppedError();
    },
  };
}

async function datasetFiles(
  { store, ref: { lab } }: JobFolder,
  { dataset, options }: JobRequest,
  first: boolean,
): Promise<Files> {
  const record = await readDatasetRecord(store, lab, dataset).catch(ifDamaged(undefined));
  if (!record) throw new InputError('The dataset has been deleted, has expired or is damaged. Upload the files again.');
  const places = new Map(record.files.map(({ name }, index) => [name, index]));
  const files: Files = {
    list: record.files,
    open(name, range) {
      if (!places.has(name)) throw fileError(name, 'there is no such file in the dataset.');
      return store.stream(datasetFilesPrefix(lab, dataset) + places.get(name), range);
    },
  };
  return withZips(
    files,
    [...places.keys()].filter((name) => isZip(name) && mayUse(options, name)),
    !first,
  );
}

/** A zip that merely lies beside the named lesions is left closed. */
function mayUse(options: Record<string, unknown>, zip: string): boolean {
  const named = Object.values(options)
    .flat()
    .filter((value) => typeof value === 'string');
  return (
    options.lesions === undefined || named.some((name) => name === '.' || name === zip || name.startsWith(`${zip}/`))
  );
}
