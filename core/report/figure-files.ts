import { distinctNamer } from '../text.ts';
import type { Figure } from './page.ts';

/** The path of each figure's SVG file, from the folder of its page. */
export function figureFiles(figures: Figure[]): Map<Figure, string> {
  const distinct = distinctNamer();
  return new Map(
    figures.map((figure) => {
      const words = figure.name
        .replace(/,(?=\d)/g, '')
        .toLowerCase()
        .match(/[a-z0-9]+(\.\d+)?/g) ?? ['figure'];
      return [figure, `figures/${distinct(words.join('-').slice(0, 60))}.svg`];
    }),
  );
}
