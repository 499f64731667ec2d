import { fileError } from '../../../core/errors.ts';
import { piecesOf, type Files } from '../../../core/files/files.ts';
import { isImage, isLitter, isTable, isZip } from '../../../core/files/names.ts';
import { listZip, openZipEntry } from '../../../core/files/zip.ts';
import { belongsToTractogram } from '../../../core/streamlines/file-names.ts';

/** A file that the user has given. Nothing of it is read until it is needed. */
export interface Source {
  name: string;
  size: number;
  /** Set for a file of an earlier job, which its host has stored already. */
  stored?: boolean;
  open(): AsyncIterable<Uint8Array>;
}

export interface Dropped {
  name: string;
  file: Blob;
}

export const filesOf = (sources: Source[]): Files => ({
  list: sources,
  open: (name) => (sources.find((source) => source.name === name) as Source).open(),
});

export function sourcesNamed(sources: Source[], names: string[]): Source[] {
  const wanted = new Set(names);
  return sources.filter(({ name }) => wanted.has(name));
}

/** A browser refuses to read a file that has changed on disk since it was chosen, and calls that a network error. */
async function* contentOf(name: string, blob: Blob): AsyncGenerator<Uint8Array> {
  try {
    yield* piecesOf(blob.stream());
  } catch {
    throw fileError(name, 'it was changed, moved or deleted after you chose it. Add it again.');
  }
}

export const sourceOf = (name: string, blob: Blob): Source => ({
  name,
  size: blob.size,
  open: () => contentOf(name, blob),
});

/** The files themselves, and those inside any zip. */
export async function sourcesOf(dropped: Dropped[]): Promise<Source[]> {
  const sources: Source[] = [];
  for (const { name, file } of dropped.filter((one) => !isLitter(one.name))) {
    const whole: Files = {
      list: [{ name, size: file.size }],
      open: (_, range) => contentOf(name, file.slice(range?.start, range?.end)),
    };
    if (!isZip(name)) sources.push(sourceOf(name, file));
    else {
      const entries = await listZip(whole, name);
      // Ready-made measures may come as a table for each subject.
      const holdsTables = entries.filter((entry) => isTable(entry.name)).length > 2;
      if (!holdsTables && !entries.some((entry) => isImage(entry.name) || belongsToTractogram(entry.name)))
        throw fileError(name, 'it holds no images. Zip the .nii or .nii.gz files.');
      const folder = entries.every((entry) => entry.name.includes('/')) ? '' : `${name.slice(0, -'.zip'.length)}/`;
      for (const entry of entries)
        sources.push({
          name: folder + entry.name,
          size: entry.size,
          open: () => openZipEntry(whole, name, entry),
        });
    }
  }
  return sources;
}

export const chosenFiles = (list: FileList | null): Dropped[] =>
  [...(list ?? [])].map((file) => ({ name: file.webkitRelativePath || file.name, file }));

/** The files of a drop, with those of its folders. */
export async function droppedFiles(transfer: DataTransfer): Promise<Dropped[]> {
  // The items are only valid until the first await.
  const items = [...transfer.items].map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  return (
    await Promise.all(
      items.map(({ entry, file }) => (entry ? filesUnder(entry) : file ? [{ name: file.name, file }] : [])),
    )
  ).flat();
}

async function filesUnder(entry: FileSystemEntry): Promise<Dropped[]> {
  if (entry.isFile)
    return [
      {
        name: entry.fullPath.slice(1),
        file: await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject)),
      },
    ];
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: Dropped[][] = [];
  // A folder is handed over a hundred entries at a time.
  for (
    let batch;
    (batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject))).length;
  ) {
    found.push(...(await Promise.all(batch.filter(({ name }) => !isLitter(name)).map(filesUnder))));
  }
  return found.flat();
}
