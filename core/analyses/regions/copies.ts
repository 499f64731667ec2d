import { fileError } from '../../errors.ts';
import type { Variable } from '../../sample/variables.ts';
import { correlation } from '../../stats/regression.ts';
import { listSome, quote } from '../../text.ts';

type Likeness = 'same' | 'rescaled' | 'ordered';

/**
 * A copy that was reversed, rescaled or rounded never puts two subjects in another order than the score does. A true
 * measure may do as well by chance if either has few different values, so those need a closer correlation.
 */
function likenessOf(measure: number[], score: number[]): Likeness | undefined {
  const subjects = [...score.keys()].filter((s) => !Number.isNaN(measure[s]));
  const [x, y] = [measure, score].map((values) => subjects.map((s) => values[s]));
  if (subjects.length < Math.max(3, score.length / 2)) return undefined;
  if (x.every((value, s) => value === y[s])) return 'same';
  const r = correlation(x, y);
  if (!(Math.abs(r) > 0.8)) return undefined;
  const levels = Math.min(new Set(x).size, new Set(y).size);
  if (Math.abs(r) > 1 - 1e-9) return levels > 2 ? 'rescaled' : 'ordered';
  const order = [...x.keys()].sort((a, b) => y[a] - y[b] || r * (x[a] - x[b]));
  const keepsOrder = order.every((s, i) => i === 0 || r * (x[s] - x[order[i - 1]]) >= 0);
  return keepsOrder && subjects.length >= 10 && (levels >= 10 || (levels >= 5 && Math.abs(r) > 0.95))
    ? 'ordered'
    : undefined;
}

/**
 * Refuses a measure that is the score under another name, since it would be the strongest finding and hide the others.
 * A rounded or binary copy only brings a warning: a true measure looks the same where the score has next to no noise.
 */
export function checkCopies(
  file: string,
  measures: Variable[],
  score: Variable,
  warn: (message: string) => void,
): void {
  const suspects: string[] = [];
  for (const { name, values } of measures) {
    const likeness = likenessOf(values, score.values);
    if (likeness === 'ordered') suspects.push(quote(name));
    else if (likeness)
      throw fileError(
        file,
        `${quote(name)} ${likeness === 'same' ? 'holds the very values' : 'is a reversed or rescaled copy'} of the score ${quote(score.name)}, so it is no measure of damage. Remove it.`,
      );
  }
  if (suspects.length)
    warn(
      `${file}: ${listSome(suspects, 3)} follows the score ${quote(score.name)} without a single exception, as a rounded or transformed copy would. If it is a copy, remove it: it is no measure of damage.`,
    );
}
