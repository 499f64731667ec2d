/** HTML or SVG that is safe to put in a page. Anything else that goes into a template is escaped. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Fragment = Markup | string | number | false | null | undefined | Fragment[];

/** XML cannot hold control characters, lone surrogates, or the two non-characters. */
const UNWRITABLE = /[^\P{Cc}\t\n]|[\p{Cs}\uFFFE\uFFFF]/gu;

function render(fragment: Fragment): string {
  if (fragment instanceof Markup) return fragment.text;
  if (Array.isArray(fragment)) return fragment.map(render).join('');
  if (fragment === false || fragment === null || fragment === undefined) return '';
  return String(fragment)
    .replace(UNWRITABLE, ' ')
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export const markup = (parts: TemplateStringsArray, ...values: Fragment[]): Markup =>
  new Markup(parts.reduce((text, part, i) => text + render(values[i - 1]) + part));

export interface Drawing {
  title: string;
  /** A complete SVG file. */
  svg: string;
  /** A small plot, which a page does not stretch to its full width. */
  narrow: boolean;
}

/** The text of a `dark` drawing is white. */
export function drawing(
  title: string,
  width: number,
  height: number,
  body: Fragment,
  style?: 'plot' | 'dark',
): Drawing {
  const svg = markup`<svg font-family="Helvetica, Arial, sans-serif" style="background:#fff;image-rendering:pixelated" ${style === 'plot' && markup`class="plot" `}xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" role="img" aria-label="${title}" font-size="${style === 'dark' ? 15 : 12}" fill="${style === 'dark' ? '#fff' : '#1c2330'}">${body}</svg>\n`;
  return { title, svg: svg.text, narrow: style === 'plot' };
}
