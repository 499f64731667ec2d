import { range } from '../../arrays.ts';
import { fileError } from '../../errors.ts';
import { nameKey } from '../../table/cells.ts';
import type { Matrix } from '../../table/matrix.ts';
import { isNumericColumn } from '../../table/numbers.ts';
import { listSome, plural, quote, significant } from '../../text.ts';
import type { Question } from './contrast.ts';
import { checkContrastCount } from './limits.ts';

// The tests that files of contrasts and of F tests ask for.

type Warn = (message: string) => void;

/** What a file of weights refers to: the columns of the design, or the contrasts. */
interface WeightTargets extends Pick<Matrix, 'name' | 'headings' | 'remark'> {
  size: number;
  noun: string;
}

/** Headings that only count the columns. */
const PLACEHOLDER = /^(column|col|ev|v|x|c|t|var|beta|contrast)?[ _.]?\d+$/i;

export function questionsOf(design: Matrix, contrasts: Matrix, fTests: Matrix | undefined, warn: Warn): Question[] {
  const size = contrasts.columns[0].length;
  checkContrastCount(size, 'contrasts');
  if (fTests) checkContrastCount(size + fTests.columns[0].length, 'fTests');
  const rows = weightsOf(contrasts, { ...design, size: design.columns.length, noun: 'design column' }, warn);
  const titles = titlesOf(contrasts);
  const questions = rows.map((row, c): Question => {
    const weights = row.map((weight) => significant(weight));
    const described = `contrast ${c + 1}${titles[c] ? `, ${titles[c]}` : ''} [${listSome(weights, 12)}]`;
    return { name: `t${c + 1}`, rows: [row], isF: false, tested: described, positive: `${described} is above zero` };
  });
  if (!fTests) return questions;
  const headings = titles.every(Boolean) ? titles : undefined;
  const choices = weightsOf(fTests, { name: contrasts.name, headings, remark: [], size, noun: 't contrast' }, warn);
  const fTitles = titlesOf(fTests);
  return questions.concat(
    choices.map((chosen, f) => {
      if (!chosen.includes(1) || chosen.some((choice) => choice !== 0 && choice !== 1))
        throw fileError(
          fTests.name,
          `row ${fTests.labels.rows[f].line} is [${listSome(chosen.map(String), 12)}]. Give 1 for each contrast that is part of the F test, at least one, and 0 for the others.`,
        );
      const numbers = range(size).flatMap((c) => (chosen[c] ? String(c + 1) : []));
      const which = `contrasts ${listSome(numbers, 20)}${fTitles[f] ? ` (${fTitles[f]})` : ''}`;
      return {
        name: `f${f + 1}`,
        rows: rows.filter((_, c) => chosen[c]),
        isF: true,
        tested: `any of ${which}`,
        positive: `at least one of ${which} is not zero`,
      };
    }),
  );
}

/** Each row's name: FSL's /ContrastName, or the words beside its weights. */
function titlesOf({ declared = [], labels }: Matrix): string[] {
  const named = new Map(declared.map(([key, value]) => [key.toLowerCase(), value.replace(/\s+/g, ' ')]));
  const words = range(labels.columns.length).filter((column) => !isNumericColumn(labels, column));
  return labels.rows.map(
    ({ cells }, row) =>
      named.get(`contrastname${row + 1}`) ??
      words
        .map((column) => cells[column])
        .join(' ')
        .trim(),
  );
}

/** The file's rows, with the weights reordered to match the columns or contrasts that they refer to. */
function weightsOf(file: Matrix, targets: WeightTargets, warn: Warn): number[][] {
  const { size, noun } = targets;
  if (file.columns.length !== size) {
    const words = file.labels.rows[0].cells.filter(Boolean).map(quote);
    throw fileError(
      file.name,
      `it has ${plural(file.columns.length, 'column')}${words.length ? ` of numbers beside ${listSome(words)}` : ''}, but there ${size === 1 ? 'is' : 'are'} ${plural(size, noun)}. Give one for each.`,
    );
  }
  const order = columnOrder(file, targets, warn);
  return range(file.columns[0].length).map((row) => order.map((column) => file.columns[column][row]));
}

/** Matches the columns by name where both files have the same headings, and otherwise by position. */
function columnOrder(file: Matrix, targets: WeightTargets, warn: Warn): number[] {
  const indices = range(targets.size);
  const isPlain = (names: string[]): boolean => names.every((name) => PLACEHOLDER.test(name));
  if (file.headings && !targets.headings && !isPlain(file.headings))
    warn(
      `${file.name}: ${quote(file.headings.join(' '))} is taken for a header, and ${targets.name} has no names to check it against. The columns are taken in order.`,
    );
  const [own, theirs] = [file, targets].map(({ headings, remark }) => (headings ?? remark).map(nameKey));
  if (own.length !== indices.length || theirs.length !== indices.length) return indices;
  if (own.every((name, c) => name === theirs[c])) return indices;
  const order = theirs.map((name) => own.indexOf(name));
  const isReordered = new Set(order).size === order.length && !order.includes(-1);
  const [these, those] = [own, theirs].map((names) => listSome(names.map(quote)));
  const contrast = `its columns are called ${these}, where ${targets.name} has ${those}`;
  const byPosition = `${file.name}: ${contrast}. They are taken in order: check that this is right.`;
  // A comment above the numbers may be a header or ordinary text, so it never changes the order.
  if (!file.headings || !targets.headings) {
    if (isReordered) warn(byPosition);
    return indices;
  }
  if (isReordered) return order;
  if (order.some((index, c) => index >= 0 && own[c] !== theirs[c]))
    throw fileError(file.name, `${contrast}. Give both the same names.`);
  if (![own, theirs].some(isPlain)) warn(byPosition);
  return indices;
}
