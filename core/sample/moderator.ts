// The variable by which an effect may differ, such as sex or age.
import { optionError } from '../errors.ts';
import { listSome, plainOrder, quote } from '../text.ts';
import type { Variable } from './variables.ts';

/** Studies of sex report women minus men, so men come first. */
const sortKey = (level: string): string => (/^(m|male|man|men)$/i.test(level) ? '' : level.toLowerCase());

/**
 * Checks the moderator of the subjects who are analysed. Where it has two values, they become the levels 0 and 1: numbers
 * in ascending order, and words in alphabetical order. NaN stays NaN. The side of the lesion has the levels left and
 * right, so a lesion in both hemispheres has no value.
 */
export function checkedModerator({ name, values: all, levels, unit, fromLesions }: Variable): Variable {
  const values = all.map((value) => (fromLesions && levels?.[value] === 'both' ? NaN : value));
  const textOf = (value: number): string => levels?.[value] ?? String(value);
  const distinct = [...new Set(values.filter((value) => !Number.isNaN(value)))].sort((a, b) =>
    levels ? plainOrder(sortKey(textOf(a)), sortKey(textOf(b))) : a - b,
  );
  const texts = distinct.map(textOf);
  if (distinct.length < 2)
    throw optionError(
      'moderator',
      `${quote(name)} ${texts.length ? `is ${quote(texts[0])} in every subject who has a value` : 'has no value for any subject'}. Choose a column that differs between the subjects.`,
    );
  if (distinct.length === 2)
    return {
      name,
      values: values.map((value) => (Number.isNaN(value) ? NaN : distinct.indexOf(value))),
      levels: texts,
    };
  if (!levels) return { name, values, unit };
  throw optionError(
    'moderator',
    `${quote(name)} has ${texts.length} levels (${listSome(texts.map(quote))}), and a moderator must be numeric or have two. Recode it, or name the other levels in --missing.`,
  );
}
