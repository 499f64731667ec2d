import { END } from './job-folder.ts';
import type { Store } from './ports.ts';
import { ACTIVE_PREFIX, jobsPrefix } from './records.ts';
import { lastingTrouble } from './trouble.ts';

/**
 * The same store, on which a job can end even when it is full: the record of its end waits in memory. The job's
 * marker stays for as long, so the sweep keeps trying to write the record, and a restart takes the job up again.
 */
export function holdingEnds<S extends Store>(store: S): S {
  const held = new Map<string, Uint8Array>();

  /** False if the end of this marker's job still cannot be written. */
  async function writeEndOf(marker: string): Promise<boolean> {
    const [, lab, id] = marker.split('/');
    const key = `${jobsPrefix(lab)}${id}/${END}`;
    const bytes = held.get(key);
    if (!bytes) return true;
    try {
      await store.put(key, bytes);
    } catch {
      return false;
    }
    held.delete(key);
    return true;
  }

  const overrides: Partial<Store> = {
    get: async (key) => held.get(key) ?? store.get(key),
    has: async (key) => held.has(key) || store.has(key),
    async create(key, bytes) {
      if (held.has(key)) return false;
      return store.create(key, bytes).catch(async (error) => {
        if (!lastingTrouble(error) || !key.endsWith(`/${END}`)) throw error;
        if ((await store.has(key)) || held.has(key)) return false;
        held.set(key, bytes);
        return true;
      });
    },
    async list(prefix) {
      const own = [...held].filter(([key]) => key === prefix + END);
      return [...(await store.list(prefix)), ...own.map(([key, { length }]) => ({ key, size: length }))];
    },
    async delete(keys) {
      const free: string[] = [];
      for (const key of keys) {
        held.delete(key);
        if (!key.startsWith(ACTIVE_PREFIX) || (await writeEndOf(key))) free.push(key);
      }
      await store.delete(free);
    },
  };
  return Object.assign(Object.create(store), overrides);
}
