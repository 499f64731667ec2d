import { range } from '../../arrays.ts';
import type { Exclusion, Subject } from '../../cohort/match.ts';
import { fileError, optionError } from '../../errors.ts';
import { baseName, howToConvert, isForeignImage, withoutImageEnding } from '../../files/names.ts';
import { listSome, plainOrder } from '../../text.ts';
import { namedLikeNonSubjects, namedUnlikeTheRest, repeatedSubjects } from './independence.ts';
import type { GroupOptions } from './options.ts';
import { interceptColumn, meanQuestion, type Study } from './table-design.ts';

// Pairs images with the rows of a design by their order, where the rows have no names.

type Warn = (message: string) => void;

export function subjectsInOrder(images: string[], volumes: number): Subject[] {
  const foreign = images.find(isForeignImage);
  if (foreign) throw fileError(foreign, `this format is not read; ${howToConvert(foreign)}.`);
  if (volumes > 1)
    return range(volumes).map((volume) => ({ id: String(volume + 1), rows: [volume], image: images[0], volume }));
  const short = images.map((image) => withoutImageEnding(baseName(image)));
  const ids = new Set(short).size === short.length ? short : images.map(withoutImageEnding);
  return images.map((image, row) => ({ id: ids[row], rows: [row], image }));
}

/** The images of a folder are taken in order of name. They are refused if natural and alphabetical order differ. */
export function checkOrder(entries: string[][]): void {
  for (const natural of entries) {
    const plain = natural.toSorted(plainOrder);
    const differs = plain.findIndex((image, i) => image !== natural[i]);
    if (differs >= 0)
      throw optionError(
        'images',
        `the design's rows have no names, and the order of the images is ambiguous: number ${differs + 1} is ${plain[differs]} alphabetically but ${natural[differs]} by number. List the files in the design's order, or give one 4D image.`,
      );
  }
}

/** Leaves out what is named as a mask, a mean or a template, unless the design has `rows` for those too. */
export function withoutStrays(all: string[], warn: Warn, rows?: number): { images: string[]; excluded: Exclusion[] } {
  const strays = new Set(namedLikeNonSubjects(all));
  const left = new Set(rows === undefined || rows === all.length - strays.size ? strays : []);
  const images = all.filter((image) => !left.has(image));
  const doubtful = new Set([...images.filter((image) => strays.has(image)), ...namedUnlikeTheRest(images)]);
  if (doubtful.size)
    warn(
      `${listSome([...doubtful])} is named unlike the other images, and counts as a subject. If it is a mask, a mean or a template, take it out of --images.`,
    );
  const reason = (image: string): string =>
    `the name of a mask, a mean or a template, ${image}; rename it if it is a subject`;
  return {
    images,
    excluded: [...left].map((image) => ({ id: withoutImageEnding(baseName(image)), reason: reason(image) })),
  };
}

/**
 * Without a table or a design, the mean of the images is tested. The site calls this to list the subjects before the
 * upload.
 */
export function studyOfMean(all: string[], volumes: number, { wholeBlocks }: GroupOptions, warn: Warn): Study {
  const { images, excluded } = withoutStrays(all, warn);
  const subjects = subjectsInOrder(images, volumes);
  const repeated = repeatedSubjects(subjects);
  if (repeated) warn(`${repeated.sentence} Give a --table, and name its column of subjects in --paired.`);
  return {
    subjects,
    excluded,
    columns: [interceptColumn(subjects)],
    questions: [meanQuestion(1)],
    covariates: [],
    wholeBlocks,
    notes: [],
  };
}
