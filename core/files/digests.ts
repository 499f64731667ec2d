import type { Digest } from '../schemas.ts';
import type { Files } from './files.ts';
import { startSha256 } from './platform.ts';

export type { Digest };

export function sha256(content: Uint8Array | string): string {
  const hash = startSha256();
  hash.update(typeof content === 'string' ? new TextEncoder().encode(content) : content);
  return hash.hex();
}

/** The same files, hashed as they are read, so that recording what went into a result costs no second reading. */
export function hashing(files: Files): Files & { digests(): Promise<Digest[]> } {
  const opened = new Map<string, string | undefined>();
  async function* whole(name: string): AsyncGenerator<Uint8Array> {
    if (!opened.has(name)) opened.set(name, undefined);
    const hash = startSha256();
    for await (const piece of files.open(name)) {
      hash.update(piece);
      yield piece;
    }
    opened.set(name, hash.hex());
  }
  return {
    list: files.list,
    open: (name, range) => (range ? files.open(name, range) : whole(name)),
    async digests() {
      for (const [name, digest] of opened) if (!digest) for await (const piece of whole(name)) void piece;
      return [...opened].map(([name, digest]) => ({ name, sha256: digest as string }));
    },
  };
}
