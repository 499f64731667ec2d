import { spokenName } from '../image/spoken-names.ts';

/** What decides how a result names regions and bundles. Any summary will do. */
export interface Named {
  options: { mirror?: unknown };
  longNames?: Record<string, string>;
}

/** Names for sentences and figures. Tables keep the files' own names. */
export interface Namer {
  plain(name: string): string;
  /** With "the", where the name is in words. */
  withArticle(name: string): string;
}

/** The marks of a side in a name: a word anywhere, or a letter that stands alone at either end. */
const SIDE_WORD = /(?<!\p{L})(left|right|lh|rh)(?!\p{L})/giu;
const SIDE_LETTER = /^([LR])[_. -]|[_. -]([LR])$/i;

/** Mirroring pools the two sides, so a finding is in the hemisphere of the lesion, or in the other one. */
function withPooledSides(name: string, mirror: string): string {
  const sideOf = (mark: string): string => (mark[0].toLowerCase() === mirror[0] ? 'ipsilesional' : 'contralesional');
  const spaced = name.replace(/(?<=\p{Ll})(?=(Left|Right)(?!\p{Ll}))|(?<=^(?:Left|Right))(?=\p{Lu})/gu, ' ');
  const worded = spaced.replace(SIDE_WORD, sideOf);
  if (worded !== spaced) return worded;
  const [, first, last] = SIDE_LETTER.exec(name) ?? [];
  return first || last ? `${sideOf(first ?? last)} ${name.replace(SIDE_LETTER, '')}` : name;
}

export function namerOf({ options: { mirror }, longNames = {} }: Named): Namer {
  const inWords = (name: string): string =>
    spokenName(name) === name && Object.hasOwn(longNames, name) ? longNames[name] : spokenName(name);
  const plain = (name: string): string => (mirror ? withPooledSides(inWords(name), String(mirror)) : inWords(name));
  return { plain, withArticle: (name) => (plain(name) === name ? name : `the ${plain(name)}`) };
}
