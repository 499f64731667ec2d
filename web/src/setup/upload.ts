import type { UploadFile } from '../../../core/api/client.ts';
import { isPassing, pause } from '../../../core/api/transport.ts';
import { mapConcurrently } from '../../../core/arrays.ts';
import { isBundleList, isPairHalf, pairOf } from '../../../core/files/names.ts';
import { session, type Host } from '../session.svelte.ts';
import type { Source } from './intake.ts';

export interface Transfer {
  label: string;
  done: number;
  total: number;
}

const RETRY_MILLISECONDS = 2000;

function streamOf(source: Source): ReadableStream<Uint8Array<ArrayBuffer>> {
  const pieces = source.open()[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await pieces.next();
      if (done) controller.close();
      else controller.enqueue(value as Uint8Array<ArrayBuffer>);
    },
  });
}

async function blobOf(source: Source, gzip: boolean): Promise<Blob> {
  const reader = (gzip ? streamOf(source).pipeThrough(new CompressionStream('gzip')) : streamOf(source)).getReader();
  let blob = new Blob();
  // Joined now and then, so that the browser can keep a large file on disk.
  for (let pieces: BlobPart[] = [], next = await reader.read(); ; next = await reader.read()) {
    if (next.value) pieces.push(next.value);
    if (next.done || pieces.length === 256) [blob, pieces] = [new Blob([blob, ...pieces]), []];
    if (next.done) return blob;
  }
}

/**
 * Sends the named files, and no others. Raw .nii files are gzipped first, which shrinks a lesion some 500 times.
 * Gives the dataset, and each file's name in it.
 */
export async function upload(
  host: Host,
  sources: Source[],
  wanted: string[],
  title: string | undefined,
  report: (transfer: Transfer) => void,
  signal: AbortSignal,
): Promise<{ dataset: string; rename(name: string): string }> {
  const names = sources.map(({ name }) => name);
  const needed = new Set(
    wanted.flatMap((name) =>
      isPairHalf(name)
        ? Object.values(pairOf(name, names))
        : isBundleList(`${name}.txt`)
          ? [name, `${name}.txt`]
          : name,
    ),
  );
  const chosen = sources.filter(({ name }) => needed.has(name));
  const rename = (name: string): string => (/\.nii$/i.test(name) && !needed.has(`${name}.gz`) ? `${name}.gz` : name);
  let packed = 0;
  const files = await mapConcurrently(chosen, 3, async (source): Promise<UploadFile> => {
    signal.throwIfAborted();
    report({ label: 'Packing the files', done: packed++, total: chosen.length });
    return { name: rename(source.name), data: await blobOf(source, rename(source.name) !== source.name) };
  });
  return { dataset: await send(host, files, title, report, signal), rename };
}

/** Makes a dataset of the files. It goes on after a lost connection. */
export async function send(
  host: Host,
  files: UploadFile[],
  title: string | undefined,
  report: (transfer: Transfer) => void,
  stop: AbortSignal,
): Promise<string> {
  const client = session.clientAt(host);
  const signal = host === 'server' ? AbortSignal.any([stop, session.whileKeyHolds]) : stop;
  let [dataset, done, total] = [undefined as string | undefined, 0, 1];
  const onProgress = (progress: { dataset: string; sentBytes: number; totalBytes: number }): void => {
    [dataset, done, total] = [progress.dataset, progress.sentBytes, progress.totalBytes];
    report({ label: host === 'server' ? 'Uploading' : 'Storing the files in this browser', done, total });
  };
  for (;;) {
    try {
      signal.throwIfAborted();
      return await client.upload(files, { dataset, name: title, onProgress, signal });
    } catch (error) {
      const final = host === 'computer' || !isPassing(error);
      // What arrived of an upload that was given up is of no use to anyone.
      if (dataset && (final || signal.aborted)) await client.deleteDataset(dataset).catch(() => {});
      if (final) throw error;
      report({ label: 'The connection is lost. The upload goes on by itself when it is back', done, total });
      await pause(RETRY_MILLISECONDS);
    }
  }
}
