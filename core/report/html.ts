/** A drawing, which a page shows and which is also a file of its own. */
export interface Figure {
  title: string;
  svg: string;
  caption?: string;
}

/** Markup that is safe to put in a page, and the figures in it. Anything else that goes into a template is escaped. */
export class Html {
  constructor(
    readonly markup: string,
    readonly figures: Figure[] = [],
  ) {}
}

export type Content = Html | string | number | false | null | undefined | Content[];

/** What XML has no way to write: controls, halves of a character, and the two non-characters. */
const UNWRITABLE = /[^\P{Cc}\t\n]|[\p{Cs}\uFFFE\uFFFF]/gu;

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(render).join('');
  if (content === false || content === null || content === undefined) return '';
  return String(content)
    .replace(UNWRITABLE, ' ')
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

const figuresIn = (content: Content): Figure[] =>
  content instanceof Html ? content.figures : Array.isArray(content) ? content.flatMap(figuresIn) : [];

export const markup = (parts: TemplateStringsArray, ...values: Content[]): Html =>
  new Html(
    parts.reduce((text, part, i) => text + render(values[i - 1]) + part),
    figuresIn(values),
  );

const STANDING_ALONE = markup`font-family="Helvetica, Arial, sans-serif" style="background:#fff;image-rendering:pixelated" `;

/** A `plot` is kept narrow on a page, and the text of a `dark` one is white. */
export function drawing(title: string, width: number, height: number, body: Content, style?: 'plot' | 'dark'): Html {
  const svg = (own?: Html): string =>
    markup`<svg ${own}${style === 'plot' && markup`class="plot" `}xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" role="img" aria-label="${title}" font-size="${style === 'dark' ? 15 : 12}" fill="${style === 'dark' ? '#fff' : '#1c2330'}">${body}</svg>`
      .markup;
  return new Html(svg(), [{ title, svg: `${svg(STANDING_ALONE)}\n` }]);
}

export const section = (title: string, ...content: Content[]): Html =>
  markup`<section><h2>${title}</h2>${content}</section>\n`;

/** Detail that a reader opens only if it is wanted. */
export const folded = (title: string, ...content: Content[]): Html =>
  markup`<details><summary>${title}</summary>${content}</details>\n`;

export const paragraph = (...content: Content[]): Html => markup`<p>${content}</p>`;

export function figure(content: Content, caption: string): Html {
  const own = markup`<figure>${content}<figcaption>${caption}</figcaption></figure>\n`;
  return new Html(
    own.markup,
    own.figures.map((drawn) => ({ ...drawn, caption })),
  );
}

/** A figure of another page. */
export const borrowed = ({ title, svg, caption = '' }: Figure): Html =>
  figure(new Html(svg, [{ title, svg }]), caption);

export const sideBySide = (...figures: Content[]): Html => markup`<div class="pair">${figures}</div>`;

/** Columns of numbers are set flush right. */
export const numericColumns = ([header, ...rows]: string[][]): boolean[] =>
  header.map((_, column) => rows.every((row) => /^((≤ )?-?\d[\d,.e+-]*%?( to [\d,.–-]+)?|–|)$/.test(row[column])));

/** The first row is the header. */
export function table(rows: string[][]): Html {
  const kinds = numericColumns(rows).map((numeric) => (numeric ? 'number' : 'text'));
  const head = rows[0].map((cell, c) => markup`<th scope="col" class="${kinds[c]}">${cell}</th>`);
  const body = rows
    .slice(1)
    .map((row) => markup`<tr>${row.map((cell, c) => markup`<td class="${kinds[c]}">${cell}</td>`)}</tr>\n`);
  return markup`<table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table>`;
}
