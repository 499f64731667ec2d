import { parseRequest } from '../../../core/analyses/kinds.ts';
import { Problems } from '../../../core/errors.ts';
import { isForeignImage, NAME_ONLY, stemOf } from '../../../core/files/names.ts';
import { pair, type SampleOptions } from '../../../core/sample/sample.ts';
import { tractogramFilesFor } from '../../../core/streamlines/find.ts';
import { shelf } from '../anatomy/shelf.svelte.ts';
import { computer } from '../hosts/computer.svelte.ts';
import { session } from '../session.svelte.ts';
import type { Draft } from './draft.svelte.ts';
import { sourceOf, type Source } from './intake.ts';
import { upload, type Transfer } from './upload.ts';

/** Each draft's last upload. Any drop replaces its `sources`, and so calls for another. */
const lastSent = new WeakMap<Draft, { sources: Source[]; what: string } & Awaited<ReturnType<typeof upload>>>();

/** The images that match no row. Only their names are sent, so that the report can list them as left out. */
function imagesWithoutRow(draft: Draft): string[] {
  const { table, images = [], values } = draft;
  const options = {
    ...values,
    ...(draft.page.testsEffect && { score: [values.effect ?? []].flat(), blocks: values.paired ?? values.blocks }),
  };
  const pairing =
    table && images.length
      ? new Problems().attempt(() => pair(table, images, draft.volumes, options as SampleOptions))
      : undefined;
  if (!pairing) return [];
  const matched = new Set(pairing.subjects.map(({ image }) => image));
  return images.filter((image) => !matched.has(image) && !isForeignImage(image));
}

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
  if (draft.earlier && !wanted.some((name) => shelf.withImage(name) && !draft.names.includes(name)))
    return session.clientAt(host).start(draft.earlier.dataset, draft.kind, options, title);
  const withheld = draft.earlier ? [] : imagesWithoutRow(draft).map(stemOf);
  const toSend = draft.allSources.map((source) =>
    withheld.includes(stemOf(source.name)) ? sourceOf(source.name, new Blob([NAME_ONLY])) : source,
  );
  const what = JSON.stringify([host, session.key, wanted, withheld]);
  const called = title ?? (values[draft.tableOption ?? 'map'] as string | undefined)?.slice(-200);
  const { sources } = draft;
  let sent = lastSent.get(draft);
  if (sent?.sources !== sources || sent.what !== what) {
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
