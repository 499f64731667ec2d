// Puts the standard templates into a built site, so that a lab's browsers need no other host.
import { copyFile, mkdir, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { TEMPLATES } from '../core/image/templates.ts';
import { findTemplate, getTemplate, indexOf, pathsOf } from '../functions/local/templates.ts';

const folder = join(process.argv[2] ?? 'dist/site', 'templates');
const published = TEMPLATES.filter(({ files }) => files.length);
try {
  for (const template of published) await getTemplate(template);
} catch (error) {
  console.warn(`Warning: ${(error as Error).message} The site will offer to download the templates that it lacks.`);
}
const held = published.flatMap((template) => findTemplate(template) ?? []);
await mkdir(folder, { recursive: true });
for (const path of pathsOf(held)) await copyFile(path, join(folder, basename(path)));
await writeFile(join(folder, 'index.json'), JSON.stringify(indexOf(held)));
