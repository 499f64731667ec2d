import { optionError } from '../errors.ts';
import { baseName, imagesAmong, isForeignImage, isLitter, matchesPattern, stemOf } from '../files/names.ts';
import { naturalOrder, quote } from '../text.ts';

const inBidsTree = (name: string): boolean => /(^|\/)sub-[a-z0-9]+\/(.*\/)?sub-[^/]*$/i.test(name);
export const namedAsLesion = (name: string): boolean => /lesion|label-l|_roi\./i.test(baseName(name));
/** The ISLES dataset names its lesions with this ending. In a group analysis it is an ordinary mask. */
const namedAsInIsles = (name: string): boolean => /[_-]msk\./i.test(baseName(name));

/** Whether a file is in a folder that the pattern reaches. It may then be a patient's only lesion. */
const beside = (name: string, pattern: string): boolean => matchesPattern(name, pattern.replace(/[^/]*$/, '*'));

/**
 * The images that an option means, from its files, folders, zips and patterns. With none given it means every image, except
 * those that other options have `taken`. In a BIDS tree the scans beside the lesion masks are passed over.
 * Other programs' images are among them, so that a message can name them.
 */
export const findImages = (...query: Parameters<typeof findImagesByEntry>): string[] =>
  [...new Set(findImagesByEntry(...query).flat())].sort(naturalOrder);

/** Like `findImages`, but with a separate list for each of the `given` entries. */
export function findImagesByEntry(
  field: string,
  names: string[],
  given: string[] | undefined,
  taken: (string | undefined)[],
): string[][] {
  const isMask = (name: string): boolean => namedAsLesion(name) || (field === 'lesions' && namedAsInIsles(name));
  const takenStems = new Set(taken.flatMap((name) => (name ? [stemOf(name)] : [])));
  const images = [...imagesAmong(names), ...names.filter(isForeignImage)];
  const free = images.filter((image) => !takenStems.has(stemOf(image)));
  const byStem = new Map(images.map((image) => [stemOf(image), image]));
  const known = new Set(names);
  const found = (given ?? ['.']).map((entry) => {
    const image = byStem.get(stemOf(entry));
    if (image) return [image];
    const matching = entry.includes('*')
      ? free.filter((name) => matchesPattern(name, entry) || (isForeignImage(name) && beside(name, entry)))
      : [];
    if (matching.length) return matching;
    const inside = entry === '.' ? free : free.filter((name) => name.startsWith(`${entry.replace(/\/$/, '')}/`));
    const masksOnly = inside.some((name) => inBidsTree(name) && isMask(name));
    if (inside.length) return masksOnly ? inside.filter((name) => !inBidsTree(name) || isMask(name)) : inside;
    // A shell pattern such as lesions/* also matches files that are not images, which are ignored.
    if ((known.has(entry) || isLitter(entry)) && given && given.length > 1) return [];
    throw optionError(
      field,
      `no images were found${given ? ` in ${quote(entry)}` : ''}. Give .nii, .nii.gz, .hdr/.img or .voi files, or a folder or zip of them.`,
    );
  });
  if (!found.some(({ length }) => length))
    throw optionError(field, 'none of the files is an image. Give .nii, .nii.gz, .hdr/.img or .voi files.');
  return found.map((own) => own.toSorted(naturalOrder));
}
