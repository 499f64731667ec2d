import type { ByteRange } from '../core/files/files.ts';
import type { Store, StoredObject } from '../functions/ports.ts';

/** Requests that are under way together, and the bytes that they carry. */
export type Round = Record<'reads' | 'writes' | 'bytes', number>;

/** What a task takes: seconds of this machine, and rounds of requests to its store, each of which waits for the one before. */
export interface Cost {
  seconds: number;
  rounds: Round[];
}

export const FREE: Cost = { seconds: 0, rounds: [] };

/** A store that counts what passes through it. */
export class CountingStore implements Store {
  readonly rounds: Round[] = [];
  /** The rounds of which some request has been answered. */
  private answered = 0;

  constructor(private readonly store: Store) {}

  get = (key: string): Promise<Uint8Array | undefined> => this.count('reads', this.store.get(key));
  has = (key: string): Promise<boolean> => this.count('reads', this.store.has(key));
  put = (key: string, bytes: Uint8Array): Promise<void> => this.count('writes', this.store.put(key, bytes), bytes);
  create = (key: string, bytes: Uint8Array): Promise<boolean> =>
    this.count('writes', this.store.create(key, bytes), bytes);
  list = (prefix: string): Promise<StoredObject[]> => this.count('reads', this.store.list(prefix));
  folders = (prefix: string): Promise<string[]> => this.count('reads', this.store.folders(prefix));
  delete = (keys: string[]): Promise<void> => this.count('writes', this.store.delete(keys));

  async *stream(key: string, range?: ByteRange): AsyncGenerator<Uint8Array> {
    const round = this.current();
    await this.count('reads', this.store.has(key));
    for await (const piece of this.store.stream(key, range)) {
      round.bytes += piece.length;
      yield piece;
    }
  }

  private current(): Round {
    return (this.rounds[this.answered] ??= { reads: 0, writes: 0, bytes: 0 });
  }

  private async count<T>(kind: 'reads' | 'writes', request: Promise<T>, sent?: Uint8Array): Promise<T> {
    const [round, number] = [this.current(), this.answered + 1];
    round[kind]++;
    const answer = await request;
    round.bytes += (answer instanceof Uint8Array ? answer : sent)?.length ?? 0;
    this.answered = Math.max(this.answered, number);
    return answer;
  }
}
