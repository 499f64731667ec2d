import { execFileSync } from 'node:child_process';
import { gunzipSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import { serveFolder } from '../../bench/file-server.ts';
import { sha256 } from '../../core/files/digests.ts';
import { download } from './browser.ts';
import { scratch } from './cli.ts';
import { ROOT } from './needs.ts';

/** The folder of `npm run site`, on a plain file server. */
export async function staticSite() {
  const folder = scratch();
  execFileSync(process.execPath, ['--import', 'tsx', 'scripts/static-site.ts', folder], { cwd: ROOT });
  return { folder, ...(await serveFolder(folder)) };
}

export const downloadAll = async (page) =>
  unzipSync(await download(page, page.getByRole('button', { name: 'Download all as a zip' })));

/** A hash of each map and null table of a result, unpacked. */
export const unpackedNumbers = (files) =>
  Object.fromEntries(
    Object.entries(files)
      .filter(([name]) => name.endsWith('.gz'))
      .map(([name, bytes]) => [name, sha256(gunzipSync(bytes))]),
  );

/** The keys in the browser's store. */
export const storedKeys = (page) =>
  page.evaluate(
    () =>
      new Promise((resolve) => {
        const opening = indexedDB.open('voxelburst-store');
        opening.onsuccess = () => {
          const keys = opening.result.transaction('contents').objectStore('contents').getAllKeys();
          keys.onsuccess = () => (opening.result.close(), resolve(keys.result));
        };
      }),
  );
