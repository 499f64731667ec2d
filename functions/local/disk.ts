import { accessSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { access, readFile, rename, writeFile } from 'node:fs/promises';

/** The calls that a task makes for each small object. */
export interface Disk {
  access(path: string): Promise<void>;
  readFile(path: string): Promise<Uint8Array>;
  writeFile(path: string, bytes: Uint8Array): Promise<void>;
  rename(from: string, to: string): Promise<void>;
}

/** For a thread that has nothing else to do. With every core busy, a trip to Node's pool takes longer than the call. */
export const BLOCKING: Disk = {
  access: async (path) => accessSync(path),
  readFile: async (path) => readFileSync(path),
  writeFile: async (path, bytes) => writeFileSync(path, bytes),
  rename: async (from, to) => renameSync(from, to),
};

export const POOLED: Disk = { access, readFile, writeFile, rename };
