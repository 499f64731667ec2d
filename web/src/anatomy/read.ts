import { atlasRuns, type AtlasRuns } from '../../../core/image/atlas-runs.ts';
import { readVolume, type Volume } from '../../../core/image/read.ts';
import { unnamedRegion } from '../../../core/image/templates.ts';
import { greysOf, type Underlay } from '../../../core/image/underlay.ts';
import { readLabels } from '../../../core/table/labels.ts';
import { filesOf, sourceOf, type Source } from '../setup/intake.ts';

export { readLesions } from '../../../core/cohort/lesion.ts';
export { readHeader } from '../../../core/image/read.ts';

export const volumeOf = (bytes: Uint8Array<ArrayBuffer>): Promise<Volume> =>
  readVolume(filesOf([sourceOf('image.nii', new Blob([bytes]))]), 'image.nii');

export async function underlayIn(sources: Source[], name: string): Promise<Underlay> {
  const { grid, values } = await readVolume(filesOf(sources), name);
  return { grid, greys: greysOf(values) };
}

/** From an image, and perhaps its labels. */
export async function atlasIn(sources: Source[]): Promise<AtlasRuns> {
  const [files, [image, labels]] = [filesOf(sources), sources];
  const { grid, values } = await readVolume(files, image.name);
  const names = labels && (await readLabels(files, labels.name, () => {}));
  return atlasRuns(grid, values, (label) => names?.get(label) ?? unnamedRegion(image.name, label));
}
