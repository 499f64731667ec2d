import { contentHeaders } from '../api/content.ts';
import { Refusal } from '../api/refusal.ts';
import type { Links } from '../ports.ts';
import type { BrowserStore } from './store.ts';

/** Only the page can call its host, so an upload link needs no signature. A download link is a blob: URL. */
export class BlobLinks implements Links {
  private readonly urls = new Map<string, string>();

  constructor(private readonly store: BrowserStore) {}

  async upload(key: string, _size: number, origin: string): Promise<string> {
    return `${origin}/files?${new URLSearchParams({ key })}`;
  }

  async download(key: string, fileName: string): Promise<string> {
    const blob = this.urls.has(key) ? undefined : await this.store.blob(key);
    if (blob) this.urls.set(key, URL.createObjectURL(blob.slice(0, blob.size, contentHeaders(fileName).type)));
    const url = this.urls.get(key);
    if (!url) throw new Refusal(404, 'The file has been deleted.');
    return url;
  }

  async receive(link: string, content: Blob): Promise<void> {
    const key = new URL(link).searchParams.get('key') ?? '';
    await this.store.put(key, content);
    if (await this.store.has(key.replace(/files\/\d+$/, 'dataset.json'))) return;
    await this.store.delete([key]);
    throw new Refusal(404, 'The dataset has been deleted.');
  }

  /** A URL keeps its file on the disk, so it goes when any tab has deleted the file. */
  async prune(): Promise<void> {
    if (this.urls.size === 0) return;
    const linked = [...this.urls];
    const stored = new Set((await this.store.list('labs/')).map(({ key }) => key));
    for (const [key, url] of linked) if (!stored.has(key) && this.urls.delete(key)) URL.revokeObjectURL(url);
  }
}
