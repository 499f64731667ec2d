import { parseRequest } from '../../../core/analyses/kinds.ts';
import { Problems } from '../../../core/errors.ts';
import { imagesAmong, isForeignImage, NAME_ONLY, stemOf } from '../../../core/files/names.ts';
import { tractogramFilesFor } from '../../../core/streamlines/find.ts';
import { shelf } from '../anatomy/shelf.svelte.ts';
import { computer } from '../hosts/computer.svelte.ts';
import { session } from '../session.svelte.ts';
import type { Draft, Earlier } from './draft.svelte.ts';
import { filesOf, sourceOf, type Source } from './intake.ts';
import { upload, type Transfer } from './upload.ts';

/** Each draft's last upload. It is used again only while the draft's files and choices of files stay the same. */
const lastSent = new WeakMap<Draft, { sources: Source[]; what: string } & Awaited<ReturnType<typeof upload>>>();

/** The images that match no row. Only their names are sent, so that the report can list them as left out. */
function imagesWithoutRow({ images = [], pairedImages }: Draft): string[] {
  const paired = new Set(pairedImages ?? images);
  return images.filter((image) => !paired.has(image) && !isForeignImage(image));
}

/** Finds a damaged image before the upload, and not after it. Lesions are read whole, and other images to their header. */
async function checkImages(
  draft: Draft,
  sources: Source[],
  report: (transfer: Transfer) => void,
  signal: AbortSignal,
): Promise<void> {
  const { readHeader } = await import('../anatomy/read.ts');
  const names = new Set(imagesAmong(sources.map(({ name }) => name)));
  const images = sources.filter(({ name, stored }) => names.has(name) && !stored && draft.names.includes(name));
  const problems = new Problems();
  for (const [done, source] of images.entries()) {
    signal.throwIfAborted();
    report({ label: 'Checking the images', done, total: images.length });
    // The draft keeps the faults of the lesions.
    if (draft.lesionSources.includes(source)) await draft.lesions.read(source, draft.sources).catch(() => {});
    else await readHeader(filesOf(draft.sources), source.name).catch((error) => problems.add(error));
  }
  problems.list.push(...draft.imageFaults.map(({ name, message }) => ({ file: name, message })));
  problems.throwIfAny();
}

/** Whether the earlier job's dataset holds just the files that this job needs. */
const isAsStored = ({ sources, names }: Draft, earlier: Earlier, wanted: string[]): boolean =>
  sources.length === earlier.sources.length &&
  sources.every(({ stored }) => stored) &&
  !wanted.some((name) => shelf.withImage(name) && !names.includes(name));

/** Uploads what has not been uploaded, starts the job, and gives its id. */
export async function startJob(
  draft: Draft,
  report: (transfer: Transfer) => void,
  signal: AbortSignal,
): Promise<string> {
  const values = $state.snapshot(draft.values);
  const { options } = parseRequest(
    draft.kind,
    draft.page.testsEffect ? { ...values, images: values.images ?? ['.'] } : values,
  );
  const title = draft.title.trim() || undefined;
  await session.ready;
  const host = draft.earlier?.host ?? session.host;
  if (host === 'computer') computer.getReady();
  const given = draft.fields.filter(({ file, name }) => file && options[name] !== undefined);
  const wanted = [
    ...given
      .filter(({ name }) => name !== draft.imageOption)
      .flatMap(({ name, file }) =>
        file === 'tractogram' && !draft.earlier
          ? tractogramFilesFor(
              name,
              draft.allSources.map((source) => source.name),
              options[name] as string[],
            )
          : (options[name] as string | string[]),
      ),
    ...(draft.earlier ? draft.names : (draft.images ?? [])),
  ];
  if (draft.earlier && isAsStored(draft, draft.earlier, wanted))
    return session.clientAt(host).start(draft.earlier.dataset, draft.kind, options, title);
  const withheld = imagesWithoutRow(draft).map(stemOf);
  const isWithheld = ({ name, stored }: Source): boolean => !stored && withheld.includes(stemOf(name));
  const toSend = draft.allSources.map((source) =>
    isWithheld(source) ? sourceOf(source.name, new Blob([NAME_ONLY])) : source,
  );
  const what = JSON.stringify([host, session.key, wanted, withheld]);
  const called = title ?? (values[draft.tableOption ?? 'map'] as string | undefined)?.slice(-200);
  const { sources } = draft;
  let sent = lastSent.get(draft);
  if (sent?.sources !== sources || sent.what !== what) {
    // On this computer the job itself finds a damaged image at once.
    const toCheck = sources.filter((source) => wanted.includes(source.name) && !isWithheld(source));
    if (host === 'server') await checkImages(draft, toCheck, report, signal);
    sent = { sources, what, ...(await upload(host, toSend, wanted, called, report, signal)) };
    lastSent.set(draft, sent);
  }
  const { dataset, rename } = sent;
  for (const { name } of given) {
    const value = options[name] as string | string[];
    options[name] = Array.isArray(value) ? value.map(rename) : rename(value);
  }
  return session.clientAt(host).start(dataset, draft.kind, options, title);
}
