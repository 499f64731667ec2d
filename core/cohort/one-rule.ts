// Images are read one by one, but what counts as lesion must be the same for the whole cohort. This file decides that.
import { fileError, InputError, optionError, type Problems } from '../errors.ts';
import { millilitres } from '../image/grid.ts';
import { count, listAll, listSome } from '../text.ts';
import type { LesionImage } from './lesion.ts';
import {
  cutWarning,
  FULL_VALUES,
  isCutWarning,
  LARGEST_MILLILITRES,
  NOT_LABELS,
  SEVERAL_LABELS,
  type LesionRule,
} from './levels.ts';
import { volumeOf, type Runs } from './runs.ts';

/** Enough for a segmentation of the whole brain without the parcels of its cortex. */
const MOST_LISTED = 60;

const labelsIn = (images: LesionImage[]): number[] =>
  [...new Set(images.flatMap(({ labels = [] }) => labels))].sort((a, b) => a - b);

const listLabels = (images: LesionImage[]): string => listSome(labelsIn(images).map(String), MOST_LISTED);

/** For a report's methods. */
export const lesionRuleSentences = ({ labels, lesionThreshold }: LesionRule): string[] => [
  ...(labels
    ? [`Voxels with the label${labels.length > 1 ? 's' : ''} ${listAll(labels.map(String))} counted as lesion.`]
    : []),
  ...(lesionThreshold === undefined ? [] : [`Voxels with a value of ${lesionThreshold} or more counted as lesion.`]),
];

/** Maps on a scale of 0 to 100, or 0 to 255, are all cut at half of that scale, even if one of them has a low peak. */
function cutAlike(images: LesionImage[]): LesionImage[] {
  const top = images.flatMap(({ graded = [] }) => graded).reduce((most, { full }) => Math.max(most, full), 0);
  const scale = FULL_VALUES.findIndex((full) => top >= 0.9 * full && top <= full);
  if (scale < 0) return images;
  return images.map((image) => {
    if (!image.graded?.length) return image;
    const lesions = [...image.lesions];
    for (const { volume, halves } of image.graded) lesions[volume] = halves[scale];
    const outdated = new Set(image.graded.map(({ full }) => cutWarning(full / 2)));
    const warnings = [...image.warnings.filter((own) => !outdated.has(own)), cutWarning(FULL_VALUES[scale] / 2)];
    return { ...image, lesions, warnings };
  });
}

/**
 * Applies one threshold or one list of labels to all the images. Images that do not fit the rule are added to
 * `problems`.
 */
export function underOneRule(
  images: LesionImage[],
  { labels, lesionThreshold }: LesionRule,
  problems: Problems,
): LesionImage[] {
  if (labels && lesionThreshold !== undefined)
    throw optionError(
      'labels',
      'give either this, for images of labels, or --lesion-threshold, for maps of probability.',
    );
  if (labels) return withChosenLabels(images, labels, problems);
  const labelled = new Set(images.filter(({ warnings }) => warnings.includes(SEVERAL_LABELS)));
  const remedy = `The labels found are ${listLabels([...labelled])}. Choose those that are lesion with --labels.`;
  for (const { name, grid, lesions } of labelled)
    if (lesions.some((runs) => millilitres(grid, volumeOf(runs)) > LARGEST_MILLILITRES))
      problems.add(
        fileError(
          name,
          `its labels together cover more than a hemisphere, so it seems to be a segmentation of the whole brain. ${remedy}`,
        ),
      );
  const withRemedy = (warning: string): string => {
    if (warning === SEVERAL_LABELS) return `${warning} ${remedy}`;
    return isCutWarning(warning) ? `${warning} --lesion-threshold sets another level.` : warning;
  };
  return cutAlike(images).map((image) => ({
    ...image,
    warnings: image.warnings.map(withRemedy),
  }));
}

function withChosenLabels(images: LesionImage[], chosen: number[], problems: Problems): LesionImage[] {
  for (const { name } of images.filter(({ warnings }) => warnings.includes(NOT_LABELS)))
    problems.add(
      fileError(
        name,
        '--labels needs whole numbers, and this image holds fractions. Resample labels by the nearest neighbour, or cut a map of probability with --lesion-threshold.',
      ),
    );
  const found = labelsIn(images);
  const absent = chosen.filter((label) => !found.includes(label));
  if (absent.length === 0 || found.length === 0) return images;
  const finding = `has the label ${absent.join(' or ')}. The labels found are ${listLabels(images)}.`;
  if (absent.length === chosen.length) problems.add(optionError('labels', `no image ${finding}`));
  return images.map((image) => ({ ...image, warnings: [...image.warnings, `None of the images ${finding}`] }));
}

/** If all lesions are identical, there is nothing to compare. */
export function refuseUniformLesions(lesions: Runs[]): void {
  const [first] = lesions;
  if (!lesions.every((runs) => runs.length === first.length && runs.every((bound, i) => bound === first[i]))) return;
  const all = lesions.length === 1 ? 'The lesion is' : `All ${count(lesions.length)} lesions are`;
  if (first.length === 0)
    throw new InputError({
      field: 'lesions',
      message: `${all} empty: no voxel counts as lesion. Check that the masks were saved with the drawing in them. For maps of probability, give a lower --lesion-threshold.`,
    });
  if (lesions.length > 1)
    throw new InputError({
      field: 'lesions',
      message: `${all} identical, so no patients can be compared. Check that these are the lesions, and not copies of one file or of a brain mask. If they hold several labels, choose those that are lesion with --labels.`,
    });
}
