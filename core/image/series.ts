import { fileError } from '../errors.ts';
import type { Files } from '../files/files.ts';
import { alignmentOf, voxelMap } from './align.ts';
import { otherGridMessage, voxelCount } from './grid.ts';
import type { Header } from './header.ts';
import { streamImage } from './read.ts';
import type { Region } from './write.ts';

/** Streams a 4D image, and hands over each volume's values at the voxels of a region. `values` is reused for each. */
export function streamSeries(
  files: Files,
  name: string,
  { grid, voxels }: Region,
  whose: string,
  visit: (values: Float64Array, volume: number) => void,
  outside = 0,
  values = new Float64Array(voxels.length),
): Promise<Header> {
  return streamImage(files, name, ({ grid: own, slope, intercept }) => {
    const order = alignmentOf(grid, own);
    if (!order) throw fileError(name, otherGridMessage(own, grid, whose));
    const { stored, indices } = order.unchanged
      ? { stored: voxels, indices: undefined }
      : inStoredOrder(voxels.map(voxelMap(grid, own, order)));
    // Outside the image's box, −1 wraps round to a voxel that is never reached, and the value stays `outside`.
    if (indices) values.fill(outside);
    const isCopy = !indices && voxels.length === voxelCount(own) && slope === 1 && intercept === 0;
    let next = 0;
    return ({ volume, start, values: piece }) => {
      const end = start + piece.length;
      if (isCopy) values.set(piece, start);
      else
        for (; next < stored.length && stored[next] < end; next++)
          values[indices ? indices[next] : next] = piece[stored[next] - start] * slope + intercept;
      if (end < voxelCount(own)) return;
      next = 0;
      visit(values, volume);
    };
  });
}

function inStoredOrder(unsorted: Uint32Array): Record<'stored' | 'indices', Uint32Array> {
  const indices = unsorted.map((_, index) => index).sort((a, b) => unsorted[a] - unsorted[b]);
  return { indices, stored: indices.map((index) => unsorted[index]) };
}
