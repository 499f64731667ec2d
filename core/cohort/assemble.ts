import { commonest, countBelow, range } from '../arrays.ts';
import { fileError, InputError, optionError, Problems } from '../errors.ts';
import { alignmentOf, enlarged, latticeAlignment, mirrored, type Alignment } from '../image/align.ts';
import { describeGrid, voxelCount, type Grid } from '../image/grid.ts';
import { sidesAreKnown, whyNotStandard } from '../image/space.ts';
import { LIMITS } from '../limits.ts';
import { listSome, percent } from '../text.ts';
import { shareOnLeft } from './hemispheres.ts';
import type { LesionImage } from './lesion.ts';
import type { Subject } from './match.ts';
import { outsideBrainWarnings, shareOutsideBrain } from './outside-brain.ts';
import { alignRuns, leftShare, volumeOf, type Runs } from './runs.ts';
import { notStandardSentence, refuseNativeSpace, REGISTER, spaceWarnings, strayGridMessage } from './spaces.ts';
import { imageWarnings, lesionWarnings } from './warnings.ts';

export type Side = 'left' | 'right';

/** Every subject's lesion on one grid. */
export interface Cohort {
  grid: Grid;
  lesions: Runs[];
  /** The voxels that the user's mask allows. */
  searched?: Runs;
  /** The ids of the subjects whose lesions were mirrored, if mirroring was asked for. */
  mirrored?: string[];
  /** The share of each lesion that lies outside the brain; undefined where the grid is not in a standard space. */
  outsideBrain?: (number | undefined)[];
  /** The share of each lesion in the left hemisphere, before any mirroring; undefined where the sides are not known. */
  leftShares?: number[];
  warnings: string[];
}

/** A lesion on its own grid. */
export interface Placed {
  grid: Grid;
  runs: Runs;
}

type Warn = (message: string) => void;

/**
 * Brings the subjects' lesions, and the mask, onto the grid that most of them have. That grid is enlarged if a lesion
 * would not fit.
 */
export function assembleCohort(
  subjects: Subject[],
  images: Map<string, LesionImage>,
  maskName?: string,
  side?: Side,
): Cohort {
  const imageOf = (name: string): LesionImage => images.get(name) as LesionImage;
  const used = [...new Set(subjects.map((subject) => subject.image))].map(imageOf);
  const usual = commonest(used, (image) => describeGrid(image.grid))[0].grid;
  refuseNativeSpace(used, usual);
  const warnings = [
    ...spaceWarnings(usual),
    ...imageWarnings(maskName === undefined ? used : [...used, imageOf(maskName)]),
  ];
  const warn: Warn = (message) => void warnings.push(message);
  const problems = new Problems();
  const take = (name: string, volume?: number): Placed | undefined =>
    problems.attempt(() => checked(imageOf(name), volume, usual));
  const own = subjects.map(({ image, volume }) => take(image, volume)) as Placed[];
  const mask = maskName === undefined ? undefined : take(maskName);
  subjects.forEach((subject, s) => own[s] && problems.attempt(() => checkInversion(subject, own[s], usual, warn)));
  problems.throwIfAny();
  warnOfShifts(used, usual, warn);

  const ids = subjects.map((subject) => subject.id);
  const outsideBrain = own.map(({ runs, grid }) => (whyNotStandard(usual) ? undefined : shareOutsideBrain(runs, grid)));
  const leftShares = sidesAreKnown(usual) ? own.map(({ runs, grid }) => shareOnLeft(runs, grid)) : undefined;
  const flipped = side ? flipOnto(side, own, usual, ids, warn) : undefined;
  const { grid, lesions } = onOneGrid(own, usual);
  const searched = mask && moved(mask, grid);
  warnings.push(...outsideBrainWarnings(ids, outsideBrain), ...lesionWarnings(ids, lesions, grid));
  return { grid, lesions, searched, mirrored: flipped, outsideBrain, leftShares, warnings };
}

function checked({ name, grid, lesions }: LesionImage, volume: number | undefined, usual: Grid): Placed {
  if (!alignmentOf(grid, usual)) throw fileError(name, strayGridMessage(grid, usual));
  if (volume === undefined && lesions.length > 1)
    throw fileError(
      name,
      `it holds ${lesions.length} volumes. Give one 3D image a subject, or one 4D stack of all subjects.`,
    );
  return { grid, runs: lesions[volume ?? 0] };
}

const moved = ({ grid, runs }: Placed, to: Grid): Runs =>
  alignRuns(runs, grid, to, latticeAlignment(grid, to) as Alignment);

function onOneGrid(own: Placed[], usual: Grid): Pick<Cohort, 'grid' | 'lesions'> {
  const lesions = own.map((lesion) => moved(lesion, usual));
  const cut = own.filter(({ runs }, s) => volumeOf(lesions[s]) < volumeOf(runs));
  if (cut.length === 0) return { grid: usual, lesions };
  const grid = enlarged(
    usual,
    cut.map((lesion) => latticeAlignment(lesion.grid, usual) as Alignment),
  );
  if (voxelCount(grid) > LIMITS.voxels)
    throw new InputError(
      `Together the lesions need ${grid.shape.join('×')} voxels, past the limit of 512³. Check that they share one space.`,
    );
  return { grid, lesions: own.map((lesion) => moved(lesion, grid)) };
}

/**
 * Padding or cropping changes the size of a box. A box of the same size in another position may have a wrong origin in
 * its header.
 */
function warnOfShifts(images: LesionImage[], usual: Grid, warn: Warn): void {
  const shifted = images.filter(
    ({ grid }) => !alignmentOf(grid, usual)?.sameBox && voxelCount(grid) === voxelCount(usual),
  );
  if (shifted.length)
    warn(
      `${listSome(
        shifted.map(({ name }) => name),
        5,
      )}: The box has the size of the others but another origin, and is placed as its header says. Check that in a viewer.`,
    );
}

/**
 * Detects an inverted mask, which ANTs and SPM use for registration. A real lesion never reaches the corners of its
 * image.
 */
export function checkInversion({ id, image, volume }: Subject, { grid, runs }: Placed, usual: Grid, warn: Warn): void {
  const share = volumeOf(runs) / voxelCount(grid);
  if (volumeOf(runs) <= Math.max(voxelCount(grid), voxelCount(usual)) / 2) return;
  const [nx, ny, nz] = grid.shape;
  const corners = range(8)
    .map((c) => (c & 1) * (nx - 1) + nx * (((c >> 1) & 1) * (ny - 1) + ny * (c >> 2) * (nz - 1)))
    .filter((voxel) => countBelow(runs, voxel + 1) % 2 === 1).length;
  if (corners < 7) return;
  const finding = `the mask${volume === undefined ? '' : ` of ${id} (volume ${volume + 1})`} fills ${percent(share)} of the image, corners included, so it seems to be 1 outside the lesion`;
  if (corners === 8 && share > 0.8 && share < 1)
    throw fileError(image, `${finding}. Invert it, as with fslmaths -binv.`);
  warn(`${image}: ${finding}. Check it in a viewer.`);
}

/** Mirrors, in place, the lesions that lie mostly on the other side, and returns their ids. */
function flipOnto(side: Side, lesions: Placed[], usual: Grid, ids: string[], warn: Warn): string[] {
  const why = whyNotStandard(usual);
  if (why)
    throw optionError(
      'mirror',
      `the midline is not known. ${notStandardSentence(why)} Leave --mirror out, or register the lesions. ${REGISTER}`,
    );
  const elsewhere = lesions.map(({ runs, grid }) => Math.abs(Number(side === 'left') - leftShare(runs, grid)));
  const flipped = [...ids.keys()].filter((s) => elsewhere[s] > 0.5);
  let exact = true;
  for (const s of flipped) {
    const image = mirrored(lesions[s].grid);
    if (!latticeAlignment(image.grid, lesions[s].grid))
      throw optionError(
        'mirror',
        'the grid is tilted against the midline, so its voxels have no mirror images. Resample the lesions to a standard space.',
      );
    exact &&= image.exact;
    lesions[s] = { ...lesions[s], grid: image.grid };
  }
  if (!exact)
    warn(
      'The voxels do not lie evenly about x = 0, so each flipped one is put in the nearest, less than half a voxel away.',
    );
  const bilateral = ids.filter((_, s) => Math.abs(elsewhere[s] - 0.5) < 0.3);
  if (bilateral.length)
    warn(
      `${listSome(bilateral)}: The lesion lies in both hemispheres. It is flipped whole, and only if its larger part is not on the ${side}.`,
    );
  return flipped.map((s) => ids[s]);
}
