// Releases 0.1 to 0.3 stored no page.json. Their page is read back from the elements of report.html.
import {
  figure,
  folded,
  list,
  page,
  paragraph,
  section,
  sideBySide,
  table,
  type Content,
  type Figure,
  type Page,
  type Span,
} from '../../../core/report/page.ts';

const textOf = (node: Node | null): string => node?.textContent ?? '';

const spansOf = ({ childNodes }: Element): Span[] =>
  [...childNodes].map((node) => {
    const text = textOf(node);
    if (node instanceof HTMLAnchorElement) return { text, file: decodeURIComponent(node.getAttribute('href') ?? '') };
    return node.nodeName === 'STRONG' ? { strong: text } : node.nodeName === 'BR' ? ' ' : text;
  });

function figureOf(element: Element | null): Figure | undefined {
  const svg = element?.querySelector('svg');
  if (!element || !svg) return undefined;
  svg.setAttribute('font-family', 'Helvetica, Arial, sans-serif');
  svg.style.imageRendering = 'pixelated';
  const [title, narrow] = [svg.getAttribute('aria-label') ?? '', svg.matches('.plot')];
  const drawing = { title, narrow, svg: new XMLSerializer().serializeToString(svg) };
  return figure('earlier', drawing, textOf(element.querySelector('figcaption')));
}

function contentOf(element: Element): Content {
  const children = [...element.children];
  switch (element.localName) {
    case 'section':
      return section(textOf(children[0]), children.slice(1).map(contentOf));
    case 'details':
      return folded(textOf(children[0]), children.slice(1).map(contentOf));
    case 'div':
      return sideBySide(children.map(contentOf));
    case 'figure':
      return figureOf(element);
    case 'h3':
      return { type: 'heading', text: textOf(element) };
    case 'pre':
      return { type: 'command', text: textOf(element) };
    case 'table':
      return table([...element.querySelectorAll('tr')].map((row) => [...row.children].map(textOf)));
    case 'ul':
      return list(children.map(spansOf));
    default:
      return paragraph(...spansOf(element));
  }
}

export function pageOfEarlierReport(html: string): Page {
  const report = new DOMParser().parseFromString(html, 'text/html');
  return page({
    title: report.title,
    answer: textOf(report.querySelector('.answer')),
    picture: figureOf(report.querySelector('.lead')),
    // The site shows the warnings of the summary.
    warnings: [],
    sections: [...report.querySelectorAll('main > :not(h1, .answer, .warnings, .lead)')].map(contentOf),
  });
}
