// Makes the site that runs every job in the browser, for any host of plain files.
import { existsSync } from 'node:fs';
import { cp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { copyTemplates, downloadFolders } from './copy-templates.ts';
import { writeServiceWorker } from './service-worker.ts';

const MARK = '<meta name="voxelburst-server" content="none" />';

const site = process.argv[2] ?? 'site';
const page = join(site, 'index.html');
const entries = existsSync(site) ? await readdir(site) : [];
if (entries.length && !(await readFile(page, 'utf8').catch(() => '')).includes(MARK)) {
  console.error(`${site} holds something else. Name a new or empty folder: npm run site -- <folder>`);
  process.exit(2);
}
// What else lies there, such as .git or CNAME, is the publisher's.
for (const folder of ['assets', 'templates']) await rm(join(site, folder), { recursive: true, force: true });
await cp('dist/site', site, { recursive: true });
const { source, held } = await copyTemplates(site);
// With no server, the page may connect to nothing but its own host, and to that of the templates when asked.
await writeFile(
  page,
  (await readFile(page, 'utf8'))
    .replace('connect-src *', `connect-src 'self' ${downloadFolders(source).join(' ')}`)
    .replace('<title>', `${MARK}\n    <title>`),
);
// Or GitHub Pages would leave out any file whose name begins with an underscore.
await writeFile(join(site, '.nojekyll'), '');
await writeServiceWorker(site);
console.log(
  `The site is in ${site}. Copy that folder to any web host. ${
    held.length
      ? `It holds the templates ${held.map(({ name }) => name).join(', ')}, each with its authors' terms beside it.`
      : 'It holds no brain templates; to add them, run "npx voxelburst templates get" first.'
  }`,
);
