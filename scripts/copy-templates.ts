import { copyFile, mkdir, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { addressOf, TEMPLATES, type TemplateIndex } from '../core/image/templates.ts';
import { findTemplate, indexOf, pathsOf, termsOf } from '../functions/local/templates.ts';

export const PUBLISHED = TEMPLATES.filter(({ files }) => files.length);

/** Every folder that a site may be asked to download a template from. */
export const downloadFolders = (mirror: string): string[] => [
  ...new Set(PUBLISHED.flatMap((template) => template.files.map((file) => `${addressOf(template, file, mirror)}/`))),
];

/** Puts the standard templates that this machine has into a built site, each with its terms. */
export async function copyTemplates(site: string): Promise<TemplateIndex> {
  const folder = join(site, 'templates');
  const held = PUBLISHED.flatMap((template) => findTemplate(template) ?? []);
  await mkdir(folder, { recursive: true });
  for (const path of pathsOf(held)) await copyFile(path, join(folder, basename(path)));
  for (const [name, text] of termsOf(held)) await writeFile(join(folder, name), text);
  await writeFile(join(folder, 'index.json'), JSON.stringify(indexOf(held)));
  return indexOf(held);
}
