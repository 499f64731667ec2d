import { dot, mean } from '../../arrays.ts';
import type { Subject } from '../../cohort/match.ts';
import { fileError, optionError } from '../../errors.ts';
import type { Files } from '../../files/files.ts';
import { blockTreeOf, levelsOf } from '../../permute/block-tree.ts';
import { spanOf } from '../../stats/regression.ts';
import { loneCommaError, readNamedMatrix, type Matrix } from '../../table/matrix.ts';
import { listSome } from '../../text.ts';
import { modelsMean } from './contrast.ts';
import { questionsOf } from './design-questions.ts';
import { inDesignOrder, subjectsOfRows } from './design-rows.ts';
import { repeatedSubjects } from './independence.ts';
import { checkImageCount, checkMovedColumns } from './limits.ts';
import type { GroupOptions } from './options.ts';
import { numbered } from './scheme.ts';
import { interceptColumn, type Study } from './table-design.ts';

// A study from a design matrix and its contrasts, as FSL, PALM and MRtrix take them.

type Warn = (message: string) => void;

/** `entries` are the images of each file, folder or pattern that was given. */
export async function studyOfDesign(
  files: Files,
  entries: string[][],
  volumes: number,
  options: GroupOptions & { design: string },
  warn: Warn,
): Promise<Study> {
  if (!options.contrasts) throw optionError('contrasts', "a design needs its contrasts. Give FSL's design.con.");
  const [design, contrasts] = await readTogether(files, options.design, options.contrasts, warn);
  checkImageCount(design.columns[0].length);
  const fTests = options.fTests ? await readNamedMatrix(files, options.fTests, warn, { commas: 'columns' }) : undefined;
  const questions = questionsOf(design, contrasts, fTests, warn);
  const { subjects, excluded, byName } = subjectsOfRows(design, entries, volumes, warn);
  const { blocks, tree } = options.groups ? await readBlocks(files, options.groups, design, subjects, warn) : NO_BLOCKS;
  // The kernel skips the columns that are block means, so those do not count towards the limit.
  const divisions = tree ? levelsOf(tree).map(({ length }) => length) : [new Set(blocks).size];
  const unmoved = Math.max(1, ...divisions.filter((size) => size < design.columns.length));
  checkMovedColumns(design.columns.length - unmoved, 'design');
  const repeated = tree || new Set(blocks).size > 1 ? undefined : repeatedSubjects(subjects, design.labels);
  if (repeated) warn(`${repeated.sentence} Give each subject a block of its own with --groups.`);
  const columns = design.columns.map((values, c) => ({
    name: design.headings?.[c] ?? `column ${c + 1}`,
    values: [...values],
  }));
  const pairs = subjects.map(({ id }, row) => `${row + 1} ${id}`);
  const order = `The rows of ${design.name} are the images ${byName ? 'that they name, ' : ''}in this order: ${listSome(pairs.slice(0, -1), 3)}, and ${pairs.at(-1)}.`;
  const notes = volumes > 1 ? [] : [order];
  const study = { subjects, excluded, columns, questions, blocks, tree, covariates: [], notes };
  return withMean({ ...study, wholeBlocks: options.wholeBlocks }, design.name, warn);
}

/** The two files have the same number of columns, so one can decide whether "1,0" is one number or two in the other. */
async function readTogether(files: Files, designName: string, contrastsName: string, warn: Warn): Promise<Matrix[]> {
  const contrasts = await readNamedMatrix(files, contrastsName, warn, { commas: 'columns' });
  const commas = contrasts.columns.length === 1 ? 'decimals' : 'columns';
  const design = await readNamedMatrix(files, designName, warn, { commas, ofImages: true });
  if (!contrasts.hasLoneCommas) return [design, contrasts];
  if (design.columns.length === 1)
    return [design, await readNamedMatrix(files, contrastsName, () => {}, { commas: 'decimals' })];
  // A contrast of one weight is never 0,1. A first column of ones and zeros is an intercept or a group, and not
  // decimals.
  const isSettled = contrasts.columns[1]?.some(Boolean) || design.columns[0].every((x) => x === 0 || x === 1);
  if (design.hasLoneCommas && !isSettled) throw loneCommaError(designName);
  return [design, contrasts];
}

type Blocks = Pick<Study, 'blocks' | 'tree'>;
const NO_BLOCKS: Blocks = {};

async function readBlocks(
  files: Files,
  name: string,
  design: Matrix,
  subjects: Subject[],
  warn: Warn,
): Promise<Blocks> {
  const matrix = await readNamedMatrix(files, name, warn, { commas: 'columns', ofImages: true });
  const levels = inDesignOrder(matrix, design, subjects, warn);
  const fraction = levels.flat().find((block) => !Number.isInteger(block));
  if (fraction !== undefined) throw fileError(name, `it holds ${fraction}. Give each block as a whole number.`);
  return levels.length > 1 ? { tree: blockTreeOf(name, levels) } : { blocks: numbered(levels[0]) };
}

/** Rounding leaves a centred column's mean within this share of its root mean square. */
const CENTRED = 0.05;

/**
 * Adds an intercept if all columns are centred, as randomise's -D does. A design with other columns may be meant to have
 * none.
 */
function withMean(study: Study, name: string, warn: Warn): Study {
  const { subjects, columns, questions } = study;
  const values = columns.map((column) => column.values);
  if (columns.length >= subjects.length || modelsMean(spanOf(values).basis, subjects.length)) return study;
  if (values.some((own) => Math.abs(mean(own)) > CENTRED * Math.sqrt(dot(own, own) / own.length))) {
    warn(
      `No column of ${name}, nor any sum of them, models the mean. So the images are taken to be zero where the columns are, and their mean may hide an effect or pass for one. Add a column of ones, with a 0 in each contrast. If zero is meant, use --shuffle flip.`,
    );
    return study;
  }
  warn(
    `Every column of ${name} is centred, and none models the mean. A column of ones was added, as randomise's -D would have it. Add it to the design to be rid of this warning.`,
  );
  return {
    ...study,
    columns: [...columns, interceptColumn(subjects)],
    questions: questions.map((question) => ({ ...question, rows: question.rows.map((row) => [...row, 0]) })),
  };
}
