import { extent, range, sum } from '../../arrays.ts';
import {
  pairByName,
  pairWithStack,
  withoutForeign,
  type Exclusion,
  type Pairing,
  type Subject,
} from '../../cohort/match.ts';
import { optionError } from '../../errors.ts';
import type { BlockTree } from '../../permute/block-tree.ts';
import { distinctPermutations } from '../../permute/shuffle.ts';
import { codingOf, unitNotes } from '../../sample/coding.ts';
import { covariateTerms } from '../../sample/design.ts';
import { samplesOf, takenColumns, type Sample } from '../../sample/sample.ts';
import { leftOutWarnings } from '../../sample/sentences.ts';
import type { Coding } from '../../sample/summary.ts';
import { groupCodes } from '../../sample/suspects.ts';
import { categoricalVariable, numericVariable, valueKey, type Variable } from '../../sample/variables.ts';
import { centred, isConstant } from '../../stats/regression.ts';
import { isMeasureColumn } from '../../table/numbers.ts';
import { columnsNamed, findColumn, rejoined, type Table } from '../../table/table.ts';
import { listSome, naturalOrder, quote } from '../../text.ts';
import type { DesignColumn, Question } from './contrast.ts';
import { repeatedSubjects } from './independence.ts';
import { checkImageCount, checkMovedColumns, designField } from './limits.ts';
import type { GroupOptions } from './options.ts';
import { numbered } from './scheme.ts';

/** The subjects, the design matrix and the contrasts. */
export interface Study {
  subjects: Subject[];
  excluded: Exclusion[];
  columns: DesignColumn[];
  questions: Question[];
  blocks?: number[];
  /** Replaces `blocks` where they have several levels. */
  tree?: BlockTree;
  /** How each column of the table was read. */
  covariates: Coding[];
  effect?: Coding;
  wholeBlocks: boolean;
  /** Each subject's value in the volume column. */
  volumes?: number[];
  notes: string[];
}

type GroupSample = Sample & Pick<Study, 'volumes'>;

type Warn = (message: string) => void;

const REFERENCE_LEVEL = /^((ses|task|acq)-)?(controls?|ctrl|hc|healthy|placebo|sham|pre|before|baseline|no|none)$/i;

const REPEATED_MEASURES = {
  field: 'images',
  advice:
    "Or, for repeated measures, give each image a row, with its session as the file's name has it, and use --paired.",
};

const INTERCEPT = 'the mean';

export const meanQuestion = (columns: number): Question => ({
  name: INTERCEPT,
  rows: [range(columns).map((c) => Number(c === 0))],
  isF: false,
  tested: columns > 1 ? 'the mean at the average covariates' : INTERCEPT,
  positive: `the mean is above zero${columns > 1 ? ', at the average covariates' : ''}`,
});

export const interceptColumn = (subjects: unknown[]): DesignColumn => ({
  name: INTERCEPT,
  values: subjects.map(() => 1),
});

/** The sample that a table gives. The site shows it before anything is uploaded. */
export function groupSample(
  table: Table,
  images: string[],
  volumes: number,
  options: GroupOptions,
  warn: Warn,
): GroupSample {
  const { effect, paired, blocks, categorical = [] } = options;
  if (paired && blocks) throw optionError('blocks', 'with --paired, each subject is a block already. Leave this out.');
  if (paired) findColumn(table, paired, 'paired');
  const column = effect === undefined ? undefined : findColumn(table, effect, 'effect');
  const isEffect = (name: string): boolean => column !== undefined && columnsNamed(table, name).includes(column);
  const asGroups = rejoined(table, categorical);
  if (rejoined(table, options.covariates ?? []).some(isEffect))
    throw optionError('covariates', `${quote(effect as string)} is the effect itself. Remove it from the covariates.`);
  const volume = volumeColumnOf(table, options);
  if (volume.some(isEffect))
    throw optionError('volumeColumn', `${quote(effect as string)} is the effect itself. Leave this out.`);
  const own = {
    ...options,
    covariates: volume.length ? [...(options.covariates ?? []), ...volume] : options.covariates,
    score: effect === undefined ? [] : [effect],
    blocks: paired ?? blocks,
    categorical: asGroups.filter((name) => !isEffect(name)),
  };
  const outcomeOf = (visits: Table): Variable => {
    if (column === undefined)
      return { name: 'a row', values: visits.rows.map(({ cells }) => (cells.some(Boolean) ? 0 : NaN)) };
    return asGroups.some(isEffect) || !isMeasureColumn(visits, column)
      ? categoricalVariable(visits, column)
      : numericVariable(visits, column, warn);
  };
  const taken = takenColumns(table, own);
  const pairUp = (): Pairing =>
    volumes > 1
      ? pairWithStack(table, withoutForeign(images)[0], volumes, options.idColumn, taken, true)
      : pairByName(table, images, options.idColumn, taken, REPEATED_MEASURES);
  const [sample] = samplesOf(table, pairUp, own, warn, outcomeOf);
  checkImageCount(sample.subjects.length);
  if (!paired) unpairedWarnings(table, sample, options).forEach(warn);
  if (!sample.score.levels) for (const doubt of groupCodes(sample.score)) warn(`${table.name}: ${doubt}`);
  return { ...sample, volumes: sample.covariates.find(({ name }) => volume.includes(name))?.values };
}

function volumeColumnOf(table: Table, { volumeColumn }: GroupOptions): string[] {
  if (volumeColumn === undefined) return [];
  const column = findColumn(table, volumeColumn, 'volumeColumn');
  if (!isMeasureColumn(table, column))
    throw optionError(
      'volumeColumn',
      `${quote(volumeColumn)} does not hold numbers. Name the column of lesion volume.`,
    );
  return [table.columns[column]];
}

function unpairedWarnings(table: Table, { subjects, blocks }: Sample, { effect, wholeBlocks }: GroupOptions): string[] {
  const repeated = repeatedSubjects(subjects, table);
  if (!repeated) return [];
  const { people, column, sentence } = repeated;
  // Blocks that are the subjects serve as well as --paired, except in a test of the mean, which flips each image's sign
  // separately.
  const areBlocks = blocks && numbered(blocks.values).join() === numbered(people).join();
  if (areBlocks && (effect !== undefined || wholeBlocks)) return [];
  const flag = column
    ? `--paired ${/\s/.test(column) ? `'${column}'` : column}`
    : '--paired with a column of the subjects';
  return [`${sentence} Use ${flag}${blocks ? ', in place of --blocks' : ''}.`];
}

const widthOf = ({ values, levels }: Variable): number => (levels ? new Set(values).size - 1 : 1);

export function studyOfSample(
  { subjects, excluded, score, covariates, blocks, volumes }: GroupSample,
  options: GroupOptions,
): Study {
  const { effect, paired } = options;
  if (subjects.length === 0) throw optionError('table', `nobody can be analysed. ${leftOutWarnings({ excluded })}`);
  if (effect !== undefined && isConstant(score.values))
    throw optionError('effect', `${quote(score.name)} is the same for every image. Choose a column that varies.`);
  const groups = blocks && numbered(blocks.values);
  checkMovedColumns(widthOf(score), 'effect');
  // A covariate that is constant within blocks is absorbed by the block means, so it does not count towards the limit.
  const moved = covariates.filter(({ values }) => !groups || distinctPermutations(values, groups) > 1);
  checkMovedColumns(sum(moved.map(widthOf)), designField(options));
  const centre = ({ name, values }: DesignColumn): DesignColumn => ({
    name,
    values: isConstant(values) ? values.map(() => 0) : [...centred(values)],
  });
  const tested = effect === undefined ? undefined : effectOf(score, options.reference);
  // A mean, or an effect that differs only between subjects, is tested on whole subjects.
  const between = !tested || (groups !== undefined && distinctPermutations(score.values, groups) === 1);
  const wholeBlocks = options.wholeBlocks || (paired !== undefined && between);
  const perSubject =
    groups && paired && !wholeBlocks
      ? range(extent(groups)[1]).map((g) => ({
          name: `the subjects of ${blocks.name}`,
          values: groups.map((own) => Number(own === g + 1)),
        }))
      : [];
  const columns = [
    interceptColumn(subjects),
    ...perSubject,
    ...(tested?.columns ?? []).map(centre),
    ...covariateTerms(covariates).map(centre),
  ];
  const rows = tested?.columns.map((_, k) => columns.map((__, c) => Number(c === 1 + perSubject.length + k)));
  return {
    subjects,
    excluded,
    columns,
    questions: [
      tested && rows
        ? { ...tested.words, name: quote(score.name), rows, isF: rows.length > 1 }
        : meanQuestion(columns.length),
    ],
    blocks: groups,
    covariates: covariates.map(codingOf),
    effect: tested && codingOf(score),
    wholeBlocks,
    volumes,
    notes: unitNotes(score),
  };
}

function effectOf(
  { name, values, levels }: Variable,
  reference?: string,
): { columns: DesignColumn[]; words: Pick<Question, 'tested' | 'positive'> } {
  if (!levels) {
    if (reference)
      throw optionError(
        'reference',
        `${quote(name)} holds numbers, not levels. Name it in --categorical, or leave this out.`,
      );
    return {
      columns: [{ name, values }],
      words: { tested: `the slope on ${name}`, positive: `the images rise with ${name}` },
    };
  }
  const present = [...new Set(values)].sort((a, b) => naturalOrder(levels[a], levels[b]));
  const first = reference
    ? present.find((level) => valueKey(levels[level]) === valueKey(reference))
    : (present.find((level) => REFERENCE_LEVEL.test(levels[level])) ?? present[0]);
  const names = listSome(
    present.map((level) => levels[level]),
    12,
  );
  if (first === undefined)
    throw optionError('reference', `${quote(name)} has no level ${quote(reference as string)}. Choose from ${names}.`);
  const others = present.filter((level) => level !== first);
  return {
    columns: others.map((level) => ({
      name: `${name} ${levels[level]}`,
      values: values.map((value) => Number(value === level)),
    })),
    words:
      others.length === 1
        ? {
            tested: `the difference ${levels[others[0]]} − ${levels[first]} in ${name}`,
            positive: `${levels[others[0]]} is higher than ${levels[first]}`,
          }
        : {
            tested: `any difference among the levels of ${name} (${names})`,
            positive: `the levels of ${name} differ, in any direction`,
          },
  };
}
