import { groupBy } from '../arrays.ts';
import { baseName, matchesPattern } from '../files/names.ts';
import { namedAsLesion } from './find-images.ts';

const MOST_PATTERNS = 3;
const SAMPLED_SUBJECTS = 20;

/**
 * File patterns that each select one image for as many subjects as possible. Patterns that name a lesion are preferred.
 */
export function choosingPatterns(subjects: { id: string; images: string[] }[]): string[] {
  const shapes = subjects.slice(0, SAMPLED_SUBJECTS).flatMap(({ id, images }) =>
    images.flatMap((image) => {
      const [top, ...parts] = image.includes('/') ? image.split('/') : ['', image];
      const starred = (text: string): string[] => [text.replaceAll(id, '*'), text.replace(/(?<![Tt\d])\d+/g, '*')];
      return starred(top ? parts.join('/') : image).flatMap((rest) =>
        top ? [top, '*'].map((first) => `${first}/${rest}`) : rest,
      );
    }),
  );
  const chosenBy = (pattern: string): (string | undefined)[] =>
    subjects.map(({ images }) => {
      const own = images.filter((image) => matchesPattern(image, pattern));
      return own.length === 1 ? own[0] : undefined;
    });
  const tried = [...new Set(shapes)].map((pattern) => ({ pattern, chosen: chosenBy(pattern).filter(Boolean) }));
  const most = Math.max(2, ...tried.map(({ chosen }) => chosen.length));
  const best = [
    ...groupBy(
      tried.filter(({ chosen }) => chosen.length === most),
      ({ chosen }) => chosen[0],
    ).values(),
  ].map(([{ pattern }]) => pattern);
  const likely = [namedAsLesion, (pattern: string) => /(?<!brain.?)(ma?sk|seg|roi|voi|les)/i.test(baseName(pattern))]
    .map((test) => best.filter(test))
    .find((some) => some.length);
  return (likely ?? best).slice(0, MOST_PATTERNS);
}
