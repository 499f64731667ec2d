import { countBelow, groupBy } from '../arrays.ts';
import { fileError } from '../errors.ts';
import { hashing, sha256, type Digest } from '../files/digests.ts';
import { entryOf, type Files } from '../files/files.ts';
import { unpacked } from '../files/gzip.ts';
import { baseName, isBundleList, TRACTOGRAM_ENDING } from '../files/names.ts';
import { LIMITS } from '../limits.ts';
import { count, listSome, quote } from '../text.ts';
import { Collector, type Bundle } from './collector.ts';
import { readFields } from './field-reader.ts';
import { GIVE_TRACTOGRAMS } from './find.ts';
import { readTck } from './tck.ts';
import { readTrk } from './trk.ts';
import { isGroup, trxEntries, trxPartsIn } from './trx-entries.ts';
import { readTrx } from './trx.ts';
import { bundleNamesOf, readTt } from './tt.ts';

export interface Tractogram {
  /**
   * The number of streamlines. They are numbered from 0 in the order in which they are read, and those without points
   * are skipped.
   */
  streamlines: number;
  /** None is empty, and no two have one name. They may overlap, and need not hold every streamline. */
  bundles: Bundle[];
  /** The checksum of the file. For several files or a TRX folder, it is the checksum of their sorted checksums. */
  sha256: string;
  /** The checksum of each file that was read. */
  inputs: Digest[];
  warnings: string[];
}

/**
 * Streams the files as one tractogram. `visit` gets each streamline's x, y and z in world millimetres, point by point,
 * valid only during the call.
 */
export async function streamTractograms(
  files: Files,
  names: string[],
  visit: (points: Float32Array) => void,
): Promise<Tractogram> {
  const hashed = hashing(files);
  const collector = new Collector(visit);
  const found: FileBundle[] = [];
  let members = 0;
  for (const file of names) {
    const first = collector.ended;
    const own = await readFile(hashed, file, collector);
    // A zip is read in parts, and only a file that is read whole is hashed.
    if (formatOf(file) === 'trx' && !isTrxFolder(files, file)) for await (const piece of hashed.open(file)) void piece;
    if (own.length === 0 && names.length > 1)
      own.push({ name: '', members: new Uint32Array(collector.ended - first).map((_, s) => s) });
    for (const bundle of own) {
      found.push({ file, name: bundle.name, members: renumbered(bundle.members, first, collector.empty) });
      checkBundles(file, found.length, (members += bundle.members.length));
    }
  }
  const all = withDistinctNames(found);
  const empty = all.filter((bundle) => bundle.members.length === 0).map(({ name }) => name);
  if (empty.length) collector.warnings.push(`Bundles without streamlines are left out: ${listSome(empty)}.`);
  const inputs = await hashed.digests();
  const sums = inputs.filter(({ name }) => !isBundleList(name)).map((digest) => digest.sha256);
  return {
    streamlines: collector.ended - collector.empty.length,
    bundles: all.filter((bundle) => bundle.members.length > 0),
    sha256: sums.length === 1 ? sums[0] : sha256(sums.sort().join('\n')),
    inputs,
    warnings: collector.warnings,
  };
}

/** Refuses too many bundles, without reading a streamline. */
export async function checkBundleCount(files: Files, names: string[]): Promise<void> {
  let bundles = 0;
  for (const file of names) {
    const own =
      formatOf(file) === 'trx' || isTrxFolder(files, file)
        ? (await trxEntries(files, file, true)).filter(isGroup)
        : ((await bundleNamesOf(files, file)) ?? []).filter(Boolean);
    checkBundles(file, (bundles += own.length || 1), 0);
  }
}

/** Streams them again, each with its number, without the checksums and the bundles. */
export async function revisit(
  files: Files,
  names: string[],
  visit: (points: Float32Array, streamline: number) => void,
): Promise<void> {
  let streamline = 0;
  const collector = new Collector((points) => visit(points, streamline++));
  for (const file of names) await readFile(files, file, collector);
}

const formatOf = (name: string): string | undefined => TRACTOGRAM_ENDING.exec(name)?.[1].toLowerCase();

const isTrxFolder = (files: Files, name: string): boolean =>
  (formatOf(name) ?? 'trx') === 'trx' && trxPartsIn(files, name).length > 0;

/** Gives the bundles that the file names, with their streamlines numbered within it. */
async function readFile(files: Files, name: string, collector: Collector): Promise<Bundle[]> {
  collector.name = name;
  if (isTrxFolder(files, name)) return readTrx(files, name, collector);
  entryOf(files, name);
  const format = formatOf(name);
  if (!format) throw fileError(name, `its ending is not a tractogram's. ${GIVE_TRACTOGRAMS}`);
  if (format === 'trx') return readTrx(files, name, collector);
  if (format === 'tt') return readTt(files, name, collector);
  const read = format === 'tck' ? readTck : readTrk;
  await readFields(name, unpacked(name, files.open(name)), (reader) => read(reader, collector));
  return [];
}

/** Converts streamline numbers within one file into those of the whole tractogram. */
function renumbered(members: Uint32Array, first: number, empty: number[]): Uint32Array {
  const all = members.map((s) => first + s);
  if (empty.length === 0) return all;
  return all.filter((s) => empty[countBelow(empty, s)] !== s).map((s) => s - countBelow(empty, s));
}

function checkBundles(file: string, bundles: number, members: number): void {
  if (bundles > LIMITS.regions || members > LIMITS.bundleMembers)
    throw fileError(
      file,
      `the limit is ${count(LIMITS.regions)} bundles, which list ${count(LIMITS.bundleMembers)} streamlines in all. Keep those that the question is about.`,
    );
}

/** A bundle without a name stands for the whole file. */
type FileBundle = Bundle & { file: string };

/** Where two files give one name, their paths tell the bundles apart. */
function withDistinctNames(found: FileBundle[]): Bundle[] {
  const stemOf = (file: string): string => file.replace(TRACTOGRAM_ENDING, '');
  const shortName = ({ name, file }: FileBundle): string => name || baseName(stemOf(file));
  const longName = ({ name, file }: FileBundle): string => (name ? `${stemOf(file)}/${name}` : stemOf(file));
  const alike = groupBy(found, shortName);
  const taken = new Set<string>();
  return found.map((bundle) => {
    const unique = alike.get(shortName(bundle))?.length === 1;
    // Control characters are removed, because the name becomes the heading of a column.
    const name = (unique ? shortName(bundle) : longName(bundle)).replace(/\p{Cc}/gu, ' ');
    if (taken.has(name))
      throw fileError(bundle.file, `two bundles are called ${quote(shortName(bundle))}. Rename or remove one.`);
    taken.add(name);
    return { name, members: bundle.members };
  });
}
