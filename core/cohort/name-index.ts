import { groupBy } from '../arrays.ts';
import { baseName, withoutEndings } from '../files/names.ts';
import { hasTissuePrefix, mayShareTissuePrefix, withoutTissuePrefix } from './tissue-prefix.ts';

/** Letters that SPM and others put before a name as they process it: w for warped, r for resliced, and so on. */
const PROCESSING_PREFIX = /^[wrsmacbl]{1,4}$/;
/** Numbers that count something other than subjects. */
const NOT_A_SUBJECT = /^(t [12]$|(run|ses|session|visit|echo|mni|day) \d)/;
/** SPM numbers the contrasts in each subject's folder. */
const SPM_RESULT = /^[a-z]{0,3}(con|beta|ess|spm[tf])_\d{4}$/;
const MOST_TOKENS = 40;

interface Token {
  text: string;
  /** Whether it follows the token before without a separator. */
  joined: boolean;
}

const canonical = (name: string): string => name.normalize('NFC').toLowerCase().replaceAll('\\', '/');
const isNumber = (text: string): boolean => /^\d+$/.test(text);
const unpadded = (text: string): string => text.replace(/(?<!\d)0+(?=\d)/g, '');

function tokensOf(text: string): Token[] {
  const found = [...text.matchAll(/\d+|[^\d\p{P}\p{S}\s]+/gu)].slice(0, MOST_TOKENS);
  return found.map((match, i) => ({
    text: match[0],
    joined: i > 0 && found[i - 1].index + found[i - 1][0].length === match.index,
  }));
}

const keyOf = (tokens: Token[]): string => tokens.map((token) => token.text).join(' ');

/** Finds which of a table's ids an image's name holds. */
export class NameIndex {
  private readonly paths: string[];
  private readonly byPath: Map<string, number[]>;
  private readonly byFileName: Map<string, number[]>;
  private readonly byTokens: Map<string, number[]>;
  private readonly byUnpadded: Map<string, number[]>;
  /**
   * Numbers that every image's name holds, with the word before them, such as T1, MNI152 or ses-1. They identify no
   * subject.
   */
  private readonly shared: Set<string>;
  private readonly hasOwnFolders: boolean;
  /**
   * The ways to read a name that may start with a tissue's number: as it is, without that prefix, or both if that is
   * undecided.
   */
  private readonly readings: ((image: string) => string)[];

  constructor(ids: string[], images: string[]) {
    const rows = [...ids.keys()].filter((row) => ids[row]);
    const paths = ids.map((id) => canonical(id).replace(/^(\.{0,2}\/)+/, ''));
    const keys = paths.map((path) => keyOf(tokensOf(withoutEndings(path).replace(/^(\d+)\.0+$/, '$1'))));
    this.byPath = groupBy(rows, (row) => withoutEndings(paths[row]));
    this.byFileName = groupBy(
      rows.filter((row) => paths[row].includes('/')),
      (row) => baseName(withoutEndings(paths[row])),
    );
    this.byTokens = groupBy(rows, (row) => keys[row]);
    this.byUnpadded = groupBy(rows, (row) => unpadded(keys[row]));
    const labelled = images.flatMap((image) => [
      ...new Set(
        canonical(image)
          .split('/')
          .flatMap((part) => labelledNumbers(tokensOf(part))),
      ),
    ]);
    const everywhere = [...groupBy(labelled, (number) => number)].filter(([, uses]) => uses.length === images.length);
    this.shared = new Set(images.length > 1 ? everywhere.map(([number]) => number) : []);
    this.paths = paths;
    const folders = new Set(images.map((image) => image.slice(0, image.lastIndexOf('/') + 1)));
    this.hasOwnFolders = folders.size > Math.max(2, images.length / 3);
    this.readings = this.likeliestReadings(images);
  }

  /** The readings under which the most rows find an image. */
  private likeliestReadings(images: string[]): ((image: string) => string)[] {
    const readings = [(image: string) => image, withoutTissuePrefix];
    if (!mayShareTissuePrefix(images)) return readings.slice(0, 1);
    const found = readings.map((read) => new Set(images.flatMap((image) => this.rowsNamedIn(read(image)))).size);
    return readings.filter((_, i) => found[i] === Math.max(...found));
  }

  /** The rows that the image may belong to. More than one is ambiguous. */
  rowsOf(image: string): number[] {
    if (!hasTissuePrefix(image)) return [...new Set(this.readings.flatMap((read) => this.rowsNamedIn(read(image))))];
    const spelled = this.rowsNamedIn(image).filter((row) => hasTissuePrefix(this.paths[row]));
    return spelled.length ? spelled : this.rowsNamedIn(withoutTissuePrefix(image));
  }

  /** The rows that an image's name matches, by the strictest rule that finds any. */
  private rowsNamedIn(image: string): number[] {
    const parts = withoutEndings(canonical(image)).split('/');
    for (let from = 0; from < parts.length; from++) {
      const rows = this.byPath.get(parts.slice(from).join('/'));
      if (rows) return rows;
    }
    const elsewhere = this.byFileName.get(parts[parts.length - 1]);
    if (elsewhere) return this.closestPaths(elsewhere, parts);
    for (const part of parts.toReversed()) {
      if (this.hasOwnFolders && SPM_RESULT.test(part)) continue;
      const rows = this.rowsWithin(tokensOf(part));
      if (rows.length) return rows;
    }
    return [];
  }

  /** Of paths that end in the same file name, those that share the most folders with the image. */
  private closestPaths(rows: number[], parts: string[]): number[] {
    const depth = (row: number): number => {
      const own = withoutEndings(this.paths[row]).split('/');
      let same = 0;
      while (same < parts.length && own.at(-1 - same) === parts.at(-1 - same)) same++;
      return same;
    };
    const depths = rows.map(depth);
    const deepest = depths.reduce((a, b) => Math.max(a, b));
    // Where the folders are what names the subjects, as in p1/lesion.nii, the file name alone is no match.
    const namedByFolder =
      rows.length > 1 ||
      (!/\d/.test(parts[parts.length - 1]) &&
        [parts.at(-2), this.paths[rows[0]].split('/').at(-2)].every((folder) => /\d/.test(folder ?? '')));
    return deepest === 1 && parts.length > 1 && namedByFolder ? [] : rows.filter((_, i) => depths[i] === deepest);
  }

  private rowsWithin(tokens: Token[]): number[] {
    for (let length = tokens.length; length >= 1; length--) {
      const keys: string[][] = [[], []];
      for (let from = 0; from + length <= tokens.length; from++) {
        const span = tokens.slice(from, from + length);
        const next = tokens[from + length];
        // The id sub-1 does not match sub-1b, but it does match sub-1lesion.
        if (next?.joined && (isNumber(next.text) || next.text.length < 3)) continue;
        if (
          length === 1 &&
          (this.shared.has(labelledNumber(tokens, from)) || NOT_A_SUBJECT.test(labelledNumber(tokens, from)))
        )
          continue;
        keys[0].push(keyOf(span));
        for (let cut = 1; cut < span[0].text.length && PROCESSING_PREFIX.test(span[0].text.slice(0, cut)); cut++)
          keys[1].push(keyOf(span).slice(cut));
      }
      for (const candidates of keys) {
        // A bare number matches with or without leading zeros. In P007_run2, both 7 and 2 could be meant.
        const rows = candidates.flatMap((key) => this.byTokens.get(key) ?? this.byUnpadded.get(unpadded(key)) ?? []);
        if (rows.length) return [...new Set(rows)];
      }
    }
    return [];
  }
}

const labelledNumber = (tokens: Token[], at: number): string => `${tokens[at - 1]?.text ?? ''} ${tokens[at].text}`;

const labelledNumbers = (tokens: Token[]): string[] =>
  tokens.flatMap((token, at) => (isNumber(token.text) ? [labelledNumber(tokens, at)] : []));
