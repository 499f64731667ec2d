import { ByteReader } from '../files/byte-reader.ts';
import { concatBytes, viewOf } from '../files/files.ts';
import { damaged } from './collector.ts';

/**
 * Reads a tractogram's numbers, and refuses a file that is too short or too long. The stream must not reuse its buffers.
 */
export class FieldReader extends ByteReader {
  constructor(
    readonly name: string,
    stream: AsyncIterable<Uint8Array>,
  ) {
    super(stream);
  }

  /** Exactly so many bytes, which are copied only if they straddle two pieces. */
  async take(length: number): Promise<DataView> {
    const bytes = length ? (await this.some(length)).bytes : new Uint8Array(0);
    return this.atLeast(length, bytes.length < length ? await this.extended(bytes, length) : bytes);
  }

  /** Reads the records that have arrived, and at least one. Only at the end of the file can the last be incomplete. */
  async takeRecords(width: number): Promise<DataView> {
    const { bytes } = await this.some(Infinity);
    return this.atLeast(width, await this.extended(bytes, width * Math.ceil(bytes.length / width)));
  }

  private async extended(start: Uint8Array, length: number): Promise<Uint8Array> {
    return concatBytes([start, await this.read(length - start.length)]);
  }

  private atLeast(length: number, bytes: Uint8Array): DataView {
    if (bytes.length < length) throw damaged(this.name, 'it is cut short');
    return viewOf(bytes);
  }

  async pass(length: number): Promise<void> {
    if ((await this.skip(length)) < length) throw damaged(this.name, 'it is cut short');
  }

  /** Reaching the end is what checks the checksum of a gzip or a zip. */
  async atEnd(): Promise<boolean> {
    return (await this.peek(1)).length === 0;
  }

  async expectEnd(): Promise<void> {
    if (!(await this.atEnd())) throw damaged(this.name, 'it goes on after its last streamline');
  }
}

/** Opens a reader for `read`, and closes it whatever happens. */
export function readFields<T>(
  name: string,
  stream: AsyncIterable<Uint8Array>,
  read: (reader: FieldReader) => Promise<T>,
): Promise<T> {
  const reader = new FieldReader(name, stream);
  return read(reader).finally(() => reader.close());
}
