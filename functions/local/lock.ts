import { randomUUID } from 'node:crypto';
import { readFile, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { codeOf, isDiskFull } from '../trouble.ts';
import { ifMissing } from './folder-store.ts';

// The file holds `<pid> <host> <format> <birth> <token>`; format 1 had only the first two. A process on another host
// cannot be asked whether it lives, so a holder touches the file now and then.

const FORMAT = 2;
const TOUCH_MILLISECONDS = 5000;
const STALE_SECONDS = 60;
/** Of two processes that take over a stale lock at once, both see within this time which wrote last. */
const SETTLE_MILLISECONDS = 100;

export interface Lock {
  /** Aborted if another process has taken the folder over, as it may when this one was suspended. */
  lost: AbortSignal;
  release(): Promise<void>;
}

function isAlive(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/**
 * The boot id and start time of a process, which distinguish it from a later process with the same id. It is empty where
 * /proc does not give them.
 */
async function birthOf(pid: number): Promise<string> {
  const [boot, status] = await Promise.all(
    ['sys/kernel/random/boot_id', `${pid}/stat`].map((name) => readFile(`/proc/${name}`, 'utf8').catch(() => '')),
  );
  const fields = status.slice(status.lastIndexOf(')') + 2).split(' ');
  // A dead process keeps its id until its parent reaps it, which may never happen in a container.
  return status && (fields[0] === 'Z' ? 'dead' : `${boot.trim()}/${fields[19]}`);
}

const heldHere = new Set<string>();

/** Who holds a lock, in words; undefined if nobody does any more. */
async function holderOf(path: string): Promise<string | undefined> {
  const [text, file] = await Promise.all([
    readFile(path, 'utf8').catch(ifMissing('')),
    stat(path).catch(ifMissing(undefined)),
  ]);
  const [id, host, , birth] = text.split(' ');
  const pid = Number(id);
  if (host !== hostname()) {
    const fresh = file && Date.now() - file.mtimeMs < 1000 * STALE_SECONDS;
    return fresh
      ? `${host ? `process ${pid} on ${host}` : 'a process'}, and lapses ${STALE_SECONDS} seconds after that ends`
      : undefined;
  }
  // In a container, the process gets the same id on every start.
  if (pid === process.pid || !isAlive(pid)) return undefined;
  const born = await birthOf(pid);
  return birth && born && birth !== born ? undefined : `process ${pid}`;
}

/**
 * Claims a folder for this process. If another process holds it, this throws the error that `refuse` builds from a
 * sentence about the lock.
 */
export async function lockFolder(folder: string, refuse: (advice: string) => Error): Promise<Lock> {
  const path = join(folder, 'lock');
  let mine = `${process.pid} ${hostname()} ${FORMAT} ${await birthOf(process.pid)} ${randomUUID()}`;
  // On a full disk the file stays empty, and only its modification time holds the lock.
  const claim = (flag: string): Promise<void> =>
    writeFile(path, mine, { flag }).catch((error) => (isDiskFull(error) ? void (mine = '') : Promise.reject(error)));
  const isMine = async (): Promise<boolean> => (await readFile(path, 'utf8').catch(ifMissing(mine))) === mine;
  const refusal = (holder = 'another process'): Error =>
    refuse(`The lock belongs to ${holder}. If you are sure that nothing is running, delete ${path}.`);
  const takeOver = async (error: unknown): Promise<void> => {
    if (codeOf(error) !== 'EEXIST') throw error;
    const holder = await holderOf(path);
    if (holder) throw refusal(holder);
    await claim('w');
    await pause(SETTLE_MILLISECONDS);
    if (!(await isMine())) throw refusal();
  };
  if (heldHere.has(path)) throw refusal('this very process');
  heldHere.add(path);
  await claim('wx')
    .catch(takeOver)
    .catch((error) => (heldHere.delete(path), Promise.reject(error)));
  const lost = new AbortController();
  const touch = async (): Promise<void> =>
    (await isMine())
      ? utimes(path, new Date(), new Date())
      : lost.abort(new Error(`Another process has taken over ${folder}, so this one stops.`));
  const touches = setInterval(() => touch().catch(() => {}), TOUCH_MILLISECONDS).unref();
  return {
    lost: lost.signal,
    async release() {
      clearInterval(touches);
      await touch().catch(() => {});
      await (lost.signal.aborted ? Promise.resolve() : rm(path, { force: true })).finally(() => heldHere.delete(path));
    },
  };
}
