import type { TemplateRole } from '../../../core/image/templates.ts';

/** A template that this browser keeps: one that was downloaded, or dropped. */
export interface Kept {
  format: 1;
  name: string;
  role: TemplateRole;
  /** The image, then any labels. */
  files: { name: string; blob: Blob }[];
}

const STORE = 'templates';

const settled = <T>(request: IDBRequest<T>): Promise<T> =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** A browser that keeps nothing, as in a private window, still has the templates until the page is closed. */
async function inStore<T>(act: (store: IDBObjectStore) => IDBRequest<T>): Promise<T | undefined> {
  try {
    const opening = indexedDB.open('voxelburst', 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE, { keyPath: 'name' });
    const database = await settled(opening);
    return await settled(act(database.transaction(STORE, 'readwrite').objectStore(STORE))).finally(() =>
      database.close(),
    );
  } catch {
    return undefined;
  }
}

export const allKept = async (): Promise<Kept[]> =>
  ((await inStore<Kept[]>((store) => store.getAll())) ?? []).filter(({ format }) => format === 1);

export const keep = (template: Kept): Promise<unknown> => inStore((store) => store.put(template));

export const discard = (name: string): Promise<unknown> => inStore((store) => store.delete(name));
