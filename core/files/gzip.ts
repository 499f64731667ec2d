import { fileError } from '../errors.ts';
import { ByteReader } from './byte-reader.ts';
import { gunzipSparse } from './gunzip-sparse.ts';
import { crc32, gunzip } from './platform.ts';

/**
 * The content of a file, unpacked if it is gzip, whatever its name says. A `fleeting` piece, which is far quicker, is valid
 * only until the next is asked for. So is a `sparse` one, which is quicker again where most of the content is zeros.
 */
export async function* unpacked(
  name: string,
  stream: AsyncIterable<Uint8Array>,
  pieces: 'lasting' | 'fleeting' | 'sparse' = 'lasting',
): AsyncGenerator<Uint8Array> {
  const reader = new ByteReader(stream);
  const magic = await reader.read(2);
  reader.unread(magic);
  if (magic[0] !== 0x1f || magic[1] !== 0x8b) return yield* reader.remaining();
  try {
    yield* pieces === 'sparse'
      ? gunzipSparse(reader.remaining(), crc32)
      : gunzip(reader.remaining(), pieces === 'fleeting');
  } catch (error) {
    const { code, message } = error as { code?: unknown; message: string };
    if (!String(code).startsWith('Z_')) throw error;
    throw fileError(name, `the gzip data are damaged or cut short (${message}). Copy or export the file again.`);
  }
}
