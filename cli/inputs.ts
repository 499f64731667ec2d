import { constants, existsSync } from 'node:fs';
import { access, readdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { KINDS, type Kind } from '../core/analyses/kinds.ts';
import { mapConcurrently } from '../core/arrays.ts';
import { optionError, Problems } from '../core/errors.ts';
import {
  isBundleList,
  isForeignImage,
  isImage,
  isLitter,
  isPairHalf,
  isSafeName,
  isTable,
  isZip,
  matchesPattern,
  pairOf,
  stemOf,
} from '../core/files/names.ts';
import { fieldsOf, type Field } from '../core/job/options.ts';
import { belongsToTractogram, isArchive, isTrxPart } from '../core/streamlines/file-names.ts';
import { plainOrder } from '../core/text.ts';
import { WORK_FOLDER } from './output-folder.ts';
import { imagesNamedIn } from './table-paths.ts';

/** A file on this machine, and its name in the dataset. */
export interface InputFile {
  name: string;
  path: string;
  size: number;
  /** Changes whenever the file does. */
  stamp: string;
}

/** Turns the paths among the options into a dataset, and the options into ones that name its files. */
export async function gatherInputs(
  kind: Kind,
  given: Record<string, unknown>,
  out?: string,
): Promise<{ files: InputFile[]; options: Record<string, unknown> }> {
  const fields = fieldsOf(KINDS[kind].options).filter(({ file }) => file);
  const options = { ...given };
  if (fields.some(({ name }) => name === 'lesions') && options.scores !== undefined && options.features === undefined)
    options.lesions ??= await imagesNamedIn(options.scores as string, options.idColumn as string | undefined);
  const pathsOf = (field: Field): string[] => [options[field.name] ?? []].flat() as string[];
  const names = distinctNames(
    fields.flatMap((field) => pathsOf(field).map((given) => resolve(splitPattern(field, given).path))),
  );
  const namedStems = new Set([...names.keys()].map(stemOf));
  const files = new Map<string, InputFile>();
  const problems = new Problems();
  for (const field of fields.filter(({ name }) => options[name] !== undefined)) {
    const named: string[] = [];
    for (const { path, pattern } of pathsOf(field).map((given) => splitPattern(field, given))) {
      const name = names.get(resolve(path)) as string;
      const entry = pattern ? `${name}/${pattern}` : name;
      named.push(entry);
      try {
        const all = await filesAt(field, resolve(path), name, out);
        const stems = new Set(all.filter((file) => matchesPattern(file.name, entry)).map((file) => stemOf(file.name)));
        for (const file of pattern && !isZip(name)
          ? all.filter(
              (file) =>
                stems.has(stemOf(file.name)) ||
                isForeignImage(file.name) ||
                isBundleList(file.name) ||
                isTrxPart(file.name),
            )
          : all) {
          // A mask or an underlay may lie in the folder of the lesions, and is not one of them.
          const isInside = file.name.startsWith(`${name}/`);
          if (isInside && namedStems.has(stemOf(file.path))) continue;
          if ((files.get(file.name)?.path ?? file.path) !== file.path)
            throw optionError(field.name, `two inputs would both be called ${file.name}. Rename one of them.`);
          files.set(file.name, file);
        }
      } catch (error) {
        const { code, path: culprit } = error as NodeJS.ErrnoException;
        const shown = culprit && culprit !== resolve(path) ? culprit : path;
        problems.add(
          code
            ? optionError(
                field.name,
                `${shown} ${code === 'ENOENT' ? 'does not exist. Check the path.' : `cannot be read (${code}). Check the path and its permissions.`}`,
              )
            : error,
        );
      }
    }
    options[field.name] = field.list && !(field.either && named.length === 1) ? named : named[0];
  }
  problems.throwIfAny();
  return { files: [...files.values()].sort((a, b) => plainOrder(a.name, b.name)), options };
}

/** A path with a `*` that the shell has left alone: the folder or zip to search, and the pattern within it. */
function splitPattern({ list }: Field, given: string): { path: string; pattern?: string } {
  if (!list || !given.includes('*') || existsSync(given)) return { path: given };
  const parts = given.split(process.platform === 'win32' ? /[\\/]/ : '/');
  const fixed = parts.findIndex((part, i) => part.includes('*') || isZip(parts[i - 1] ?? ''));
  return { path: parts.slice(0, fixed).join('/') || '.', pattern: parts.slice(fixed).join('/') };
}

/**
 * The shortest ending of each path that tells it from the others. The folders above stay out of the results, since
 * they may name people.
 */
function distinctNames(paths: string[]): Map<string, string> {
  const all = [...new Set(paths)];
  const ending = (path: string, depth: number): string =>
    path
      .split(/[\\/]/)
      .filter(Boolean)
      .slice(-depth)
      .join('/')
      .replace(/[\p{Cc}:]|(?<=^|\/)\.(?!_)/gu, '_') || 'root';
  const names = new Map<string, string>();
  for (let depth = 1; names.size < all.length; depth++) {
    const uses = new Map<string, number>();
    for (const path of all) uses.set(ending(path, depth), (uses.get(ending(path, depth)) ?? 0) + 1);
    for (const path of all)
      if (!names.has(path) && (uses.get(ending(path, depth)) === 1 || depth > 100))
        names.set(path, ending(path, depth));
  }
  return names;
}

async function filesAt(field: Field, path: string, name: string, out?: string): Promise<InputFile[]> {
  if ((await stat(path)).isDirectory()) {
    if (!field.list) throw optionError(field.name, `${name} is a folder. Give one file.`);
    const images = await filesUnder(
      field,
      path,
      name,
      new Set(out && resolve(out) !== path ? [await realpath(out).catch(() => '')] : []),
    );
    if (images.length === 0)
      throw optionError(
        field.name,
        field.file === 'tractogram'
          ? `the folder ${name} holds no tractograms. Give .tck, .trk, .trx or .tt files.`
          : field.file === 'table'
            ? `the folder ${name} holds no tables. Give a .csv, .tsv or .xlsx file for each subject.`
            : `the folder ${name} holds no images. Give .nii, .nii.gz, .hdr/.img or .voi files.`,
      );
    return images;
  }
  const others = await companionsOf(path);
  const folder = name.slice(0, name.lastIndexOf('/') + 1);
  return Promise.all([
    describeFile(field.name, path, name),
    ...others.map((half) => describeFile(field.name, join(dirname(path), half), folder + half)),
  ]);
}

const isWanted = ({ file }: Field, name: string): boolean =>
  file === 'tractogram'
    ? belongsToTractogram(name) || isArchive(name)
    : file === 'table'
      ? isTable(name)
      : isImage(name) || isForeignImage(name);

/** The files that must go with one: the other half of a pair, or the names of a TT's bundles. */
async function companionsOf(path: string): Promise<string[]> {
  const own = basename(path);
  if (isBundleList(`${own}.txt`)) return existsSync(`${path}.txt`) ? [`${own}.txt`] : [];
  const halves = isPairHalf(own) ? Object.values(pairOf(own, await readdir(dirname(path)))) : [];
  return halves.filter((half): half is string => half !== undefined && half !== own);
}

/** Follows links, as DataLad needs, but enters no folder twice, and none that holds results. */
async function filesUnder(
  field: Field,
  folder: string,
  name: string,
  seen: Set<string>,
  top = true,
): Promise<InputFile[]> {
  const real = await realpath(folder);
  if (seen.has(real)) return [];
  seen.add(real);
  const entries = await readdir(folder, { withFileTypes: true });
  const holds = (file: string): boolean => entries.some((entry) => entry.name === file);
  if (!top && (holds(WORK_FOLDER) || (holds('summary.json') && holds('report.html')))) return [];
  const found: InputFile[][] = [];
  const images: [string, string][] = [];
  for (const entry of entries) {
    const [path, inner] = [join(folder, entry.name), `${name}/${entry.name}`];
    if (isLitter(entry.name) || entry.name === '__MACOSX') continue;
    const isFolder =
      entry.isDirectory() || (entry.isSymbolicLink() && (await stat(path).catch(() => undefined))?.isDirectory());
    if (isFolder) found.push(await filesUnder(field, path, inner, seen, false));
    else if (isWanted(field, field.file === 'tractogram' ? inner : entry.name)) images.push([path, inner]);
  }
  return [...found.flat(), ...(await mapConcurrently(images, 16, (image) => describeFile(field.name, ...image)))];
}

async function describeFile(field: string, path: string, name: string): Promise<InputFile> {
  await access(path, constants.R_OK);
  const about = await stat(path);
  if (!about.isFile())
    throw optionError(field, `${path} is a pipe or a device, which cannot be read twice. Give an ordinary file.`);
  if (!isSafeName(name))
    throw optionError(
      field,
      `the name of ${path} is too long, or holds a backslash or a control character. Rename it.`,
    );
  return { name, path, size: about.size, stamp: `${about.mtimeMs} ${about.ctimeMs}` };
}
