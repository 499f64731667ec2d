import { fileError } from '../errors.ts';
import { ByteReader } from './byte-reader.ts';
import { damage } from './huffman.ts';
import { Bits, Inflater } from './inflate.ts';
import { nativeGunzip } from './platform.ts';
import { crcOfSpans, type Stretch } from './spans.ts';

type Stream = AsyncIterable<Uint8Array>;

const FLAGS = { check: 2, extra: 4, name: 8, comment: 16, unknown: 224 };

/** The content of a file, unpacked if it is gzip, whatever its name says. */
export const unpacked = (name: string, stream: Stream): AsyncGenerator<Uint8Array> =>
  unpackedBy(nativeGunzip ?? gunzipCopies, name, stream);

/**
 * Like `unpacked`, but far quicker where most of the content is zeros. Each piece is valid only until the next is asked
 * for.
 */
export const unpackedSparse = (name: string, stream: Stream): AsyncGenerator<Uint8Array | Stretch> =>
  unpackedBy(gunzipSparse, name, stream);

async function* unpackedBy<Piece>(
  gunzip: (packed: Stream) => AsyncIterable<Piece>,
  name: string,
  stream: Stream,
): AsyncGenerator<Uint8Array | Piece> {
  const reader = new ByteReader(stream);
  const magic = await reader.peek(2);
  if (magic[0] !== 0x1f || magic[1] !== 0x8b) return yield* reader.remaining();
  try {
    yield* gunzip(reader.remaining());
  } catch (error) {
    const { code, message } = error as { code?: unknown; message: string };
    if (!String(code).startsWith('Z_')) throw error;
    throw fileError(name, `the gzip data are damaged or cut short (${message}). Copy or export the file again.`);
  }
}

async function* gunzipCopies(stream: Stream): AsyncGenerator<Uint8Array> {
  for await (const { bytes } of gunzipSparse(stream)) yield bytes.slice();
}

/**
 * Unpacks gzip (RFC 1952) as Node does: one member after another, until the stream ends or a zero byte follows a member.
 */
async function* gunzipSparse(stream: Stream): AsyncGenerator<Stretch> {
  const reader = new ByteReader(stream);
  const bits = new Bits(reader);
  const inflater = new Inflater(bits);
  const word = (): number => bits.take(16) + 65536 * bits.take(16);
  try {
    while ((await bits.more()) && bits.bytes[bits.at >> 3] !== 0) {
      await skipHeader(bits);
      let [crc, length] = [0, 0];
      for await (const piece of inflater.pieces()) {
        crc = crcOfSpans(piece, crc);
        length += piece.bytes.length;
        yield piece;
      }
      bits.toWholeByte();
      await bits.need();
      if (word() !== crc) throw damage('incorrect data check');
      if (word() !== length % 2 ** 32) throw damage('incorrect length check');
    }
    inflater.retire();
    // The stream is read to its end, so that a checksum of the file covers all of it.
    await reader.skip(Infinity);
  } finally {
    await reader.close();
  }
}

async function skipHeader(bits: Bits): Promise<void> {
  const byte = async (): Promise<number> => (await bits.need(), bits.take(8));
  const skip = async (bytes: number): Promise<void> => {
    for (let left = bytes; left; left--) await byte();
  };
  const [magic, method, flags] = [bits.take(16), bits.take(8), bits.take(8)];
  if (magic !== 0x8b1f || method !== 8 || flags & FLAGS.unknown) throw damage('incorrect header check');
  await skip(6);
  if (flags & FLAGS.extra) await skip((await byte()) + 256 * (await byte()));
  for (const text of [FLAGS.name, FLAGS.comment]) if (flags & text) while (await byte());
  if (flags & FLAGS.check) await skip(2);
}
