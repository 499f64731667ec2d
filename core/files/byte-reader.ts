import { partOf, type Stretch } from './spans.ts';

/**
 * Reads a stream in amounts that the caller chooses. It keeps no reference to a piece of the stream once it has asked
 * for the next.
 */
export class ByteReader {
  /** Bytes handed out so far. */
  position = 0;
  /** The bytes that have arrived and are not yet read, as a stack. */
  private readonly held: Stretch[] = [];
  private readonly pieces: AsyncIterator<Uint8Array | Stretch>;

  constructor(stream: AsyncIterable<Uint8Array | Stretch>) {
    this.pieces = stream[Symbol.asyncIterator]();
  }

  /** Reads up to `most` bytes without copying. The result is empty only at the end of the stream. */
  async some(most: number): Promise<Stretch> {
    let piece = this.held.pop();
    while (!piece?.bytes.length) {
      const { done, value } = await this.pieces.next();
      if (done) return { bytes: new Uint8Array(0) };
      piece = ArrayBuffer.isView(value) ? { bytes: value as Uint8Array } : (value as Stretch);
    }
    this.position += Math.min(most, piece.bytes.length);
    if (piece.bytes.length <= most) return piece;
    this.held.push(partOf(piece, most));
    return partOf(piece, 0, most);
  }

  /** `length` bytes, or fewer at the end. */
  async read(length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    return bytes.subarray(0, await this.skip(length, (piece, at) => bytes.set(piece, at)));
  }

  /** Skips `length` bytes, or fewer at the end, and returns their number. */
  async skip(length: number, visit?: (piece: Uint8Array, at: number) => void): Promise<number> {
    let done = 0;
    while (done < length) {
      const { bytes } = await this.some(length - done);
      if (bytes.length === 0) break;
      visit?.(bytes, done);
      done += bytes.length;
    }
    return done;
  }

  /** Like `read`, but the bytes are not consumed. */
  async peek(length: number): Promise<Uint8Array> {
    const bytes = await this.read(length);
    if (bytes.length) this.held.push({ bytes });
    this.position -= bytes.length;
    return bytes;
  }

  async *remaining(): AsyncGenerator<Uint8Array> {
    try {
      for (let bytes; (bytes = (await this.some(Infinity)).bytes).length;) yield bytes;
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    await this.pieces.return?.();
  }
}
