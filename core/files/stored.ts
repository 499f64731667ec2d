import { viewOf } from './files.ts';
import { crc32 } from './platform.ts';

/**
 * The form of a job's intermediate objects: JSON in which typed arrays stand as raw bytes.
 *
 *   0 "VXBO"   4 format   8 CRC-32 of all that follows   12 length of the JSON   16 JSON, then the arrays, 8-aligned
 */
const MAGIC = 0x4f425856;
const FORMAT = 1;
const HEAD_BYTES = 16;
const ARRAYS = { Uint8Array, Uint16Array, Uint32Array, Int32Array, Float32Array, Float64Array };

interface StoredArray {
  $array: keyof typeof ARRAYS;
  at: number;
  length: number;
}

/** A stored object is missing or not what was written. The task that made it can make it again. */
export class DamagedObjectError extends Error {
  override readonly name = 'DamagedObjectError';

  constructor(readonly objects: string[]) {
    super(`A stored object is missing or damaged: ${objects[0]}.`);
  }
}

const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

export function pack(value: unknown): Uint8Array {
  const arrays: [number, Uint8Array][] = [];
  let size = 0;
  const json = JSON.stringify(value, (_key, item: unknown) => {
    if (!ArrayBuffer.isView(item)) return item;
    const entry = { $array: item.constructor.name, at: size, length: (item as Uint8Array).length };
    arrays.push([size, new Uint8Array(item.buffer, item.byteOffset, item.byteLength)]);
    size += aligned(item.byteLength);
    return entry;
  });
  const text = new TextEncoder().encode(json);
  const start = aligned(HEAD_BYTES + text.length);
  const bytes = new Uint8Array(start + size);
  bytes.set(text, HEAD_BYTES);
  for (const [at, array] of arrays) bytes.set(array, start + at);
  const view = viewOf(bytes);
  view.setUint32(0, MAGIC, true);
  view.setUint32(4, FORMAT, true);
  view.setUint32(12, text.length, true);
  view.setUint32(8, crc32(bytes.subarray(12)), true);
  return bytes;
}

/** The arrays of the result share the memory of `stored`. */
export function unpack<T>(name: string, stored: Uint8Array | undefined): T {
  if (!stored || stored.length < HEAD_BYTES) throw new DamagedObjectError([name]);
  const bytes = stored.byteOffset % 8 ? new Uint8Array(stored) : stored;
  const [magic, format, checksum, textLength] = [0, 4, 8, 12].map((at) => viewOf(bytes).getUint32(at, true));
  if (magic !== MAGIC || format !== FORMAT || checksum !== crc32(bytes.subarray(12)))
    throw new DamagedObjectError([name]);
  const start = bytes.byteOffset + aligned(HEAD_BYTES + textLength);
  const json = new TextDecoder().decode(bytes.subarray(HEAD_BYTES, HEAD_BYTES + textLength));
  return JSON.parse(json, (_key, item: StoredArray | null) =>
    item?.$array ? new ARRAYS[item.$array](bytes.buffer as ArrayBuffer, start + item.at, item.length) : item,
  ) as T;
}
