import { mapConcurrently } from '../arrays.ts';
import { fileError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { count, formatBytes, quote } from '../text.ts';
import { EMPTY_LAST_BLOCK, GZIP_HEADER, gzipTrailer } from './deflate.ts';
import { collect, entryOf, viewOf, type FileEntry, type Files } from './files.ts';
import { unpacked } from './gzip.ts';
import { isLitter, isSafeName } from './names.ts';

// Zip libraries unpack in memory, or check no CRC. Here an entry is found through the central directory and streamed.

const END_MARK = 0x06054b50;
const END64_LOCATOR_MARK = 0x07064b50;
const ENTRY_MARK = 0x02014b50;
const LOCAL_MARK = 0x04034b50;
const IN_ZIP64 = 0xffffffff;
const STORED = 0;
const DEFLATED = 8;
const ENCRYPTED = 1;
/** A zip that was written as a stream leaves the sizes and the checksum out of an entry's header. */
const SIZES_FOLLOW = 8;
const MOST_DIRECTORY_BYTES = 32e6;

export interface ZipEntry extends FileEntry {
  method: number;
  crc: number;
  packedSize: number;
  offset: number;
  flags: number;
  nameLength: number;
}

const damaged = (name: string): Error =>
  fileError(name, 'the zip is damaged or cut short. Make it again, or give the unpacked folder.');

async function readAt(files: Files, name: string, start: number, length: number): Promise<Uint8Array> {
  if (start < 0 || length <= 0 || start + length > entryOf(files, name).size) throw damaged(name);
  return collect(files.open(name, { start, end: start + length }));
}

/**
 * The files of a zip, without folders and system files. Nothing is unpacked. An entry with a damaged name might never be
 * opened, so every entry is checked here, unless the zip is known to be `sound`.
 */
export async function listZip(files: Files, name: string, sound = false): Promise<ZipEntry[]> {
  const all = await readDirectory(files, name).catch((error) => {
    throw error instanceof RangeError ? damaged(name) : error;
  });
  const entries = all.filter((entry) => isFile(name, entry));
  const total = entries.reduce((bytes, entry) => bytes + entry.size, 0);
  if (total > LIMITS.unpackedZipBytes) {
    throw fileError(
      name,
      `it unpacks to ${formatBytes(total)}; the limit is ${formatBytes(LIMITS.unpackedZipBytes)}. Gzip the images first.`,
    );
  }
  if (new Set(entries.map((entry) => entry.name)).size < entries.length)
    throw fileError(name, 'two of its entries have the same name. Make the zip again.');
  if (!sound) await mapConcurrently(all, 32, (entry) => contentStart(files, name, entry));
  return entries;
}

async function findDirectory(files: Files, name: string): Promise<{ entries: number; length: number; start: number }> {
  const { size } = entryOf(files, name);
  const tailLength = Math.min(size, 66_000);
  const tail = viewOf(await readAt(files, name, size - tailLength, tailLength));
  let at = tailLength - 22;
  while (tail.getUint32(at, true) !== END_MARK) at--;
  if (at < 20 || tail.getUint32(at - 20, true) !== END64_LOCATOR_MARK) {
    if (tail.getUint16(at + 8, true) !== tail.getUint16(at + 10, true)) throw damaged(name);
    return {
      entries: tail.getUint16(at + 10, true),
      length: tail.getUint32(at + 12, true),
      start: tail.getUint32(at + 16, true),
    };
  }
  const end = viewOf(await readAt(files, name, Number(tail.getBigUint64(at - 12, true)), 56));
  const [onThisDisk, entries, length, start] = [24, 32, 40, 48].map((field) => Number(end.getBigUint64(field, true)));
  if (onThisDisk !== entries) throw damaged(name);
  return { entries, length, start };
}

async function readDirectory(files: Files, name: string): Promise<ZipEntry[]> {
  const { entries, length, start } = await findDirectory(files, name);
  if (entries > LIMITS.zipEntries || length > MOST_DIRECTORY_BYTES) {
    throw fileError(
      name,
      `it lists ${count(entries)} entries in ${formatBytes(length)}; the limit is ${count(LIMITS.zipEntries)} entries. Keep only what the analysis needs.`,
    );
  }
  if (entries === 0 && length === 0) return [];
  const bytes = await readAt(files, name, start, length);
  const view = viewOf(bytes);
  const found: ZipEntry[] = [];
  let at = 0;
  for (let i = 0; i < entries; i++) {
    if (view.getUint32(at, true) !== ENTRY_MARK) throw damaged(name);
    const [flags, method, nameLength, extraLength, commentLength] = [8, 10, 28, 30, 32].map((field) =>
      view.getUint16(at + field, true),
    );
    const extra = at + 46 + nameLength;
    const path = pathOf(bytes.subarray(at + 46, extra));
    const [size, packedSize, offset] = widened(
      [24, 20, 42].map((field) => view.getUint32(at + field, true)),
      viewOf(bytes.subarray(extra, extra + extraLength)),
    );
    const crc = view.getUint32(at + 16, true);
    at = extra + extraLength + commentLength;
    found.push({ name: path, size, packedSize, offset, method, crc, flags, nameLength });
  }
  if (at !== length) throw damaged(name);
  return found;
}

const pathOf = (bytes: Uint8Array): string =>
  new TextDecoder()
    .decode(bytes)
    .replaceAll('\\', '/')
    .replace(/^(\.\/)+/, '');

/** False for a folder or a system file. It throws for a file that cannot be read. */
function isFile(name: string, { name: path, flags, method, size, packedSize }: ZipEntry): boolean {
  if (path === '') return false;
  if (!isSafeName(path.replace(/\/$/, '')))
    throw fileError(
      name,
      `its entry ${quote(path)} points outside the zip, or is no file name. Make the zip again from the folder.`,
    );
  if (path.endsWith('/') || isLitter(path)) return false;
  if (flags & ENCRYPTED) throw fileError(name, 'it is protected by a password. Give the unpacked folder.');
  if (method !== STORED && method !== DEFLATED)
    throw fileError(
      name,
      `its entry ${quote(path)} is packed by method ${method}, not deflate. Give the unpacked folder.`,
    );
  if (method === STORED && size !== packedSize) throw damaged(name);
  return true;
}

/** Where an entry's content starts. No checksum covers the directory, so it is compared with the entry's own header. */
async function contentStart(files: Files, name: string, entry: ZipEntry): Promise<number> {
  const bytes = await readAt(files, name, entry.offset, 30 + entry.nameLength);
  const local = viewOf(bytes);
  const start = entry.offset + bytes.length + local.getUint16(28, true);
  const fieldIs = (field: number, value: number): boolean => [value, IN_ZIP64].includes(local.getUint32(field, true));
  const agrees =
    local.getUint32(0, true) === LOCAL_MARK &&
    local.getUint16(8, true) === entry.method &&
    local.getUint16(26, true) === entry.nameLength &&
    pathOf(bytes.subarray(30)) === entry.name &&
    (local.getUint16(6, true) & SIZES_FOLLOW ||
      (fieldIs(14, entry.crc) && fieldIs(18, entry.packedSize) && fieldIs(22, entry.size)));
  if (!agrees || start + entry.packedSize > entryOf(files, name).size) throw damaged(name);
  return start;
}

/** Fields too large for 32 bits stand in the Zip64 extra field, in the same order. */
function widened(fields: number[], extra: DataView): number[] {
  if (!fields.includes(IN_ZIP64)) return fields;
  let at = 0;
  while (extra.getUint16(at, true) !== 1) at += 4 + extra.getUint16(at + 2, true);
  return fields.map((value) => (value === IN_ZIP64 ? Number(extra.getBigUint64((at += 8) - 4, true)) : value));
}

export async function* openZipEntry(files: Files, name: string, entry: ZipEntry): AsyncGenerator<Uint8Array> {
  const start = await contentStart(files, name, entry);
  if (entry.size === 0) return;
  if (entry.packedSize === 0) throw damaged(name);
  const packed = asGzip(entry, files.open(name, { start, end: start + entry.packedSize }));
  let size = 0;
  for await (const piece of unpacked(`${name}/${entry.name}`, packed)) {
    if ((size += piece.length) > entry.size) throw damaged(name);
    yield piece;
  }
  if (size !== entry.size) throw damaged(name);
}

/** An entry holds the same data as a gzip member. Wrapping it as one lets native code unpack it and check its CRC. */
async function* asGzip({ method, crc, size }: ZipEntry, packed: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  yield GZIP_HEADER;
  if (method === DEFLATED) yield* packed;
  else {
    for await (const piece of packed) {
      for (let at = 0; at < piece.length; at += 0xffff) {
        const block = piece.subarray(at, at + 0xffff);
        yield Uint8Array.of(0, block.length, block.length >> 8, ~block.length, ~block.length >> 8);
        yield block;
      }
    }
    yield EMPTY_LAST_BLOCK;
  }
  yield gzipTrailer(crc, size);
}

/** The same files, with each of the zips also seen as a folder of its own name. */
export async function withZips(files: Files, zips: string[], sound = false): Promise<Files> {
  const inner = new Map<string, { zip: string; entry: ZipEntry }>();
  for (const zip of zips) {
    for (const entry of await listZip(files, zip, sound)) inner.set(`${zip}/${entry.name}`, { zip, entry });
    if (inner.size > LIMITS.zipEntries)
      throw fileError(
        zip,
        `the zips hold more than ${count(LIMITS.zipEntries)} files together. Keep only what the analysis needs.`,
      );
  }
  return {
    list: [...files.list, ...[...inner].map(([name, { entry }]) => ({ name, size: entry.size }))],
    open(name, range) {
      const found = inner.get(name);
      if (found && range) throw fileError(name, 'a zip inside a zip is not opened. Unpack it first.');
      return found ? openZipEntry(files, found.zip, found.entry) : files.open(name, range);
    },
  };
}
