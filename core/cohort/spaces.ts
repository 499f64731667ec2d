// Messages about lesions that are not in a standard space, or are not all in the same space.
import { InputError } from '../errors.ts';
import { latticeAlignment } from '../image/align.ts';
import { describeGrid, otherGridMessage, type Grid } from '../image/grid.ts';
import { isOblique, whyNotStandard } from '../image/space.ts';
import { inStandardSpace } from '../image/templates.ts';
import { count } from '../text.ts';
import type { LesionImage } from './lesion.ts';

export const REGISTER =
  "Register each patient's scan to a template such as MNI152 (with ANTs, FSL or SPM), and apply that transform to the lesion.";

export const notStandardSentence = (why: string): string =>
  `The lesions are not in a standard space centred on the midline: ${why}.`;

export function spaceWarnings(grid: Grid): string[] {
  const why = whyNotStandard(grid);
  return why
    ? [
        `${notStandardSentence(why)} So no hemisphere is named, no standard atlas or tractogram is used, and coordinates are not MNI coordinates. The result holds only if the brains are aligned with each other. ${REGISTER}`,
      ]
    : [];
}

/** Refuses, in one message, a cohort on several grids whose lesions seem to lie on the patients' own scans. */
export function refuseNativeSpace(images: LesionImage[], usual: Grid): void {
  const isMost = (test: (grid: Grid) => unknown): boolean =>
    2 * images.filter(({ grid }) => test(grid)).length > images.length;
  const apart = images.filter(({ grid }) => !latticeAlignment(grid, usual));
  if (apart.length === 0 || isMost(inStandardSpace)) return;
  const grids = new Set(images.map(({ grid }) => [...grid.shape, ...grid.affine.flat()].join())).size;
  const scattered = 2 * apart.length >= images.length && 2 * grids > images.length;
  if (!scattered && !isMost(whyNotStandard)) return;
  const finding =
    grids === images.length
      ? `No two of the ${count(images.length)} lesions share a grid`
      : `The ${count(images.length)} lesions lie on ${count(grids)} different grids`;
  throw new InputError({
    field: 'lesions',
    message: `${finding}, so they seem to be in native space: ${apart[0].name}, for one, has ${describeGrid(apart[0].grid)}. They must be registered to a template. ${REGISTER}`,
  });
}

/** Resampling is the remedy only for an image that is registered already. Otherwise it hides the fault. */
export function strayGridMessage(grid: Grid, usual: Grid): string {
  const whose = 'that of the other lesions';
  if (inStandardSpace(grid) && !whyNotStandard(usual)) return otherGridMessage(grid, usual, whose);
  const finding = `its grid is ${describeGrid(grid)}, but ${whose} is ${describeGrid(usual)}.`;
  return isOblique(grid) || whyNotStandard(grid)
    ? `${finding} It seems to be in native space, or in that of another template. Register it to the template of the others.`
    : `${finding} If it is in native space, register it to the template of the others. Resample it to that grid only if it is registered already.`;
}
