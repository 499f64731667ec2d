const IMAGE_ENDING = /\.(nii|hdr|img|voi)(\.gz)?$/i;
export const TRACTOGRAM_ENDING = /\.(tck|trk|trx|tt)(\.gz)?$/i;
const PAIR_DATA_ENDING = /\.img(\.gz)?$/i;
const PAIR_HEADER_ENDING = /\.hdr(\.gz)?$/i;

/** Other programs' images, which are named in messages but not read. */
const FOREIGN_ENDING = /(\.seg)?\.(nrrd|nhdr|mha|mhd|mgz|mgh|mnc|mif)(\.gz)?$|(\+(tlrc|orig))?\.head$/i;
/** What other tools' tables have after a subject's name. */
const OTHER_ENDING = /\.(mat|roi|brik|dcm|gii|npy|npz|h5|txt|csv|json|xml|gz|zip)$/i;

export const baseName = (name: string): string => name.slice(name.lastIndexOf('/') + 1);

export const withoutImageEnding = (name: string): string => name.replace(IMAGE_ENDING, '');

/** Without the endings of any tool, as in `P01.nii.mat`. */
export function withoutEndings(name: string): string {
  const shorter = name.replace(IMAGE_ENDING, '').replace(FOREIGN_ENDING, '').replace(OTHER_ENDING, '');
  return shorter === name ? name : withoutEndings(shorter);
}

/** What operating systems and editors leave beside the user's files. */
export const isLitter = (name: string): boolean => /(^|\/)(__MACOSX\/|\.[^./]|~\$)/.test(name);

export const isImage = (name: string): boolean => IMAGE_ENDING.test(name) && !isLitter(name);

export const isForeignImage = (name: string): boolean => FOREIGN_ENDING.test(name) && !isLitter(name);

export const howToConvert = (name: string): string =>
  /\.(nrrd|nhdr)$/i.test(name)
    ? 'export it as NIfTI: in 3D Slicer, under Segmentations, Export to files'
    : 'convert it to NIfTI';

/** A `*` stands for any characters within one part of a path. */
export function matchesPattern(name: string, pattern: string): boolean {
  const [parts, wanted] = [name.split('/'), pattern.split('/')];
  return parts.length === wanted.length && parts.every((part, i) => matchesPart(part, wanted[i].split('*')));
}

function matchesPart(part: string, [first, ...pieces]: string[]): boolean {
  const last = pieces.pop();
  if (last === undefined) return part === first;
  let at = first.length;
  for (const piece of pieces) {
    if (!part.includes(piece, at)) return false;
    at = part.indexOf(piece, at) + piece.length;
  }
  return part.startsWith(first) && part.endsWith(last) && at <= part.length - last.length;
}

export const isTable = (name: string): boolean =>
  /\.(csv|tsv|txt|xlsx?|ods|val|tab|dat)$/i.test(name) && !isLitter(name) && !isBundleList(name);

export const isTractogram = (name: string): boolean => TRACTOGRAM_ENDING.test(name) && !isLitter(name);

/** Whether this is the text file that names the bundles of a TT tractogram. */
export const isBundleList = (name: string): boolean => /\.tt(\.gz)?\.txt$/i.test(name) && !isLitter(name);

export const isZip = (name: string): boolean => /\.zip$/i.test(name) && !isLitter(name);

export const isPairHalf = (name: string): boolean => PAIR_DATA_ENDING.test(name) || PAIR_HEADER_ENDING.test(name);

/** A name that is the same for the .hdr and the .img of a pair. */
export const stemOf = (name: string): string => (isPairHalf(name) ? withoutImageEnding(name) : name);

/** The `.hdr` and `.img` that belong to either half of a pair, as far as they are among `names`. */
export function pairOf(name: string, names: readonly string[]): { header?: string; data?: string } {
  const stem = withoutImageEnding(name);
  const halves = names.filter((other) => other.startsWith(stem) && withoutImageEnding(other) === stem);
  return {
    header: halves.find((half) => PAIR_HEADER_ENDING.test(half)),
    data: halves.find((half) => PAIR_DATA_ENDING.test(half)),
  };
}

/** The images among `names`, with a pair counted once, by its header. */
export function imagesAmong(names: readonly string[]): string[] {
  const headers = new Set(names.filter((name) => PAIR_HEADER_ENDING.test(name)).map(withoutImageEnding));
  return names.filter(
    (name) => isImage(name) && !(PAIR_DATA_ENDING.test(name) && headers.has(withoutImageEnding(name))),
  );
}

/** Whether a name stays inside the folder or prefix it is put under, on every system. */
export const isSafeName = (name: string): boolean =>
  name.length <= 500 &&
  !/[\\\p{Cc}\p{Cs}]|^[a-z]:\//iu.test(name) &&
  name.split('/').every((part) => part !== '' && part !== '.' && part !== '..');

/**
 * The site stores this text instead of an image that has no row. The report can then name the image, although it was not
 * uploaded.
 */
export const NAME_ONLY = 'Only the name of this image was stored.';
