import { createReadStream, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { factsOf, type Kind } from '../core/analyses/kinds.ts';
import { findImages } from '../core/cohort/find-images.ts';
import { notPatients } from '../core/cohort/not-patients.ts';
import { InputError, optionError } from '../core/errors.ts';
import type { Files } from '../core/files/files.ts';
import { isImage, isZip } from '../core/files/names.ts';
import {
  DEFAULT_EXTRA_ATLAS,
  DEFAULT_TEMPLATES,
  inStandardSpace,
  rolesWithDefaults,
  takesExtraAtlasByDefault,
  TEMPLATE_FOLDER,
  templateNamed,
  TEMPLATES,
  type HeldTemplate,
  type Template,
  type TemplateFile,
  type TemplateRole,
} from '../core/image/templates.ts';
import { LIMITS } from '../core/limits.ts';
import { findTemplate } from '../functions/local/templates.ts';
import { gatherInputs, type InputFile } from './inputs.ts';

type Options = Record<string, unknown>;

/** The options that can name a standard template. */
const TEMPLATE_OPTIONS = ['underlay', 'atlas', 'extraAtlas', 'streamlines'] as const;
type TemplateOption = (typeof TEMPLATE_OPTIONS)[number];

const isFile = (path: unknown): boolean => statSync(String(path), { throwIfNoEntry: false })?.isFile() === true;

/** The command that a report gives for repeating its run names a template by its file. */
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
export function templateMeant(option: TemplateOption, value: unknown): HeldTemplate | undefined {
  const role = option === 'extraAtlas' ? 'atlas' : option;
  const template = TEMPLATES.find((one) => one.role === role && (one.name === value || namesFile(value, one.files[0])));
  if (!template || isFile(value)) return undefined;
  const held = findTemplate(template);
  if (held) return held;
  const remedy = template.files.length ? 'Run "voxelburst templates get"' : 'Install FSL or TemplateFlow';
  throw optionError(
    option,
    `${value} is not on this machine. ${remedy}, or give the path of ${role === 'streamlines' ? 'a tractogram' : 'an image'}.`,
  );
}

export const defaultTemplate = (role: TemplateRole): HeldTemplate | undefined =>
  TEMPLATES.filter(({ name }) => DEFAULT_TEMPLATES[role].includes(name)).flatMap(
    (template) => findTemplate(template) ?? [],
  )[0];

function use(options: Options, option: TemplateOption, { image, labels }: HeldTemplate): void {
  options[option] = option === 'streamlines' ? [image] : image;
  const given = options[`${option}Labels`];
  const meansOwn = given === undefined || (TEMPLATES.some(({ files }) => namesFile(given, files[1])) && !isFile(given));
  if (labels && meansOwn) options[`${option}Labels`] = labels;
}

/** The default templates that are at hand, for the options that the user has left open. */
function defaultsFor(
  kind: Kind,
  isOpen: (option: string) => boolean,
  options: Options,
): [TemplateOption, HeldTemplate][] {
  const held = rolesWithDefaults(kind)
    .filter(isOpen)
    .map((role): [TemplateOption, HeldTemplate | undefined] => [role, defaultTemplate(role)]);
  const hasDefaultAtlas = held.some(([role, template]) => role === 'atlas' && template);
  if (hasDefaultAtlas && isOpen('extraAtlas') && takesExtraAtlasByDefault(kind, options))
    held.push(['extraAtlas', findTemplate(templateNamed(DEFAULT_EXTRA_ATLAS) as Template)]);
  return held.filter((entry): entry is [TemplateOption, HeldTemplate] => entry[1] !== undefined);
}

/** This is judged by the first patient's image. If that cannot be read, the analysis will report it. */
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

/** Whether a model names the default tractogram. If the model cannot be read, the analysis will report it. */
async function needsTractogram(model: unknown): Promise<boolean> {
  if (!isFile(model) || statSync(String(model)).size > LIMITS.modelBytes) return false;
  const text = await readFile(String(model), 'utf8').catch(() => '');
  return text.includes(templateNamed(DEFAULT_TEMPLATES.streamlines[0])?.files[0].sha256 as string);
}

/** Gathers the inputs together with the templates that are named, or that are the default. Nothing is downloaded. */
export async function gatherWithAnatomy(kind: Kind, given: Options, out?: string): ReturnType<typeof gatherInputs> {
  const options = { ...given };
  const needed =
    given.streamlines === undefined && (factsOf(kind).needsTractogram || (await needsTractogram(given.model)));
  if (needed) options.streamlines = DEFAULT_TEMPLATES.streamlines;
  for (const option of TEMPLATE_OPTIONS) {
    const [value, ...more] = [options[option]].flat();
    const held = more.length ? undefined : templateMeant(option, value);
    if (held) use(options, option, held);
    else if (value === 'none' && !isFile('none')) options[option] = undefined;
  }
  const gathered = await gatherInputs(kind, options, out);
  const isOpen = (option: string): boolean =>
    given[option] === undefined && options[option] === undefined && !given[`${option}Labels`];
  const defaults = defaultsFor(kind, isOpen, options);
  if (defaults.length === 0 || !(await lieInStandardSpace(gathered.files, gathered.options))) return gathered;
  for (const [option, held] of defaults) use(options, option, held);
  return gatherInputs(kind, options, out);
}
