import {
  accessSync,
  closeSync,
  createReadStream,
  fstatSync,
  openSync,
  readFileSync,
  readSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { access, readFile, rename, writeFile } from 'node:fs/promises';
import type { ByteRange } from '../../core/files/files.ts';

const PIECE_BYTES = 256 * 1024;

/** The calls that a task makes for each object. */
export interface Disk {
  access(path: string): Promise<void>;
  readFile(path: string): Promise<Uint8Array>;
  stream(path: string, range?: ByteRange): AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  writeFile(path: string, bytes: Uint8Array): Promise<void>;
  rename(from: string, to: string): Promise<void>;
}

/**
 * Synchronous calls, for a thread that has nothing else to do. When every core is busy, waiting for Node's thread pool
 * takes longer than the call.
 */
export const BLOCKING: Disk = {
  access: async (path) => accessSync(path),
  readFile: async (path) => readFileSync(path),
  *stream(path, range) {
    const file = openSync(path, 'r');
    try {
      for (let at = range?.start ?? 0, end = range?.end ?? fstatSync(file).size; at < end;) {
        const piece = Buffer.allocUnsafeSlow(Math.min(PIECE_BYTES, end - at));
        const length = readSync(file, piece, 0, piece.length, at);
        if (length === 0) return;
        at += length;
        yield piece.subarray(0, length);
      }
    } finally {
      closeSync(file);
    }
  },
  writeFile: async (path, bytes) => writeFileSync(path, bytes),
  rename: async (from, to) => renameSync(from, to),
};

export const POOLED: Disk = {
  access,
  readFile,
  writeFile,
  rename,
  stream: (path, range) =>
    createReadStream(path, { highWaterMark: PIECE_BYTES, start: range?.start, end: range && range.end - 1 }),
};
