/** Reads a stream of pieces of any size in amounts that the caller chooses. It holds no piece once it has asked for the next. */
export class ByteReader {
  /** Bytes handed out so far. */
  position = 0;
  private rest: Uint8Array = new Uint8Array(0);
  /** What was left of a piece when something was put back in front of it. */
  private readonly behind: Uint8Array[] = [];
  private readonly pieces: AsyncIterator<Uint8Array>;

  constructor(stream: AsyncIterable<Uint8Array>) {
    this.pieces = stream[Symbol.asyncIterator]();
  }

  /** Up to `most` bytes, without copying; none only at the end. */
  async some(most: number): Promise<Uint8Array> {
    if (this.rest.length === 0) this.rest = this.behind.pop() ?? this.rest;
    while (this.rest.length === 0) {
      const next = await this.pieces.next();
      if (next.done) return this.rest;
      this.rest = next.value;
    }
    const piece = this.rest.subarray(0, most);
    this.rest = this.rest.subarray(piece.length);
    this.position += piece.length;
    return piece;
  }

  /** `length` bytes, or fewer at the end. */
  async read(length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    return bytes.subarray(0, await this.skip(length, (piece, at) => bytes.set(piece, at)));
  }

  /** Passes over `length` bytes, or fewer at the end, and says how many. */
  async skip(length: number, visit?: (piece: Uint8Array, at: number) => void): Promise<number> {
    let done = 0;
    while (done < length) {
      const piece = await this.some(length - done);
      if (piece.length === 0) break;
      visit?.(piece, done);
      done += piece.length;
    }
    return done;
  }

  /** Puts bytes back, to be read next. */
  unread(bytes: Uint8Array): void {
    if (this.rest.length) this.behind.push(this.rest);
    this.rest = bytes;
    this.position -= bytes.length;
  }

  async *remaining(): AsyncGenerator<Uint8Array> {
    try {
      for (let piece = await this.some(Infinity); piece.length; piece = await this.some(Infinity)) yield piece;
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    await this.pieces.return?.();
  }
}
