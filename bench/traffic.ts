import type { ByteRange } from '../core/files/files.ts';
import type { Store, StoredObject } from '../functions/ports.ts';

/** What a task takes: seconds of this machine, and of its store. `rounds` is the longest chain of requests that wait for one another. */
export type Cost = Record<'seconds' | 'reads' | 'writes' | 'rounds' | 'bytes', number>;

export const FREE: Cost = { seconds: 0, reads: 0, writes: 0, rounds: 0, bytes: 0 };

/** A store that counts what passes through it. */
export class CountingStore implements Store {
  readonly cost = { ...FREE };

  constructor(private readonly store: Store) {}

  get = (key: string): Promise<Uint8Array | undefined> =>
    this.count('reads', this.store.get(key)).then((bytes) => ((this.cost.bytes += bytes?.length ?? 0), bytes));
  has = (key: string): Promise<boolean> => this.count('reads', this.store.has(key));
  put = (key: string, bytes: Uint8Array): Promise<void> => this.count('writes', this.store.put(key, bytes), bytes);
  create = (key: string, bytes: Uint8Array): Promise<boolean> =>
    this.count('writes', this.store.create(key, bytes), bytes);
  list = (prefix: string): Promise<StoredObject[]> => this.count('reads', this.store.list(prefix));
  folders = (prefix: string): Promise<string[]> => this.count('reads', this.store.folders(prefix));
  delete = (keys: string[]): Promise<void> => this.count('writes', this.store.delete(keys));

  async *stream(key: string, range?: ByteRange): AsyncGenerator<Uint8Array> {
    await this.count('reads', this.store.has(key));
    for await (const piece of this.store.stream(key, range)) {
      this.cost.bytes += piece.length;
      yield piece;
    }
  }

  private async count<T>(kind: 'reads' | 'writes', request: Promise<T>, sent?: Uint8Array): Promise<T> {
    const round = this.cost.rounds + 1;
    this.cost[kind]++;
    this.cost.bytes += sent?.length ?? 0;
    const answer = await request;
    this.cost.rounds = Math.max(this.cost.rounds, round);
    return answer;
  }
}
