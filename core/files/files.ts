import { joinInto } from '../arrays.ts';
import { fileError } from '../errors.ts';

export interface FileEntry {
  /** A relative path with forward slashes. */
  name: string;
  size: number;
}

/** Bytes `start` up to but not including `end`. */
export interface ByteRange {
  start: number;
  end: number;
}

/** The files of a dataset, wherever they are kept. */
export interface Files {
  list: FileEntry[];
  open(name: string, range?: ByteRange): AsyncIterable<Uint8Array>;
}

export function entryOf(files: Files, name: string): FileEntry {
  const entry = files.list.find((file) => file.name === name);
  if (!entry) throw fileError(name, 'there is no such file among those given. Check the name.');
  return entry;
}

export const concatBytes = (pieces: Uint8Array[]): Uint8Array<ArrayBuffer> =>
  joinInto(new Uint8Array(pieces.reduce((total, piece) => total + piece.length, 0)), pieces);

export async function collect(stream: AsyncIterable<Uint8Array>): Promise<Uint8Array<ArrayBuffer>> {
  const pieces: Uint8Array[] = [];
  for await (const piece of stream) pieces.push(piece);
  return concatBytes(pieces);
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

export async function* piecesOf(stream: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().catch(() => {});
  }
}
