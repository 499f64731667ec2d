// One printed page for each patient: the lesion on slices and on the surface, and what it damages.
import { countBelow } from '../arrays.ts';
import type { Placed } from '../cohort/assemble.ts';
import type { LesionFacts } from '../cohort/patient-table.ts';
import { voxelsOf } from '../cohort/runs.ts';
import { isInBrain } from '../image/brain-outline.ts';
import { voxelCount, type Grid } from '../image/grid.ts';
import { sidesAreKnown } from '../image/space.ts';
import type { Underlay } from '../image/underlay.ts';
import type { Region } from '../image/write.ts';
import { montage } from '../report/montage.ts';
import type { Namer } from '../report/namer.ts';
import { figure, paragraph, section, sideBySide, table, type Block, type Content } from '../report/page.ts';
import type { Colouring } from '../report/paint.ts';
import { chooseSlices } from '../report/slices.ts';
import { hasSurface, SURFACE_DEPTH, surfaceFigure } from '../report/surface.ts';
import { capitalised, count, fixed, percent, plural, shortened, significant } from '../text.ts';
import type { Damaged } from './lesion-damage.ts';

export const RESEARCH_SOFTWARE =
  'This is research software, not a medical device. Its measures must not be the basis of a clinical decision.';

const AXIAL_SLICES = 5;
/** A table of this many lines fits a page of A4 or Letter. A name that is longer than LINE takes two lines. */
const MOST_LINES = 16;
const LINE = 40;
/** The pages stop at this size, so that a report with its tables stays under 20 MB. */
const MOST_BYTES = 14e6;
const LESION: Colouring = { categories: [{ colour: [235, 55, 25] }] };

export interface DescribedPatient extends LesionFacts, Placed {
  regions?: Damaged[];
  bundles?: Damaged[];
  /** What the page says first, such as a prediction. */
  opening?: Content;
}

/** For example, "24.1 ml, in the left hemisphere". */
export function volumeAndSide({ millilitres, side }: LesionFacts): string {
  const where = side === 'both' ? ', in both hemispheres' : side ? `, in the ${side} hemisphere` : '';
  return `${significant(millilitres)} ml${where}`;
}

export const shareCell = (share: number): string =>
  share > 0 && share <= 0.001 ? '≤ 0.1%' : `${fixed(100 * share, 1)}%`;

/** The outline of a standard brain, at 2 mm. */
function brainSilhouette(): Underlay {
  const grid: Grid = {
    shape: [91, 109, 91],
    affine: [
      [2, 0, 0, -90],
      [0, 2, 0, -126],
      [0, 0, 2, -72],
    ],
    space: 4,
  };
  const greys = new Uint8Array(voxelCount(grid));
  for (let k = 0, voxel = 0; k < 91; k++)
    for (let j = 0; j < 109; j++)
      for (let i = 0; i < 91; i++, voxel++) if (isInBrain(2 * i - 90, 2 * j - 126, 2 * k - 72)) greys[voxel] = 110;
  return { grid, greys };
}

/** Without anatomy, a lesion is drawn on the outline of a standard brain; in another space, on its image's box. */
export const plainBackground = (grid: Grid): Underlay =>
  sidesAreKnown(grid) ? brainSilhouette() : { grid, greys: new Uint8Array(voxelCount(grid)).fill(70) };

/** The index of a voxel in the middle of a lesion: on its middle slice, in the middle row there, halfway along it. */
function middleOf({ grid: { shape }, voxels }: Region): number {
  let middle = voxels.length >> 1;
  for (const size of [shape[0] * shape[1], shape[0]]) {
    const first = voxels[middle] - (voxels[middle] % size);
    middle = (countBelow(voxels, first) + countBelow(voxels, first + size)) >> 1;
  }
  return middle;
}

function pictures({ id, grid, runs }: DescribedPatient, anatomy: Underlay | undefined): Content {
  const region = { grid, voxels: voxelsOf(runs) };
  const ones = new Uint8Array(region.voxels.length).fill(1);
  const slices = chooseSlices(region, anatomy ?? plainBackground(grid), () => true, middleOf(region), AXIAL_SLICES);
  const background = anatomy ? '' : sidesAreKnown(grid) ? ', on the outline of a standard brain' : ', without anatomy';
  const onSurface = surfaceFigure(`The lesion of ${id} on the surface`, anatomy, region, ones, LESION, {
    caption: 'The lesion on the surface.',
    name: `surface of ${id}`,
    compact: true,
  });
  return [
    figure(
      'lesion-slices',
      montage(`The lesion of ${id}`, slices, region, ones, LESION, AXIAL_SLICES + 1),
      `The lesion in red${background}. Positions are in mm.`,
      `slices of ${id}`,
    ),
    onSurface ??
      (hasSurface(anatomy, grid) &&
        paragraph(
          `The lesion does not show on the surface, where colour is taken from up to ${SURFACE_DEPTH} mm deep.`,
        )),
  ];
}

function damageTable(header: string[], damaged: Damaged[], { plain }: Namer): Block {
  const rows: string[][] = [];
  let lines = 0;
  for (const { name, share, millilitres } of damaged) {
    const words = shortened(capitalised(plain(name)), 2 * LINE);
    if ((lines += words.length > LINE ? 2 : 1) > MOST_LINES) break;
    rows.push([words, shareCell(share), millilitres && millilitres <= 0.01 ? '≤ 0.01' : fixed(millilitres)]);
  }
  if (damaged.length > rows.length) rows.push([`and ${count(damaged.length - rows.length)} more`, '', '']);
  return table([header, ...rows.map((row) => row.slice(0, header.length))]);
}

function sentencesOn(patient: DescribedPatient): string {
  const { runs, side, outsideBrain, regions, bundles } = patient;
  if (runs.length === 0) return 'The lesion is empty. Check the image.';
  const damage = [
    regions && `reaches ${plural(regions.length, 'region')} of the atlas`,
    bundles && `cuts streamlines of ${plural(bundles.length, 'bundle')}`,
  ].filter(Boolean);
  return [
    `The lesion has a volume of ${volumeAndSide(patient)}.`,
    !side && 'Its side is not known.',
    damage.length > 0 && `It ${damage.join(', and ')}.`,
    outsideBrain && outsideBrain >= 0.01 && `Of its volume, ${percent(outsideBrain)} lies outside a standard brain.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function patientPage(patient: DescribedPatient, anatomy: Underlay | undefined, namer: Namer, caution: string): Block {
  const { id, runs, regions = [], bundles = [], opening } = patient;
  const page = section(
    `Patient ${id}`,
    opening,
    paragraph(sentencesOn(patient)),
    runs.length > 0 && pictures(patient, anatomy),
    regions.length + bundles.length > 0 &&
      sideBySide(
        regions.length > 0 && damageTable(['Region', 'Damaged', 'ml'], regions, namer),
        bundles.length > 0 && damageTable(['Bundle', 'Cut'], bundles, namer),
      ),
    paragraph(
      bundles.length > 0 ? "The bundles are those of a reference tractogram, and not the patient's own. " : '',
      caution,
    ),
  );
  return Object.assign(page, { ownPage: true });
}

/** The pages of the first patients, as many as a report has room for. */
export function patientPages(
  patients: DescribedPatient[],
  anatomy: Underlay | undefined,
  namer: Namer,
  caution = RESEARCH_SOFTWARE,
): Block[] {
  const pages: Block[] = [];
  let bytes = 0;
  for (const patient of patients) {
    const page = patientPage(patient, anatomy, namer, caution);
    if ((bytes += JSON.stringify(page, ['blocks', 'svg']).length) > MOST_BYTES) break;
    pages.push(page);
  }
  return pages;
}
