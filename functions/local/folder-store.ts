import { randomUUID } from 'node:crypto';
import { createWriteStream, type Dirent } from 'node:fs';
import { copyFile, constants, link, readdir, rm, rmdir, stat } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { mapConcurrently } from '../../core/arrays.ts';
import type { ByteRange } from '../../core/files/files.ts';
import { isSafeName } from '../../core/files/names.ts';
import type { Store, StoredObject } from '../ports.ts';
import { mustLast } from '../records.ts';
import { codeOf } from '../trouble.ts';
import { POOLED, type Disk } from './disk.ts';
import { makeFolder, sync } from './folders.ts';

/** Files are written here and then renamed, so that an object appears whole. */
const SCRATCH = '.writing';

export const ifMissing =
  <T>(fallback: T) =>
  (error: unknown): T => {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return fallback;
    throw error;
  };

/** Some network and removable disks have no hard links, and get a copy. */
const linkIfFree = (from: string, to: string): Promise<void> =>
  link(from, to).catch((error) =>
    ['EEXIST', 'ENOENT'].includes(codeOf(error) ?? '')
      ? Promise.reject(error)
      : copyFile(from, to, constants.COPYFILE_EXCL),
  );

/** A store in a folder. `elsewhere` gives the paths of objects that are read in place, such as the command line's inputs. */
export class FolderStore implements Store {
  readonly root: string;

  constructor(
    root: string,
    readonly elsewhere: Record<string, string> = {},
    /** This name marks the store's half-written files, so that they can be removed if its thread is killed. */
    readonly writer = 'main',
    private readonly disk: Disk = POOLED,
  ) {
    this.root = resolve(root);
  }

  pathOf(key: string): string {
    if (!isSafeName(key.replace(/\/$/, ''))) throw new Error('A key may not leave the data folder.');
    return join(this.root, key);
  }

  get(key: string): Promise<Uint8Array | undefined> {
    return this.disk.readFile(this.pathOf(key)).catch(ifMissing(undefined));
  }

  has(key: string): Promise<boolean> {
    return this.disk.access(this.pathOf(key)).then(() => true, ifMissing(false));
  }

  async *stream(key: string, range?: ByteRange): AsyncGenerator<Uint8Array> {
    yield* this.disk.stream(this.elsewhere[key] ?? this.pathOf(key), range);
  }

  put(key: string, content: Uint8Array | AsyncIterable<Uint8Array>): Promise<void> {
    return this.write(key, content, 'replace');
  }

  async create(key: string, bytes: Uint8Array): Promise<boolean> {
    return this.write(key, bytes, 'create').then(
      () => true,
      (error) => (codeOf(error) === 'EEXIST' ? false : Promise.reject(error)),
    );
  }

  private async write(
    key: string,
    content: Uint8Array | AsyncIterable<Uint8Array>,
    how: 'replace' | 'create',
  ): Promise<void> {
    const move = how === 'replace' ? this.disk.rename : linkIfFree;
    const path = this.pathOf(key);
    const scratch = join(this.root, SCRATCH, `${this.writer}.${randomUUID()}`);
    const made: string[] = [];
    if (!(await this.has(SCRATCH))) await makeFolder(dirname(scratch), 0o700);
    let renamed = false;
    try {
      await (content instanceof Uint8Array
        ? this.disk.writeFile(scratch, content)
        : pipeline(content, createWriteStream(scratch)));
      if (mustLast(key)) await sync(scratch, 'r+');
      // The folder may not exist yet, or a deletion may just have pruned it.
      for (
        let attempt = 0;
        !(await move(scratch, path).then(() => true, attempt < 5 ? ifMissing(false) : undefined));
        attempt++
      ) {
        made.push(...(await makeFolder(dirname(path)).catch(ifMissing([]))));
      }
      renamed = how === 'replace';
      if (mustLast(key)) await Promise.all([...made, path].map((entry) => sync(dirname(entry))));
    } finally {
      if (!renamed) await rm(scratch, { force: true });
    }
  }

  private entries(prefix: string): Promise<Dirent[]> {
    return readdir(this.pathOf(prefix), { withFileTypes: true }).catch(ifMissing([]));
  }

  async list(prefix: string): Promise<StoredObject[]> {
    const found = await mapConcurrently(await this.entries(prefix), 16, (entry) => {
      const key = prefix + entry.name;
      return entry.isDirectory()
        ? this.list(`${key}/`)
        : stat(this.pathOf(key)).then(({ size }) => [{ key, size }], ifMissing([]));
    });
    return found.flat();
  }

  async folders(prefix: string): Promise<string[]> {
    return (await this.entries(prefix)).filter((entry) => entry.isDirectory()).map(({ name }) => name);
  }

  async delete(keys: string[]): Promise<void> {
    const paths = keys.map((key) => this.pathOf(key));
    await mapConcurrently(paths, 16, (path) => rm(path, { force: true }));
    for (let folder of new Set(paths.map(dirname))) {
      while (
        folder !== this.root &&
        (await rmdir(folder).then(
          () => true,
          () => false,
        ))
      )
        folder = dirname(folder);
    }
  }

  /**
   * Removes the half-written files of one writer that was killed. Without `writer` it removes all, which is safe only
   * while the folder is not in use.
   */
  async clearScratch(writer?: string): Promise<void> {
    const folder = join(this.root, SCRATCH);
    if (!writer) return rm(folder, { recursive: true, force: true });
    const names = (await readdir(folder).catch(ifMissing([]))).filter((name) => name.startsWith(writer));
    await Promise.all(names.map((name) => rm(join(folder, name), { force: true })));
  }
}
