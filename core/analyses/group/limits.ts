import { optionError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { count } from '../../text.ts';
import type { GroupOptions } from './options.ts';

const MOST_CONTRASTS = 50;
/** Every column costs one matrix product in every shuffle. */
const MOST_COLUMNS = 100;
/** Tested voxels × subjects: four bytes each must fit a worker's memory. The kernel also needs 200 bytes a voxel. */
const MOST_VALUES = 250e6;
const MOST_VOXELS = 2.5e6;

type Sources = Pick<GroupOptions, 'design' | 'covariates' | 'categorical' | 'effect'>;

export function checkImageCount(images: number): void {
  if (images > LIMITS.subjects)
    throw optionError('images', `there are ${count(images)}; the limit is ${count(LIMITS.subjects)}. Give fewer.`);
}

export function checkContrastCount(contrasts: number, field: string): void {
  if (contrasts > MOST_CONTRASTS)
    throw optionError(field, `there are ${count(contrasts)} tests in all; the limit is ${MOST_CONTRASTS}. Give fewer.`);
}

/** The option that gave the design its columns. */
export const designField = ({ design, covariates, categorical, effect }: Sources): string =>
  design
    ? 'design'
    : covariates?.length
      ? 'covariates'
      : effect
        ? 'effect'
        : categorical?.length
          ? 'categorical'
          : 'images';

export function checkMovedColumns(columns: number, field: string): void {
  if (columns > MOST_COLUMNS)
    throw optionError(
      field,
      `the design has over ${MOST_COLUMNS} columns that shuffles move. Use fewer; where they stand for subjects, give those with ${field === 'design' ? '--groups' : '--paired'}.`,
    );
}

export function checkValueCount(voxels: number, images: number, mask: string | undefined, lead = ''): void {
  if (voxels > MOST_VOXELS || voxels * images > MOST_VALUES)
    throw optionError(
      mask ? 'mask' : 'images',
      `${lead}${count(voxels)} voxels × ${count(images)} images is past the limit of ${count(MOST_VALUES)}, or of ${count(MOST_VOXELS)} voxels. Narrow the search${mask ? '' : ' with --mask'}, or resample to larger voxels.`,
    );
}
