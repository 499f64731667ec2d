// The entries of a TRX, which is a zip or a plain folder.
import { fileError } from '../errors.ts';
import { concatBytes, type FileEntry, type Files } from '../files/files.ts';
import { unpacked } from '../files/gzip.ts';
import { listZip, openZipEntry } from '../files/zip.ts';
import { LIMITS } from '../limits.ts';
import { count, formatBytes } from '../text.ts';
import { isTrxPart } from './file-names.ts';

/** Its name is its path within the TRX, such as groups/AF_L.uint32. */
export interface TrxEntry extends FileEntry {
  open(): AsyncIterable<Uint8Array>;
}

export const isGroup = ({ name }: FileEntry): boolean => name.startsWith('groups/');

/** The files of a TRX folder, and none for any other name. */
export const trxPartsIn = (files: Files, folder: string): FileEntry[] =>
  files.list.filter(({ name }) => name.startsWith(`${folder}/`) && isTrxPart(name));

/** `onlyListed` leaves out the check of each entry of a zip, for a caller that only counts them. */
export async function trxEntries(given: Files, name: string, onlyListed = false): Promise<TrxEntry[]> {
  const parts = trxPartsIn(given, name);
  if (parts.length)
    return withinLimit(
      name,
      parts.map((part) => ({
        name: part.name.slice(name.length + 1),
        size: part.size,
        open: () => given.open(part.name),
      })),
    );
  const files = /\.gz$|\.zip\//i.test(name) ? await heldInMemory(given, name) : given;
  const listed = await listZip(files, name, true);
  const root = rootOf(name, listed);
  const entries = withinLimit(
    name,
    listed
      .filter((entry) => entry.name.startsWith(root))
      .map((entry) => ({
        name: entry.name.slice(root.length),
        size: entry.size,
        open: () => openZipEntry(files, name, entry),
      })),
  );
  if (!onlyListed) await listZip(files, name);
  return entries;
}

/** The folder of the zip that holds the header. There is one if the folder was zipped, and not its contents. */
function rootOf(name: string, entries: FileEntry[]): string {
  const roots = entries.flatMap((entry) => /^(.*\/|)header\.json$/.exec(entry.name)?.[1] ?? []);
  if (roots.length === 0 || roots.includes('')) return '';
  if (roots.length > 1)
    throw fileError(name, `it holds ${count(roots.length)} TRX folders. Change its ending to .zip, or unpack it.`);
  return roots[0];
}

function withinLimit(name: string, entries: TrxEntry[]): TrxEntry[] {
  const groups = entries.filter(isGroup).length;
  if (groups > LIMITS.regions)
    throw fileError(
      name,
      `it has ${count(groups)} groups; the limit is ${count(LIMITS.regions)} bundles. Keep those that the question is about.`,
    );
  return entries;
}

/** A zip is read from its end, which a stream out of a gzip or another zip does not allow. */
async function heldInMemory(files: Files, name: string): Promise<Files> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  for await (const piece of unpacked(name, files.open(name))) {
    if ((size += piece.length) > LIMITS.heldTrxBytes)
      throw fileError(
        name,
        `a TRX inside a gzip or a zip may have at most ${formatBytes(LIMITS.heldTrxBytes)}. Give the .trx file itself.`,
      );
    pieces.push(piece);
  }
  const bytes = concatBytes(pieces.splice(0));
  return {
    list: [{ name, size }],
    async *open(_, range) {
      yield bytes.subarray(range?.start, range?.end);
    },
  };
}
