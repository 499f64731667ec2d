import { fileError } from '../errors.ts';
import type { Files } from '../files/files.ts';
import { atlasRuns, atlasSideWarnings, type AtlasRuns } from '../image/atlas-runs.ts';
import { readHeader, readVolume, type Volume } from '../image/read.ts';
import { unnamedRegion } from '../image/templates.ts';
import { textureOf } from '../image/texture.ts';
import { readLabelFile } from '../table/labels.ts';
import { count, listSome } from '../text.ts';

const FOR_PROBABILITIES = 'If it holds probabilities, test it with "voxelburst regions --tracts".';
const MOST_REGIONS = 100_000;

/** An image of region numbers with its names, and what is doubtful about the two: swapped sides first. */
export interface NamedAtlas extends Pick<Volume, 'grid' | 'values'> {
  runs: AtlasRuns;
  longNames?: Record<string, string>;
  warnings: string[];
}

export async function readAtlas(files: Files, image: string, labelFile?: string): Promise<NamedAtlas> {
  const { volumes } = await readHeader(files, image);
  if (volumes > 1)
    throw fileError(image, `it holds ${count(volumes)} volumes, but an atlas is one 3D image. ${FOR_PROBABILITIES}`);
  const { grid, values } = await readVolume(files, image);
  const regions = regionsIn(image, values);
  const warnings: string[] = [];
  const labelled = labelFile ? await readLabelFile(files, labelFile, (warning) => warnings.push(warning)) : undefined;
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
