// From the names that a user types to the regions and bundles that they mean.
import { range } from '../arrays.ts';
import { optionError, Problems } from '../errors.ts';
import { namerOf, type Named } from '../report/namer.ts';
import { quote } from '../text.ts';

const keyOf = (name: string): string =>
  name
    .toLowerCase()
    .replace(/^the /, '')
    .replace(/[^\p{L}\p{N}]+/gu, '');

const pairsOf = (key: string): Set<string> =>
  new Set(range(Math.max(0, key.length - 1)).map((i) => key.slice(i, i + 2)));

/** Dice's coefficient over the pairs of letters, which does not mind the order of the words. */
function likeness(a: string, b: string): number {
  const [own, theirs] = [pairsOf(a), pairsOf(b)];
  return (2 * [...own].filter((pair) => theirs.has(pair)).length) / (own.size + theirs.size) || 0;
}

const MOST_SUGGESTED = 4;

/** The index of each wanted name, by the file's own name or else by the plain one. Case and punctuation do not matter. */
export function indicesNamed(
  field: string,
  wanted: string[],
  names: string[],
  { longNames }: Pick<Named, 'longNames'>,
): number[] {
  const { plain } = namerOf({ options: {}, longNames });
  const keys = names.map((name) => [keyOf(name), keyOf(plain(name))]);
  const shown = (index: number): string =>
    `${quote(names[index])}${plain(names[index]) === names[index] ? '' : ` (${plain(names[index])})`}`;
  const problems = new Problems();
  const found = wanted.flatMap((name) => {
    const key = keyOf(name);
    const tests = [
      (i: number) => names[i] === name,
      (i: number) => keys[i][0] === key,
      (i: number) => keys[i][1] === key,
    ];
    const matches = tests.map((test) => range(names.length).filter(test)).find(({ length }) => length > 0) ?? [];
    if (matches.length === 1) return matches;
    const closeness = keys.map((own) => Math.max(...own.map((other) => likeness(key, other))));
    const nearest = range(names.length)
      .sort((a, b) => closeness[b] - closeness[a] || a - b)
      .slice(0, MOST_SUGGESTED);
    problems.add(
      optionError(
        field,
        matches.length
          ? `${quote(name)} could mean ${matches.map(shown).join(' or ')}. Give one of those names exactly.`
          : `no region or bundle is called ${quote(name)}. The nearest names are ${nearest.map(shown).join(', ')}.`,
      ),
    );
    return [];
  });
  problems.throwIfAny();
  return [...new Set(found)];
}
