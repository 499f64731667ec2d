import { ByteReader } from './byte-reader.ts';
import { Bits, damage, Inflater } from './inflate.ts';
import { crcOfSpans, type Crc32 } from './spans.ts';

const FLAGS = { check: 2, extra: 4, name: 8, comment: 16, unknown: 224 };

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

/**
 * Unpacks gzip (RFC 1952) as Node does: one member after another, up to the end or to a zero in the place of the next.
 * Each piece is overwritten by the next.
 */
export async function* gunzipSparse(stream: AsyncIterable<Uint8Array>, crc32: Crc32): AsyncGenerator<Uint8Array> {
  const reader = new ByteReader(stream);
  const bits = new Bits((bytes) => reader.read(bytes));
  const inflater = new Inflater(bits);
  const word = (): number => bits.take(16) + 65536 * bits.take(16);
  try {
    while ((await bits.more()) && bits.bytes[bits.at >> 3] !== 0) {
      await skipHeader(bits);
      let [crc, length] = [0, 0];
      for await (const piece of inflater.pieces()) {
        crc = crcOfSpans(piece, crc, crc32);
        length += piece.length;
        yield piece;
      }
      bits.toWholeByte();
      await bits.need();
      if (word() !== crc) throw damage('incorrect data check');
      if (word() !== length % 2 ** 32) throw damage('incorrect length check');
    }
    inflater.retire();
    // To the end, so that whoever hashes the file sees all of it.
    await reader.skip(Infinity);
  } finally {
    await reader.close();
  }
}
