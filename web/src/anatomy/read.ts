import { readVolume, type Volume } from '../../../core/image/read.ts';
import { greysOf, type Underlay } from '../../../core/image/underlay.ts';
import { readWholeAtlas, type NamedAtlas } from '../../../core/job/atlas.ts';
import { filesOf, sourceOf, type Source } from '../setup/intake.ts';

export { readLesions } from '../../../core/cohort/lesion.ts';
export { readHeader } from '../../../core/image/read.ts';

export const volumeOf = (bytes: Uint8Array<ArrayBuffer>): Promise<Volume> =>
  readVolume(filesOf([sourceOf('image.nii', new Blob([bytes]))]), 'image.nii');

export async function underlayIn(sources: Source[], name: string): Promise<Underlay> {
  const { grid, values } = await readVolume(filesOf(sources), name);
  return { grid, greys: greysOf(values) };
}

/** The sources are an image, and perhaps its labels. */
export const atlasIn = (sources: Source[]): Promise<NamedAtlas> =>
  readWholeAtlas(filesOf(sources), sources[0].name, sources[1]?.name);
