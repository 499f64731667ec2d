// A result's page as a value. html.ts draws it as report.html, and the site draws it from page.json.
import { adviceOn, anatomyNote, answerOf, hasAnswer, type Answered } from './answer.ts';
import type { Drawing } from './markup.ts';
import { REFERENCES, type Reference } from './references.ts';

export const REPORT_FILE = 'report.html';
export const PAGE_FILE = 'page.json';
export const PAGE_FORMAT = 1;

/** Text that is plain, bold, or a link. A link's `file` is a path from the page's own folder. */
export type Span = string | { strong: string } | { text: string; file: string };

export interface Figure extends Drawing {
  type: 'figure';
  /** Code finds a figure by its id, so that its title and caption can be reworded freely. */
  id: string;
  /** Its file is named after these words. Released file names must not change. */
  name: string;
  caption: string;
}

/** In page.json, a figure names its SVG file. */
export type StoredFigure = Omit<Figure, 'svg' | 'name'> & { file: string };

export type Block<F = Figure> =
  | F
  // A section with `ownPage` is printed on a page of its own.
  | { type: 'section'; title: string; folded: boolean; ownPage?: boolean; blocks: Block<F>[] }
  | { type: 'side-by-side'; blocks: Block<F>[] }
  | { type: 'heading' | 'command'; text: string }
  | { type: 'paragraph'; spans: Span[] }
  | { type: 'list' | 'references'; items: Span[][] }
  | { type: 'table'; rows: string[][] }
  | { type: 'legend'; entries: { colour: string; name: string; meaning: string }[] }
  | { type: 'gallery'; patients: { id: string; picture: string; volume: string; doubt: string }[] };

export interface Page<F = Figure> {
  format: typeof PAGE_FORMAT;
  title: string;
  answer?: string;
  warnings: string[];
  /** What belongs to the answer, and so comes before the warnings. */
  opening?: Block<F>[];
  /** The one picture that goes with the answer. */
  picture?: F;
  lead?: string;
  /** Small print on the choice of a correction, and on the anatomy that is shown. */
  asides: string[];
  blocks: Block<F>[];
}

/** Blocks as a report writes them: lists may be nested, and false and undefined are left out. */
export type Content = Block | false | null | undefined | Content[];

export const blocksOf = (content: Content): Block[] =>
  Array.isArray(content) ? content.flatMap(blocksOf) : content ? [content] : [];

export const section = (title: string, ...content: Content[]): Block => ({
  type: 'section',
  title,
  folded: false,
  blocks: blocksOf(content),
});

/** A section of details, which is closed until the reader opens it. */
export const folded = (title: string, ...content: Content[]): Block => ({
  type: 'section',
  title,
  folded: true,
  blocks: blocksOf(content),
});

export const sideBySide = (...content: Content[]): Block => ({ type: 'side-by-side', blocks: blocksOf(content) });

export const paragraph = (...spans: Span[]): Block => ({ type: 'paragraph', spans });

export const list = (items: Span[][]): Block => ({ type: 'list', items });

/** The first row is the header. */
export const table = (rows: string[][]): Block => ({ type: 'table', rows });

/** The file is named after the id. Where a page has several figures with one id, give each a `name`. */
export const figure = (id: string, drawing: Drawing, caption: string, name = id): Figure => ({
  type: 'figure',
  id,
  name,
  caption,
  ...drawing,
});

export const linkToReport = (text: string, folder: string): Span => ({ text, file: `${folder}/${REPORT_FILE}` });

const figuresIn = (block: Block): Figure[] =>
  block.type === 'figure' ? [block] : 'blocks' in block ? block.blocks.flatMap(figuresIn) : [];

/** All the figures of a page, in the order in which they are shown. */
export const figuresOf = ({ opening, picture, blocks }: Page): Figure[] =>
  blocksOf([opening, picture, blocks]).flatMap(figuresIn);

interface Outline extends Pick<Page, 'title' | 'answer' | 'opening' | 'picture' | 'lead' | 'warnings'> {
  /** With this, the page opens with the answer, and says which anatomy it uses. */
  findings?: Answered;
  sections: Content[];
}

export const page = ({ findings, answer, warnings, sections, ...opening }: Outline): Page => ({
  format: PAGE_FORMAT,
  ...opening,
  answer: findings && hasAnswer(findings) ? answerOf(findings) : answer,
  warnings: [...new Set(warnings)],
  asides: findings ? [adviceOn(findings.maps), anatomyNote(findings)].flatMap((aside) => aside || []) : [],
  blocks: blocksOf(sections),
});

export type Cite = (reference: Reference) => string;
/** False and undefined are left out. */
export type Sentences = (string | false | undefined)[];

/** A paragraph ready to paste, the works that it cites, and the command that repeats the run. */
export function methodsSections(write: (cite: Cite) => Sentences, command: string): Block[] {
  const cited = new Set<Reference>();
  const sentences = write((reference) => (cited.add(reference), reference)).filter(Boolean);
  const references = [...cited].sort().map((reference) => [REFERENCES[reference]]);
  return [
    section('Methods', paragraph(sentences.join(' ')), { type: 'references', items: references }),
    section(
      'To repeat this run',
      paragraph('In a folder that holds the inputs, whose checksums are in summary.json:'),
      { type: 'command', text: command },
    ),
  ];
}
