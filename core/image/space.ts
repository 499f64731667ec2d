import { AXES, boxOf, voxelSize, type Grid } from './grid.ts';

/** The box of the MNI templates, in mm. Every standard space has its origin near the anterior commissure. */
const TEMPLATE_BOX = { low: [-90, -126, -72], high: [90, 90, 108] };
/**
 * A padded or cropped template overlaps the whole of the shorter box. A grid with its origin at a corner overlaps about
 * half.
 */
const LEAST_SHARED = 0.7;
/** The sine of half a degree. A smaller tilt can come from rounding in the header. */
const MOST_TILT = 0.009;
/** NIfTI's codes for Talairach, MNI and any other template. */
const TEMPLATE_CODES = [3, 4, 5];

export function isOblique(grid: Grid): boolean {
  const size = voxelSize(grid);
  return AXES.some((axis) => grid.affine.filter((row) => Math.abs(row[axis]) > MOST_TILT * size[axis]).length > 1);
}

/**
 * Why a grid cannot be in a standard space, as a clause; undefined if it may be. This is more lenient than
 * `inStandardSpace`, which decides whether a template is used by default: it accepts a small box inside the brain.
 */
export function whyNotStandard(grid: Grid): string | undefined {
  const { low, high } = boxOf(grid);
  const displaced = AXES.find((axis) => {
    const [from, to] = [TEMPLATE_BOX.low[axis], TEMPLATE_BOX.high[axis]];
    const shared = Math.min(to, high[axis]) - Math.max(from, low[axis]);
    return shared < LEAST_SHARED * Math.min(to - from, high[axis] - low[axis]);
  });
  if (displaced !== undefined) {
    const span = (box: typeof TEMPLATE_BOX): string =>
      `${Math.round(box.low[displaced])} to ${Math.round(box.high[displaced])}`;
    return `${'xyz'[displaced]} runs from ${span({ low, high })} mm, where a template's runs from ${span(TEMPLATE_BOX)}`;
  }
  return isOblique(grid) && !TEMPLATE_CODES.includes(grid.space)
    ? "the grid is oblique, as that of a patient's own scan is"
    : undefined;
}

/** Whether x < 0 is the left hemisphere: the header gives an orientation, and x = 0 can be the midline. */
export const sidesAreKnown = (grid: Grid): boolean => grid.space !== 0 && whyNotStandard(grid) === undefined;
