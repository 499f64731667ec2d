import { extent, mean, range } from '../../arrays.ts';
import type { Subject } from '../../cohort/match.ts';
import { fileError, optionError } from '../../errors.ts';
import type { Files } from '../../files/files.ts';
import { baseName, howToConvert, isForeignImage, withoutImageEnding } from '../../files/names.ts';
import { readMatrix } from '../../table/matrix.ts';
import { readSheet } from '../../table/table.ts';
import { listSome, plainOrder, plural, significant } from '../../text.ts';
import { numbered, type Question } from './contrast.ts';
import type { GroupOptions } from './options.ts';
import { interceptColumn, meanQuestion, type Study } from './table-design.ts';

// Designs without names: the mean of all images, and FSL's files, whose rows follow the images in order.

type Warn = (message: string) => void;

/** The images in the order given. Within a folder that is the order of their names, which must then be beyond doubt. */
export function subjectsInOrder(entries: string[][], volumes: number, strictly: boolean): Subject[] {
  const images = [...new Set(entries.flat())];
  const foreign = images.find(isForeignImage);
  if (foreign) throw fileError(foreign, `this format is not read; ${howToConvert(foreign)}.`);
  if (volumes > 1)
    return range(volumes).map((volume) => ({ id: String(volume + 1), rows: [volume], image: images[0], volume }));
  for (const natural of strictly ? entries : []) {
    const plain = natural.toSorted(plainOrder);
    const differs = plain.findIndex((image, i) => image !== natural[i]);
    if (differs >= 0)
      throw optionError(
        'images',
        `the design's rows have no names, and the order of the images is ambiguous: number ${differs + 1} is ${plain[differs]} alphabetically but ${natural[differs]} by number. List the files in the design's order, or give one 4D image.`,
      );
  }
  const short = images.map((image) => withoutImageEnding(baseName(image)));
  const ids = new Set(short).size === short.length ? short : images.map(withoutImageEnding);
  return images.map((image, row) => ({ id: ids[row], rows: [row], image }));
}

export const studyOfMean = (subjects: Subject[], { wholeBlocks }: GroupOptions): Study => ({
  subjects,
  excluded: [],
  columns: [interceptColumn(subjects)],
  questions: [meanQuestion(1)],
  covariates: [],
  wholeBlocks,
  notes: [],
});

export async function studyOfFsl(
  files: Files,
  subjects: Subject[],
  options: GroupOptions & { design: string },
  warn: Warn,
): Promise<Study> {
  const { design, contrasts, fTests, groups } = options;
  if (!contrasts) throw optionError('contrasts', "a design needs its contrasts. Give FSL's design.con.");
  const bySubject = async (name: string): Promise<number[][]> => {
    const matrix = await readMatrix(files, name, warn);
    if (matrix[0].length !== subjects.length)
      throw fileError(
        name,
        `it has ${plural(matrix[0].length, 'row')}, but there are ${plural(subjects.length, 'image')}. Give one row an image, in the same order.`,
      );
    return matrix.map((column) => [...column]);
  };
  const rowsOf = async (name: string, width: number, of: string): Promise<number[][]> => {
    const matrix = await readMatrix(files, name, warn);
    if (matrix.length !== width)
      throw fileError(
        name,
        `it has ${plural(matrix.length, 'column')}, but there ${width === 1 ? 'is' : 'are'} ${plural(width, of)}. Give one for each.`,
      );
    return range(matrix[0].length).map((row) => matrix.map((column) => column[row]));
  };
  const columns = (await bySubject(design)).map((values, c) => ({ name: `column ${c + 1}`, values }));
  const rows = await rowsOf(contrasts, columns.length, 'design column');
  const titles = await contrastNames(files, contrasts);
  const described = (c: number): string =>
    `contrast ${c + 1}${titles.has(c + 1) ? `, ${titles.get(c + 1)}` : ''} [${listSome(
      rows[c].map((weight) => significant(weight)),
      12,
    )}]`;
  const questions = rows.map((row, c): Question => ({
    name: `t${c + 1}`,
    rows: [row],
    isF: false,
    tested: described(c),
    positive: `${described(c)} is above zero`,
  }));
  for (const [f, chosen] of (fTests ? await rowsOf(fTests, rows.length, 't contrast') : []).entries()) {
    const which = `contrasts ${listSome(
      [...chosen.keys()].filter((c) => chosen[c]).map((c) => String(c + 1)),
      20,
    )}`;
    questions.push({
      name: `f${f + 1}`,
      rows: rows.filter((_, c) => chosen[c]),
      isF: true,
      tested: `any of ${which}`,
      positive: `at least one of ${which} is not zero`,
    });
  }
  if (columns.every(({ values }) => Math.abs(mean(values)) < 1e-4 * extent(values.map(Math.abs))[1]))
    warn(
      `Every column of ${design} is centred, and none models the mean, as for randomise's -D. The images are not centred here: add a column of ones.`,
    );
  const pairs = subjects.map(({ id }, row) => `${row + 1} ${id}`);
  return {
    subjects,
    excluded: [],
    columns,
    questions,
    blocks: groups ? numbered((await bySubject(groups))[0]) : undefined,
    covariates: [],
    wholeBlocks: options.wholeBlocks,
    notes:
      subjects[0].volume === undefined
        ? [
            `The rows of ${design} are the images in this order: ${listSome(pairs.slice(0, -1), 3)}, and ${pairs.at(-1)}.`,
          ]
        : [],
  };
}

async function contrastNames(files: Files, name: string): Promise<Map<number, string>> {
  const lines = (await readSheet(files, name)).rows.map(({ cells }) => cells.join(' ').trim());
  return new Map(
    lines
      .map((line) => /^\/ContrastName(\d+)\s+(.+)/i.exec(line))
      .flatMap((found) => (found ? [[Number(found[1]), found[2]]] : [])),
  );
}
