import { readdir, readFile } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import { build } from 'esbuild';
import { sha256 } from '../core/files/digests.ts';

const OWN = /^(assets\/|templates\/|example.*\.zip$|icon\.svg$|index\.html$)/;

/** Writes the service worker of a built site. It lists the site's files, so it comes after all of them. */
export async function writeServiceWorker(site: string): Promise<void> {
  const names = (await readdir(site, { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => relative(site, join(entry.parentPath, entry.name)).replaceAll(sep, '/'))
    .filter((name) => OWN.test(name))
    .sort();
  const digests = await Promise.all(names.map(async (name) => sha256(await readFile(join(site, name)))));
  await build({
    entryPoints: ['web/service-worker/service-worker.ts'],
    outfile: join(site, 'service-worker.js'),
    bundle: true,
    define: {
      FILES: JSON.stringify(names.map((name) => (name === 'index.html' ? '' : name))),
      BUILD: JSON.stringify(sha256(digests.join()).slice(0, 16)),
    },
  });
}
