import { ByteReader } from '../../../core/files/byte-reader.ts';
import { webGunzip } from '../../../core/files/web-gunzip.ts';

/** Stands in for core/files/gzip.ts, which needs Node, so that the site reads images with the server's own readers. */
export async function* unpacked(name: string, stream: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = new ByteReader(stream);
  const magic = await reader.read(2);
  reader.unread(magic);
  yield* magic[0] === 0x1f && magic[1] === 0x8b ? webGunzip(name, reader.remaining()) : reader.remaining();
}
