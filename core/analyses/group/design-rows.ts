import { range } from '../../arrays.ts';
import { tryColumn, type Attempt } from '../../cohort/id-column.ts';
import { claimsOf, type Exclusion, type Subject } from '../../cohort/match.ts';
import { bySession } from '../../cohort/sessions.ts';
import { fileError } from '../../errors.ts';
import { baseName, withoutImageEnding } from '../../files/names.ts';
import { isRowNumberName, nameKey } from '../../table/cells.ts';
import { passedOver, type Matrix } from '../../table/matrix.ts';
import { isNumericColumn } from '../../table/numbers.ts';
import { cellsOf, type Table } from '../../table/table.ts';
import { listSome, plural, quote } from '../../text.ts';
import { checkOrder, subjectsInOrder, withoutStrays } from './ordered-design.ts';

// Which image each row of a design, or of a file of blocks, stands for.

type Warn = (message: string) => void;

/** The images of the design's rows: by name where the rows name them, and else in order. */
export function subjectsOfRows(
  design: Matrix,
  entries: string[][],
  volumes: number,
  warn: Warn,
): { subjects: Subject[]; excluded: Exclusion[]; byName: boolean } {
  const all = [...new Set(entries.flat())];
  const named = volumes > 1 ? undefined : imagesByName(design.labels, all);
  if (named) {
    passedOver(design, named.unused).forEach(warn);
    const used = new Set(named.images);
    const excluded = all
      .filter((image) => !used.has(image))
      .map((image) => ({ id: withoutImageEnding(baseName(image)), reason: `no row in the table for ${image}` }));
    return { subjects: subjectsInOrder(named.images, 1), excluded, byName: true };
  }
  const { images, excluded } = withoutStrays(all, warn, design.columns[0].length);
  const subjects = subjectsInOrder(images, volumes);
  checkRowsInOrder(design, subjects, warn);
  checkOrder(entries);
  return { subjects, excluded, byName: false };
}

/** The columns of a file of blocks, in the order of the design's rows. */
export function inDesignOrder(blocks: Matrix, design: Matrix, subjects: Subject[], warn: Warn): number[][] {
  const order = rowsByImage(blocks, subjects) ?? rowsByLabel(blocks.labels, design.labels);
  if (!order) checkRowsInOrder(blocks, subjects, warn);
  return blocks.columns.map((column) => (order ? order.map((row) => column[row]) : [...column]));
}

function rowsByImage({ labels }: Matrix, subjects: Subject[]): number[] | undefined {
  if (subjects[0].volume !== undefined || labels.rows.length !== subjects.length) return undefined;
  const images = subjects.map(({ image }) => image);
  const named = imagesByName(labels, images);
  const rowOf = new Map(named?.images.map((image, row) => [image, row]));
  return named && images.map((image) => rowOf.get(image) as number);
}

/** The volumes of a stack have no names, but the two files may name their rows alike. */
function rowsByLabel(own: Table, design: Table): number[] | undefined {
  const keysOf = (table: Table): string[][] =>
    range(table.columns.length).flatMap((c) => (isRowNumbers(table, c) ? [] : [cellsOf(table, c).map(nameKey)]));
  for (const keys of keysOf(own)) {
    const rowOf = new Map(keys.map((key, row) => [key, row]));
    const theirs = keysOf(design).find(
      (names) => new Set(names).size === keys.length && names.every((name) => rowOf.has(name)),
    );
    if (theirs) return theirs.map((name) => rowOf.get(name) as number);
  }
  return undefined;
}

const isRowNumbers = (table: Table, column: number): boolean =>
  isRowNumberName(table.columns[column]) && isNumericColumn(table, column);

const attemptsOf = (labels: Table, images: string[]): Attempt[] =>
  range(labels.columns.length).map((column) => tryColumn(labels, column, images));

/**
 * Each row's image, if the labels name a different image for every row. `unused` lists the label columns that were not
 * needed.
 */
function imagesByName(labels: Table, images: string[]): { images: string[]; unused: number[] } | undefined {
  const attempts = attemptsOf(labels, images);
  const complete = attempts.flatMap((attempt) => {
    const claims = bySession(labels, claimsOf(labels, attempt, images)).sort((a, b) => a.rows[0] - b.rows[0]);
    const isOneToOne = claims.every((claim) => claim.rows.length === 1 && claim.images.length === 1);
    return isOneToOne && attempt.claimants.every(({ length }) => length < 2)
      ? { column: attempt.column, images: claims.map((claim) => claim.images[0]) }
      : [];
  });
  const named = complete.filter(({ column }) => !isRowNumbers(labels, column));
  // Numbers without a heading may be ids, or may be row numbers from before the rows were sorted.
  const differs = (named.length ? named : complete).find((own) =>
    own.images.some((image, row) => image !== (named[0]?.images ?? images)[row]),
  );
  if (differs && (named.length || !countsFromOne(labels, differs.column)))
    throw fileError(
      labels.name,
      `column ${quote(labels.columns[differs.column])} names the images in another order than ${named.length ? `column ${quote(labels.columns[named[0].column])} does. Keep the right one` : 'they were given in. Head it "id" if it does name them, and else remove it'}.`,
    );
  const unused = attempts.filter(({ matched }) => matched === 0).map(({ column }) => column);
  return named[0] && { images: named[0].images, unused };
}

const countsFromOne = (labels: Table, column: number): boolean =>
  cellsOf(labels, column).every((cell, row) => Number(cell) === row + 1);

/** Rows that are paired with the images in order must match them in number, and must not name other images. */
function checkRowsInOrder(matrix: Matrix, subjects: Subject[], warn: Warn): void {
  const { name, labels } = matrix;
  const images = subjects.map(({ image }) => image);
  if (labels.rows.length !== subjects.length)
    throw fileError(
      name,
      `it has ${plural(labels.rows.length, 'row')}, but there are ${plural(subjects.length, 'image')}. Give one row an image, in the same order.`,
    );
  const attempts = subjects[0].volume === undefined ? attemptsOf(labels, images) : [];
  const unused = new Set(range(labels.columns.length));
  for (const { column, people, claimants, matched } of attempts) {
    if (matched < 2 || isRowNumbers(labels, column)) continue;
    const rowsOf = (image: number): number[] => claimants[image].flatMap((person) => people[person]);
    const cell = (row: number): string => `${quote(labels.rows[row].cells[column])} (row ${labels.rows[row].line})`;
    const wrong = range(images.length).find((s) => claimants[s].length > 0 && !rowsOf(s).includes(s));
    if (wrong !== undefined)
      throw fileError(
        name,
        `the names in column ${quote(labels.columns[column])} contradict the order of the images: ${cell(wrong)} would get ${images[wrong]}, which is named like ${cell(rowsOf(wrong)[0])}. Name each row after its image, or list the images in the order of the rows.`,
      );
    unused.delete(column);
    const unmatched = range(images.length).filter((s) => claimants[s].length === 0);
    if (unmatched.length)
      warn(
        `${name}: by their order, ${listSome(
          unmatched.map((s) => `${cell(s)} gets ${images[s]}`),
          3,
        )}, though the names differ. Check that this is right.`,
      );
  }
  const isIds = (column: number): boolean => isNumericColumn(labels, column) && !isRowNumbers(labels, column);
  for (const column of [...unused].filter(isIds))
    warn(
      `${name}: the ids in column ${quote(labels.columns[column])} name no images, so the rows follow the images in order.`,
    );
  passedOver(matrix, [...unused]).forEach(warn);
}
