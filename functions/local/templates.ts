import { randomUUID } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import { sha256 } from '../../core/files/digests.ts';
import {
  addressOf,
  fetchTemplateFile,
  TEMPLATE_SOURCE,
  templateNamed,
  TEMPLATES,
  termsFileOf,
  termsText,
  type HeldTemplate,
  type Template,
  type TemplateFile,
  type TemplateIndex,
} from '../../core/image/templates.ts';

const { env } = process;

const userCache = (): string =>
  env.XDG_CACHE_HOME ||
  env.LOCALAPPDATA ||
  join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');

export const templateCache = (): string => env.VOXELBURST_TEMPLATES || join(userCache(), 'voxelburst', 'templates');

const templateSource = (): string => env.VOXELBURST_TEMPLATE_SOURCE || TEMPLATE_SOURCE;

/** TemplateFlow leaves an empty file in place of each that it has not fetched. */
function isThere(path: string): boolean {
  try {
    return statSync(path).size > 0;
  } catch {
    return false;
  }
}

function isCached({ name, sha256: digest }: TemplateFile): boolean {
  const path = join(templateCache(), name);
  return isThere(path) && sha256(readFileSync(path)) === digest;
}

/**
 * The paths at which other programs keep a template: its image, then any labels. When VOXELBURST_TEMPLATES is set, only
 * the folders that the environment names are searched.
 */
function installedPaths({ name, files }: Template): string[][] {
  const usual = (...folders: string[]): string[] => (env.VOXELBURST_TEMPLATES ? [] : folders);
  const under = (folders: string[], paths: string[] = []): string[][] =>
    paths.length ? folders.map((folder) => paths.map((path) => join(folder, path))) : [];
  const fsl: Record<string, string[]> = {
    mni152: ['data/standard/MNI152_T1_1mm_brain.nii.gz'],
    jhu: ['data/atlases/JHU/JHU-ICBM-labels-1mm.nii.gz', 'data/atlases/JHU-labels.xml'],
  };
  const templateFlow: Record<string, string[]> = {
    colin27: ['tpl-MNIColin27/tpl-MNIColin27_T1w.nii.gz'],
    mni152: ['tpl-MNI152NLin6Asym/tpl-MNI152NLin6Asym_res-01_desc-brain_T1w.nii.gz'],
  };
  return [
    ...under(
      usual('/usr/share/mricron/templates', '/Applications/MRIcron.app/Contents/Resources/templates'),
      files.map((file) => file.name),
    ),
    ...under(env.FSLDIR ? [env.FSLDIR] : usual('/usr/local/fsl', join(homedir(), 'fsl')), fsl[name]),
    ...under(
      env.TEMPLATEFLOW_HOME ? [env.TEMPLATEFLOW_HOME] : usual(join(homedir(), '.cache/templateflow')),
      templateFlow[name],
    ),
  ];
}

/** The paths of a template on this machine: in the cache, or where another program has installed it. */
export function findTemplate(template: Template): HeldTemplate | undefined {
  const { name, files } = template;
  const paths =
    files.length && files.every(isCached)
      ? files.map((file) => join(templateCache(), file.name))
      : installedPaths(template).find((installed) => installed.every(isThere));
  return paths && { name, image: paths[0], labels: paths[1] };
}

export const heldTemplates = (): HeldTemplate[] => TEMPLATES.flatMap((template) => findTemplate(template) ?? []);

/** Downloads what the cache lacks of a template. */
export async function getTemplate(template: Template): Promise<void> {
  for (const file of template.files.filter((wanted) => !isCached(wanted))) {
    const bytes = await fetchTemplateFile(addressOf(template, file, templateSource()), file, sha256);
    const partial = join(templateCache(), `.${randomUUID()}`);
    await mkdir(templateCache(), { recursive: true });
    await writeFile(partial, bytes);
    await rename(partial, join(templateCache(), file.name));
  }
}

export const pathsOf = (held: HeldTemplate[]): string[] =>
  held.flatMap(({ image, labels }) => (labels ? [image, labels] : [image]));

/** The text of each template's terms, by the name of its file. */
export const termsOf = (held: HeldTemplate[]): Map<string, string> =>
  new Map(held.map(({ name }) => [termsFileOf(name), termsText(templateNamed(name) as Template)]));

export const indexOf = (held: HeldTemplate[]): TemplateIndex => ({
  format: 1,
  source: templateSource(),
  held: held.map(({ name, image, labels }) => ({ name, image: basename(image), labels: labels && basename(labels) })),
});
