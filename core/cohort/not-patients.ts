import { baseName, withoutImageEnding } from '../files/names.ts';

/** The names of atlases, templates and summaries of a cohort. "Mask" alone is not enough, since lesions are masks too. */
const WORDS = [
  /atlas/,
  /template|^tpl /,
  /\b(mean|avg|average)(lesions?|image)?\b/,
  /\b(overlap|overlay|sum)\b/,
  /\b(mni|icbm|colin|ch ?2)/,
  /\b(aal|brodmann|jhu|schaefer|harvard ?oxford)\b/,
  /^mask$|\b(brain|group) ?mask\b/,
];

const wordsOf = (image: string): string =>
  withoutImageEnding(baseName(image))
    .replace(/(\p{Ll})(?=\p{Lu})|(\p{L})(?=\d)|(\d)(?=\p{L})/gu, '$& ')
    .replace(/[^\p{L}\d]+/gu, ' ')
    .toLowerCase();

/** As in sub-07, patient7 and P07. */
const namesSomeone = (image: string): boolean => /\b(sub|subj|subject|patient|pat|pt|p|s|case) \d/.test(wordsOf(image));

/**
 * Those of the `doubtful` images that are named like an atlas, a template or a mean image. A word that occurs in half of
 * `all` the images, such as MNI, is taken as part of the patients' names.
 */
export function notPatients(doubtful: string[], all: string[]): Set<string> {
  if (doubtful.length === 0) return new Set();
  const [names, suspects] = [all.map(wordsOf), new Set(doubtful)];
  const certain = all.filter((image) => !suspects.has(image)).map(wordsOf);
  const telling = WORDS.filter(
    (word) =>
      !certain.some((name) => word.test(name)) && 2 * names.filter((name) => word.test(name)).length < all.length,
  );
  return new Set(doubtful.filter((image) => !namesSomeone(image) && telling.some((word) => word.test(wordsOf(image)))));
}
