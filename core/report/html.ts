// Draws a page as report.html.
import { VERSION } from '../version.ts';
import { Markup, markup, type Fragment } from './markup.ts';
import type { Block, Page, Span } from './page.ts';

export type { Figure } from './page.ts';

const STYLE = new Markup(`
body { font: 15px/1.5 "Helvetica Neue", Arial, sans-serif; color: #1c2330; background: #fff; max-width: 62rem; margin: 2rem auto; padding: 0 1.25rem; overflow-wrap: anywhere }
h1 { font-size: 1.7rem; margin: 0 } h2 { font-size: 1.2rem; margin: 2rem 0 .6rem; border-bottom: 1px solid #d5d9e0 } h3 { font-size: 1rem; margin: 1.2rem 0 .3rem }
h2, h3 { break-after: avoid } figure, tr, pre, .warnings { break-inside: avoid }
figure { margin: 1rem 0 } figcaption, footer, .references { font-size: .87rem; color: #444d5c } footer { margin-top: 2rem }
svg { display: block; width: 100%; height: auto } image { image-rendering: pixelated } .plot { max-width: 30rem }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, max(17rem, 40%)), 1fr)); gap: 0 2rem }
table { border-collapse: collapse; width: 100%; font-size: .9rem; font-variant-numeric: tabular-nums; border-block: 1.5px solid #1c2330 }
th { border-bottom: 1px solid #1c2330; overflow-wrap: normal } @media (min-width: 40rem) { th { white-space: nowrap } td.text { min-width: 5.5em } } th, td { padding: .22rem .6rem; text-align: left; vertical-align: top } .number { text-align: right } td.number { white-space: nowrap }
.warnings { background: #fff6e0; border-left: 4px solid #c98a00; padding: .1rem 1rem; margin-top: 1rem } .warnings h2 { border: 0; margin: .6rem 0 0; font-size: 1rem }
pre { white-space: pre-wrap; background: #f3f5f8; padding: .7rem; font-size: .83rem }
.swatch { display: inline-block; width: 1em; height: 1em; margin-right: .5em; vertical-align: -.15em; border: 1px solid #555 } .legend { list-style: none; padding: 0 }
details { margin: .8rem 0 } summary { cursor: pointer; font-weight: 600 }
.lead svg { max-height: 26rem }
.answer { font-size: 1.15rem; line-height: 1.45; border-left: 4px solid #0072b2; padding-left: .8rem } .aside { font-size: .87rem; color: #444d5c }
.gallery { list-style: none; padding: 0; display: grid; grid-template-columns: repeat(auto-fill, minmax(6.5rem, 1fr)); gap: .6rem; font-size: .78rem; line-height: 1.3 } .gallery img { display: block; width: 100% } .gallery li { break-inside: avoid }
@media print { .own-page { break-before: page; break-after: page } .own-page .pair { grid-template-columns: 1fr 1fr } .own-page table { font-size: 8pt; line-height: 1.2 } .own-page td { padding: .12rem .4rem } .own-page th { padding-inline: .4rem } } .own-page .pair { align-items: start }
@page { margin: 16mm } @media print { body { margin: 0; padding: 0; font-size: 9.5pt } .answer { font-size: 11pt } h2 { margin-top: 1rem } figure { margin: .5rem 0 } .pair .plot { max-width: 17rem } figcaption, .references, pre { font-size: 8pt } * { print-color-adjust: exact } }
`);

/** Columns of numbers are set flush right. */
export const numericColumns = ([header, ...rows]: string[][]): boolean[] =>
  header.map((_, column) => rows.every((row) => /^((≤ )?-?\d[\d,.e+-]*%?( to [\d,.–-]+)?|–|)$/.test(row[column])));

function drawTable(rows: string[][]): Markup {
  const kinds = numericColumns(rows).map((numeric) => (numeric ? 'number' : 'text'));
  const head = rows[0].map((cell, c) => markup`<th scope="col" class="${kinds[c]}">${cell}</th>`);
  const body = rows
    .slice(1)
    .map((row) => markup`<tr>${row.map((cell, c) => markup`<td class="${kinds[c]}">${cell}</td>`)}</tr>\n`);
  return markup`<table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table>`;
}

function drawSpan(span: Span): Fragment {
  if (typeof span === 'string') return span;
  if ('strong' in span) return markup`<strong>${span.strong}</strong>`;
  return markup`<a href="${span.file.split('/').map(encodeURIComponent).join('/')}">${span.text}</a>`;
}

function drawBlock(block: Block): Markup {
  switch (block.type) {
    case 'section':
      return block.folded
        ? markup`<details><summary>${block.title}</summary>${block.blocks.map(drawBlock)}</details>\n`
        : markup`<section${block.ownPage && markup` class="own-page"`}><h2>${block.title}</h2>${block.blocks.map(drawBlock)}</section>\n`;
    case 'side-by-side':
      return markup`<div class="pair">${block.blocks.map(drawBlock)}</div>`;
    case 'figure':
      return markup`<figure>${new Markup(block.svg)}<figcaption>${block.caption}</figcaption></figure>\n`;
    case 'heading':
      return markup`<h3>${block.text}</h3>`;
    case 'command':
      return markup`<pre>${block.text}</pre>`;
    case 'paragraph':
      return markup`<p>${block.spans.map(drawSpan)}</p>`;
    case 'list':
    case 'references':
      return markup`<ul class="${block.type}">${block.items.map((spans) => markup`<li>${spans.map(drawSpan)}</li>`)}</ul>`;
    case 'table':
      return drawTable(block.rows);
    case 'legend':
      return markup`<ul class="legend">${block.entries.map(({ colour, name, meaning }) => markup`<li><span class="swatch" style="background:${colour}"></span><strong>${name}.</strong> ${meaning}</li>`)}</ul>`;
    case 'gallery':
      return markup`<ul class="gallery">${block.patients.map(({ id, picture, volume, doubt }) => markup`<li><img src="${picture}" alt="The lesion of ${id}">${id}<br>${volume}${doubt && markup`<br><mark>${doubt}</mark>`}</li>`)}</ul>`;
  }
}

/** One self-contained file. Its policy forbids scripts and requests, whatever text the inputs hold. */
export const reportHtml = ({ title, answer, opening = [], warnings, picture, lead, asides, blocks }: Page): string =>
  markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>${title}</title><style>${STYLE}</style></head>
<body><main><h1>${title}</h1>${answer && markup`<p class="answer">${answer}</p>`}${opening.map(drawBlock)}
${warnings.length > 0 && markup`<section class="warnings"><h2>Warnings</h2><ul>${warnings.map((warning) => markup`<li>${warning}</li>`)}</ul></section>`}
${picture && markup`<div class="lead">${drawBlock(picture)}</div>`}${lead && markup`<p>${lead}</p>`}${asides.map((aside) => markup`<p class="aside">${aside}</p>`)}
${blocks.map(drawBlock)}</main><footer>Voxelburst ${VERSION}. Research software, not a medical device.</footer></body></html>
`.text;
