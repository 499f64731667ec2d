import { zipSync } from 'fflate';
import type { JobStatus } from '../../../core/api/schemas.ts';
import { mapConcurrently } from '../../../core/arrays.ts';
import { session } from '../session.svelte.ts';

export const urlOf = (job: JobStatus, name: string): string | undefined =>
  job.files?.find((file) => file.name === name)?.url;

export async function fetchFile(job: JobStatus, name: string): Promise<Uint8Array<ArrayBuffer>> {
  const url = urlOf(job, name);
  if (!url) throw new Error(`${name} is no longer stored. Run the job again.`);
  return session.client.download({ url });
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
    async (file) => [file.name, await session.client.download(file)] as const,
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
