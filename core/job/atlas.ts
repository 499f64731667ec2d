import { fileError } from '../errors.ts';
import type { Files } from '../files/files.ts';
import { atlasRuns, atlasSideWarnings, type AtlasRuns } from '../image/atlas-runs.ts';
import type { Grid } from '../image/grid.ts';
import { correctedLabels, knownAtlas, type KnownAtlas } from '../image/known-atlases.ts';
import { readHeader, readVolume } from '../image/read.ts';
import { unnamedRegion } from '../image/templates.ts';
import { textureOf } from '../image/texture.ts';
import { readLabelFile } from '../table/labels.ts';
import { count, listSome } from '../text.ts';

const FOR_PROBABILITIES = 'If it holds probabilities, test it with "voxelburst regions --tracts".';
const MOST_REGIONS = 100_000;

/** An image of region numbers, with the names of its regions. */
export interface NamedAtlas {
  grid: Grid;
  values: ArrayLike<number>;
  runs: AtlasRuns;
  longNames?: Record<string, string>;
  /** Any warning of swapped sides comes first. */
  warnings: string[];
  /** Set for a standard atlas about which more is known. */
  known?: KnownAtlas;
}

/** The regions that can be tested: all but the ventricles of a standard atlas. */
export async function readAtlas(files: Files, image: string, labelFile?: string): Promise<NamedAtlas> {
  const atlas = await readWholeAtlas(files, image, labelFile);
  const { known } = atlas;
  return known ? restricted(atlas, (label) => !known.ventricles.includes(label)) : atlas;
}

/** The regions of an extra atlas that are tested after those of the first. */
export async function readExtraAtlas(files: Files, image: string, labelFile?: string): Promise<NamedAtlas> {
  const atlas = await readAtlas(files, image, labelFile);
  const tested = atlas.known?.testedAsExtra;
  return tested ? restricted(atlas, (label) => tested.includes(label)) : atlas;
}

/** For a known atlas, whose labels fit in a byte. */
function restricted(atlas: NamedAtlas, keeps: (label: number) => boolean): NamedAtlas {
  const {
    grid,
    runs: { names },
  } = atlas;
  const kept = new Uint8Array(256).map((_, label) => (keeps(label) ? label : 0));
  const values = new Uint8Array(atlas.values);
  for (let voxel = 0; voxel < values.length; voxel++) values[voxel] = kept[values[voxel]];
  return { ...atlas, values, runs: atlasRuns(grid, values, (label) => names[label]) };
}

/** Every region, for naming the voxels. */
export async function readWholeAtlas(files: Files, image: string, labelFile?: string): Promise<NamedAtlas> {
  const { volumes } = await readHeader(files, image);
  if (volumes > 1)
    throw fileError(image, `it holds ${count(volumes)} volumes, but an atlas is one 3D image. ${FOR_PROBABILITIES}`);
  const { grid, values } = await readVolume(files, image);
  const regions = regionsIn(image, values);
  const warnings: string[] = [];
  const known = knownAtlas(grid, values);
  const numbered = regions.every((label, index) => label === index + 1) ? regions.length : undefined;
  let labelled = labelFile
    ? await readLabelFile(files, labelFile, (warning) => warnings.push(warning), numbered)
    : undefined;
  if (known && labelled) labelled = correctedLabels(known, labelled);
  const labels = labelled?.names;
  if (textureOf(grid, values) === 'graded')
    warnings.unshift(
      `${image} looks like a map of probability, not an atlas, and each of its ${count(regions.length)} values has been taken as a region. ${FOR_PROBABILITIES}`,
    );
  const unnamed = regions.filter((label) => labels && !labels.has(label));
  if (unnamed.length)
    warnings.push(
      `${labelFile} has no name for the value ${listSome(unnamed.map(String))} of ${image}. Check that the two belong together, and count from the same number.`,
    );
  const runs = atlasRuns(grid, values, (label) => labels?.get(label) ?? unnamedRegion(image, label));
  return {
    grid,
    values,
    runs,
    longNames: labelled?.longNames,
    warnings: [...atlasSideWarnings(image, runs), ...warnings],
    known,
  };
}

function regionsIn(image: string, values: ArrayLike<number>): number[] {
  const regions = new Set<number>();
  for (let i = 0, last = NaN; i < values.length; last = values[i++]) {
    if (values[i] === last) continue;
    if (Math.abs(values[i] - Math.round(values[i])) > 1e-3)
      throw fileError(
        image,
        `an atlas holds whole region numbers, and this holds fractions. Resample it by nearest neighbour. ${FOR_PROBABILITIES}`,
      );
    if (regions.size < MOST_REGIONS) regions.add(Math.round(values[i]));
  }
  return [...regions].filter(Boolean).sort((a, b) => a - b);
}
