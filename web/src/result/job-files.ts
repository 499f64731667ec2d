import { zipSync } from 'fflate';
import type { JobStatus } from '../../../core/api/schemas.ts';
import { mapConcurrently } from '../../../core/arrays.ts';
import { hasStatus, session } from '../session.svelte.ts';

export const urlOf = (job: JobStatus, name: string): string | undefined =>
  job.files?.find((file) => file.name === name)?.url;

export async function fetchFile(job: JobStatus, name: string): Promise<Uint8Array<ArrayBuffer>> {
  const url = urlOf(job, name);
  if (!url) throw new Error(`${name} is no longer stored. Run the job again.`);
  return download(job, (own) => urlOf(own, name) ?? url);
}

export const fetchUnderlay = (job: JobStatus): Promise<Uint8Array<ArrayBuffer>> =>
  download(job, ({ underlay }) => underlay as string);

/** For a job whose links have expired, the request for fresh ones. All its downloads share it. */
const renewals = new WeakMap<JobStatus, Promise<JobStatus>>();

/** A link lasts 15 minutes. An expired one is refused with 403, or with 400 if its signer's credentials have expired. */
async function download(job: JobStatus, linkIn: (job: JobStatus) => string): Promise<Uint8Array<ArrayBuffer>> {
  try {
    return await session.client.download({ url: linkIn(job) });
  } catch (error) {
    if (!hasStatus(error, 403) && !hasStatus(error, 400)) throw error;
    if (!renewals.has(job))
      renewals.set(
        job,
        session.client.job(job.id).finally(() => renewals.delete(job)),
      );
    const { files, underlay } = await (renewals.get(job) as Promise<JobStatus>);
    return session.client.download({ url: linkIn(Object.assign(job, { files, underlay })) });
  }
}

export const fetchText = async (job: JobStatus, name: string): Promise<string> =>
  new TextDecoder().decode(await fetchFile(job, name));

/** The name of the file that a relative path in the file `from` leads to. */
export function linkedName(from: string, path: string): string {
  const parts = from.split('/').slice(0, -1);
  for (const part of path.split('/'))
    if (part === '..') parts.pop();
    else parts.push(part);
  return parts.join('/');
}

export async function saveZip(job: JobStatus): Promise<void> {
  const entries = await mapConcurrently(
    job.files ?? [],
    6,
    async ({ name }) => [name, await fetchFile(job, name)] as const,
  );
  // The maps are gzipped already.
  const zip = new Blob([zipSync(Object.fromEntries(entries), { level: 0 }) as BlobPart], { type: 'application/zip' });
  saveAs(`voxelburst-${job.kind}-${job.id.slice(0, 8)}.zip`, zip);
}

export function saveAs(name: string, content: Blob): void {
  const url = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
