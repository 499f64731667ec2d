import { fileError } from '../../errors.ts';
import type { Variable } from '../../sample/variables.ts';
import { correlation } from '../../stats/regression.ts';
import { quote } from '../../text.ts';

type Likeness = 'same' | 'rescaled' | 'ordered' | 'binary';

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
  if (Math.abs(r) > 1 - 1e-9) return levels > 2 ? 'rescaled' : 'binary';
  const order = [...x.keys()].sort((a, b) => y[a] - y[b] || r * (x[a] - x[b]));
  const keepsOrder = order.every((s, i) => i === 0 || r * (x[s] - x[order[i - 1]]) >= 0);
  return keepsOrder && subjects.length >= 10 && (levels >= 10 || (levels >= 5 && Math.abs(r) > 0.95))
    ? 'ordered'
    : undefined;
}

const COPIES = {
  same: 'holds the very values of the score',
  rescaled: 'is a reversed or rescaled copy of the score',
  ordered: 'is a rounded or transformed copy of the score',
};

/** Refuses a measure that is the score under another name. It would be the strongest finding, and hide the others. */
export function checkCopies(
  file: string,
  measures: Variable[],
  score: Variable,
  warn: (message: string) => void,
): void {
  const twins: string[] = [];
  for (const { name, values } of measures) {
    const likeness = likenessOf(values, score.values);
    if (likeness === 'binary') twins.push(name);
    else if (likeness)
      throw fileError(
        file,
        `${quote(name)} ${COPIES[likeness]} ${quote(score.name)}, so it is no measure of damage. Remove it.`,
      );
  }
  if (twins.length)
    warn(
      `${file}: ${quote(twins[0])} divides the subjects exactly as the score ${quote(score.name)} does. If it is a copy of the score, remove it.`,
    );
}
