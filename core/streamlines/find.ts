import { groupBy } from '../arrays.ts';
import { optionError } from '../errors.ts';
import { isLitter, isTractogram, matchesPattern, TRACTOGRAM_ENDING } from '../files/names.ts';
import { listSome, naturalOrder, quote } from '../text.ts';
import {
  isArchive,
  isForeignTractogram,
  isTrxPart,
  isTrxPositions,
  remedyFor,
  trxFolderOf,
  withoutForeignEnding,
} from './file-names.ts';

export const GIVE_TRACTOGRAMS = 'Give .tck, .trk, .trx or .tt files, gzipped or not, or a folder or zip of them.';

/** The tractograms that can be read. A TRX folder has the folder's name. */
const readableAmong = (names: string[]): string[] => [
  ...new Set(names.flatMap((name) => (isTractogram(name) ? name : (trxFolderOf(name) ?? [])))),
];

/** What a user may mean as a tractogram, whether or not its format is read. */
export const tractogramsAmong = (names: string[]): string[] => [
  ...readableAmong(names),
  ...names.filter((name) => isForeignTractogram(name) || isLoosePositions(name)),
];

const isLoosePositions = (name: string): boolean => isTrxPositions(name) && !trxFolderOf(name);

/** The candidates that one entry of an option means: a file, a folder, a zip or a pattern. */
function meantBy(entry: string, candidates: string[]): string[] {
  const path = entry.replace(/\/$/, '');
  if (candidates.includes(path)) return [path];
  return candidates.filter((name) => entry === '.' || name.startsWith(`${path}/`) || matchesPattern(name, path));
}

/** The files that an option means and that look like tractograms, but are not read and have no converted copy. */
function unreadAmong(names: string[], given: string[] | undefined, found: string[]): string[] {
  const converted = new Set(found.flatMap((name) => [name, name.replace(TRACTOGRAM_ENDING, '')]));
  const isOpened = (archive: string): boolean => names.some((name) => name.startsWith(`${archive}/`));
  const candidates = names.filter((name) =>
    isTrxPositions(name)
      ? !converted.has(trxFolderOf(name) ?? name)
      : (isForeignTractogram(name) || (isArchive(name) && !isOpened(name))) &&
        !converted.has(withoutForeignEnding(name)),
  );
  return [...new Set((given ?? ['.']).flatMap((entry) => meantBy(entry, candidates)))].sort(naturalOrder);
}

const unreadSentences = (unread: string[]): string[] =>
  [...groupBy(unread, remedyFor)].map(([remedy, alike]) =>
    alike.length === 1
      ? `${alike[0]} is not read, so none of its streamlines is tested; ${remedy}.`
      : `${listSome(alike, 5)} are not read, so none of their streamlines is tested. For each: ${remedy}.`,
  );

/** The tractograms that an option means, from its files, folders, zips and patterns. With none given it means all. */
export function findTractograms(field: string, names: string[], given: string[] | undefined): string[] {
  const readable = readableAmong(names);
  const found = (given ?? ['.']).flatMap((entry) => {
    const meant = meantBy(entry, readable);
    // A shell pattern such as atlas/* also matches files that are not tractograms, which are ignored.
    if (meant.length || names.includes(entry) || isLitter(entry)) return meant;
    if (unreadAmong(names, [entry], []).length) return [];
    throw optionError(field, `no tractogram was found${given ? ` in ${quote(entry)}` : ''}. ${GIVE_TRACTOGRAMS}`);
  });
  if (found.length) return [...new Set(found)].sort(naturalOrder);
  const unread = unreadSentences(unreadAmong(names, given, []));
  throw optionError(field, `${unread.join(' ') || 'none of the files is a tractogram.'} ${GIVE_TRACTOGRAMS}`);
}

/** Warnings that name what `findTractograms` passes over, although it looks like a tractogram. */
export const unreadWarnings = (names: string[], given: string[] | undefined, found: string[]): string[] =>
  unreadSentences(unreadAmong(names, given, found));

/** The files that a job needs for an option. Those that are not read are among them, so that it can name them. */
export function tractogramFilesFor(field: string, names: string[], given: string[]): string[] {
  const found = findTractograms(field, names, given);
  const meant = new Set([...found, ...given, ...unreadAmong(names, given, found)]);
  const isInFolder = (name: string): boolean => found.some((folder) => name.startsWith(`${folder}/`));
  return names.filter((name) => meant.has(name) || (isTrxPart(name) && isInFolder(name)));
}
