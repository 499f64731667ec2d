import { mean } from '../arrays.ts';
import { listSome } from '../text.ts';
import { transform, vector, type Grid } from './grid.ts';

/** A named region or tract, and the x of its centre in mm. */
export interface Located {
  name: string;
  x: number;
}

/** A centre this near the midline, in mm, lies on neither side. */
const MIDLINE = 2;
/**
 * A tract may cross the midline, so a single name counts as wrong only if its centre is this many mm on the other side.
 */
const FAR = 10;

const wordsOf = (name: string): string[] => name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').split(/[^\p{L}\p{N}]+/u);

/**
 * −1 for left, 1 for right, and 0 for a name without a side. A word such as "left" takes precedence over a single
 * letter.
 */
function sideOf(name: string): number {
  const words = wordsOf(name);
  const sideBy = (left: RegExp, right: RegExp): number =>
    Number(words.some((word) => right.test(word))) - Number(words.some((word) => left.test(word)));
  return sideBy(/^(left|lh)$/i, /^(right|rh)$/i) || sideBy(/^L$/, /^R$/) || sideBy(/^l$/, /^r$/);
}

/** Whether x = 0 runs through the middle of the box, as in every standard space. */
function isCentred({ affine, shape }: Grid): boolean {
  const ends = [vector(() => 0), vector((axis) => shape[axis] - 1)].map((corner) => transform(affine, corner)[0]);
  return Math.abs(ends[0] + ends[1]) <= 0.2 * Math.abs(ends[0] - ends[1]);
}

/**
 * A warning if regions lie on the opposite sides from those in their names. If the box is not centred, the midline is
 * estimated from the regions.
 */
export function sideWarnings(source: string, regions: Located[], grid?: Grid): string[] {
  const sided = regions
    .map((region) => ({ ...region, side: sideOf(region.name) }))
    .filter(({ side, x }) => side && !Number.isNaN(x));
  const centreOf = (side: number): number => mean(sided.filter((region) => region.side === side).map(({ x }) => x));
  // With names of one side only there is nothing to compare: the midline is then NaN, and no region is clear of it.
  const midline = !grid || isCentred(grid) ? 0 : (centreOf(-1) + centreOf(1)) / 2;
  const clear = sided.filter(({ x }) => Math.abs(x - midline) > MIDLINE);
  const wrong = clear.filter(({ x, side }) => side * (x - midline) < 0);
  const cases = (some: typeof sided): string =>
    listSome(
      some.map(({ name, side }) => `${name} lies on the ${side < 0 ? 'right' : 'left'}`),
      3,
    );
  if (2 * wrong.length > clear.length)
    return [
      `Left and right are swapped in ${source}: ${cases(wrong)}. Every side that it names in this result is likely to be wrong. Its image is mirrored, or its names are: mend that, and run again.`,
    ];
  const far = wrong.filter(({ x }) => Math.abs(x - midline) > FAR);
  return far.length
    ? [
        `Some names of ${source} tell the wrong side: ${cases(far)}. Check that the names belong to this file, in this order.`,
      ]
    : [];
}
