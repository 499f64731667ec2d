import { createReadStream, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import type { Kind } from '../core/analyses/kinds.ts';
import { findImages } from '../core/cohort/find-images.ts';
import { notPatients } from '../core/cohort/not-patients.ts';
import { InputError, optionError } from '../core/errors.ts';
import type { Files } from '../core/files/files.ts';
import { isImage, isZip } from '../core/files/names.ts';
import {
  DEFAULT_TEMPLATES,
  inStandardSpace,
  rolesWithDefaults,
  TEMPLATE_FOLDER,
  templateNamed,
  TEMPLATES,
  type HeldTemplate,
  type TemplateFile,
  type TemplateRole,
} from '../core/image/templates.ts';
import { LIMITS } from '../core/limits.ts';
import { findTemplate } from '../functions/local/templates.ts';
import { gatherInputs, type InputFile } from './inputs.ts';

type Options = Record<string, unknown>;

const isFile = (path: unknown): boolean => statSync(String(path), { throwIfNoEntry: false })?.isFile() === true;

/** As in the command that a report gives for repeating its run. */
const namesFile = (value: unknown, file?: TemplateFile): boolean =>
  file !== undefined && [file.name, TEMPLATE_FOLDER + file.name].includes(value as string);

export const filesOn = (list: Omit<InputFile, 'stamp'>[]): Files => ({
  list,
  open: (name, range) =>
    createReadStream(
      list.find((file) => file.name === name)?.path as string,
      range && { start: range.start, end: Math.max(range.start, range.end - 1) },
    ),
});

/** The template that a value means, by its name or its file's. A file of that name wins. */
export function templateMeant(role: TemplateRole, value: unknown): HeldTemplate | undefined {
  const template = TEMPLATES.find((one) => one.role === role && (one.name === value || namesFile(value, one.files[0])));
  if (!template || isFile(value)) return undefined;
  const held = findTemplate(template);
  if (held) return held;
  const remedy = template.files.length ? 'Run "voxelburst templates get"' : 'Install FSL or TemplateFlow';
  throw optionError(
    role,
    `${value} is not on this machine. ${remedy}, or give the path of ${role === 'streamlines' ? 'a tractogram' : 'an image'}.`,
  );
}

export const defaultTemplate = (role: TemplateRole): HeldTemplate | undefined =>
  TEMPLATES.filter(({ name }) => DEFAULT_TEMPLATES[role].includes(name)).flatMap(
    (template) => findTemplate(template) ?? [],
  )[0];

function use(options: Options, role: TemplateRole, { image, labels }: HeldTemplate): void {
  options[role] = role === 'streamlines' ? [image] : image;
  const given = options.atlasLabels as string | undefined;
  const meansOwn = given === undefined || (TEMPLATES.some(({ files }) => namesFile(given, files[1])) && !isFile(given));
  if (role === 'atlas' && labels && meansOwn) options.atlasLabels = labels;
}

/** Judged by the first patient's image. One that cannot be read is the analysis's to report. */
async function lieInStandardSpace(inputs: InputFile[], options: Options): Promise<boolean> {
  const given = options.lesions ?? options.images ?? options.map;
  if (given === undefined) return false;
  const [{ readHeader }, { withZips }] = await Promise.all([
    import('../core/image/read.ts'),
    import('../core/files/zip.ts'),
  ]);
  try {
    const files = await withZips(filesOn(inputs), inputs.map(({ name }) => name).filter(isZip), true);
    const images = findImages(
      'lesions',
      files.list.map(({ name }) => name),
      [given].flat() as string[],
      [],
    ).filter(isImage);
    const nobody = notPatients(images, images);
    const first = images.find((image) => !nobody.has(image));
    return first !== undefined && inStandardSpace((await readHeader(files, first)).grid);
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** Whether a model names the default tractogram. One that cannot be read is the analysis's to report. */
async function needsTractogram(model: unknown): Promise<boolean> {
  if (!isFile(model) || statSync(String(model)).size > LIMITS.modelBytes) return false;
  const text = await readFile(String(model), 'utf8').catch(() => '');
  return text.includes(templateNamed(DEFAULT_TEMPLATES.streamlines[0])?.files[0].sha256 as string);
}

/** Gathers the inputs together with the templates that are named, or that are the default. Nothing is downloaded. */
export async function gatherWithAnatomy(kind: Kind, given: Options, out?: string): ReturnType<typeof gatherInputs> {
  const options = { ...given };
  const needed = given.streamlines === undefined && (kind === 'disconnection' || (await needsTractogram(given.model)));
  if (needed) options.streamlines = DEFAULT_TEMPLATES.streamlines;
  for (const role of ['underlay', 'atlas', 'streamlines'] as const) {
    const [value, ...more] = [options[role]].flat();
    const held = more.length ? undefined : templateMeant(role, value);
    if (held) use(options, role, held);
    else if (value === 'none' && !isFile('none')) options[role] = undefined;
  }
  const gathered = await gatherInputs(kind, options, out);
  const defaults = rolesWithDefaults(kind)
    .filter(
      (role) => given[role] === undefined && options[role] === undefined && !(role === 'atlas' && given.atlasLabels),
    )
    .flatMap((role) => [defaultTemplate(role) ?? []].flat().map((held) => ({ role, held })));
  if (defaults.length === 0 || !(await lieInStandardSpace(gathered.files, gathered.options))) return gathered;
  for (const { role, held } of defaults) use(options, role, held);
  return gatherInputs(kind, options, out);
}
