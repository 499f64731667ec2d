import { access, constants, mkdir, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { optionError, type InputError } from '../../core/errors.ts';
import { codeOf, isDiskFull } from '../trouble.ts';

/**
 * Makes a folder with its parents, and returns the folders that it made. Node's recursive mkdir would report ENOENT for
 * a read-only or full disk.
 */
export async function makeFolder(path: string, mode?: number): Promise<string[]> {
  const make = (): Promise<string[]> =>
    mkdir(path, { mode }).then(
      () => [path],
      (error) => (codeOf(error) === 'EEXIST' ? [] : Promise.reject(error)),
    );
  return make().catch(async (error) => {
    if (codeOf(error) !== 'ENOENT' || dirname(path) === path) throw error;
    return [...(await makeFolder(dirname(path), mode)), ...(await make())];
  });
}

/**
 * Flushes a file's content, or a folder's entries, to the disk so that they survive a power cut. It does nothing on
 * systems that cannot.
 */
export async function sync(path: string, flags: 'r' | 'r+' = 'r'): Promise<void> {
  try {
    const file = await open(path, flags);
    await file.sync().finally(() => file.close());
  } catch (error) {
    // A network disk may report only now that it is full.
    if (isDiskFull(error) || codeOf(error) === 'EIO') throw error;
  }
}

/** Makes the folder that an option names, or says why it cannot be written to. `given` is its name as the user wrote it. */
export async function prepareFolder(option: string, given: string, path: string, mode?: number): Promise<void> {
  try {
    await makeFolder(path, mode);
    await access(`${path}/.`, constants.W_OK);
  } catch (error) {
    if (isDiskFull(error)) throw error;
    throw unwritable(option, given, codeOf(error));
  }
}

function unwritable(option: string, given: string, code = ''): InputError {
  const why = {
    EROFS: 'It is read-only. Choose another folder.',
    EACCES: 'It is read-only for this user. Change its permissions, or choose another folder.',
  }[code === 'EPERM' ? 'EACCES' : code];
  return optionError(
    option,
    `${given} cannot be written to. ${why ?? `It is not a folder (${code}). Choose another.`}`,
  );
}
