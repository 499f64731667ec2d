import { END } from '../job-folder.ts';
import type { StoredObject } from '../ports.ts';
import { ACTIVE_PREFIX, jobsPrefix } from '../records.ts';
import { lastingTrouble } from '../trouble.ts';
import { FolderStore } from './folder-store.ts';

/**
 * A folder store on which a job can end even when the disk is full: the record of its end waits in memory. The job's
 * marker stays for as long, so the sweep keeps trying to write the record, and a restart takes the job up again.
 */
export class ServerStore extends FolderStore {
  private readonly held = new Map<string, Uint8Array>();

  override async get(key: string): Promise<Uint8Array | undefined> {
    return this.held.get(key) ?? super.get(key);
  }

  override async has(key: string): Promise<boolean> {
    return this.held.has(key) || super.has(key);
  }

  override async create(key: string, bytes: Uint8Array): Promise<boolean> {
    if (this.held.has(key)) return false;
    return super.create(key, bytes).catch(async (error) => {
      if (!lastingTrouble(error) || !key.endsWith(`/${END}`)) throw error;
      if ((await super.has(key)) || this.held.has(key)) return false;
      this.held.set(key, bytes);
      return true;
    });
  }

  override async list(prefix: string): Promise<StoredObject[]> {
    const held = [...this.held].filter(([key]) => key === prefix + END);
    return [...(await super.list(prefix)), ...held.map(([key, { length }]) => ({ key, size: length }))];
  }

  override async delete(keys: string[]): Promise<void> {
    const free: string[] = [];
    for (const key of keys) {
      this.held.delete(key);
      if (!key.startsWith(ACTIVE_PREFIX) || (await this.writeEndOf(key))) free.push(key);
    }
    await super.delete(free);
  }

  /** False if the end of this marker's job still cannot be written. */
  private async writeEndOf(marker: string): Promise<boolean> {
    const [, lab, id] = marker.split('/');
    const key = `${jobsPrefix(lab)}${id}/${END}`;
    const bytes = this.held.get(key);
    if (!bytes) return true;
    try {
      await this.put(key, bytes);
    } catch {
      return false;
    }
    this.held.delete(key);
    return true;
  }
}
