import { fileError } from '../errors.ts';
import type { Files } from '../files/files.ts';
import { alignmentOf, voxelMap } from './align.ts';
import { otherGridMessage, voxelCount } from './grid.ts';
import type { Header } from './header.ts';
import { streamImage } from './read.ts';
import type { Region } from './write.ts';

/** Streams a 4D image, and hands over each volume's values at the voxels of a region. The array is reused. */
export function streamSeries(
  files: Files,
  name: string,
  { grid, voxels }: Region,
  whose: string,
  visit: (values: Float64Array, volume: number) => void,
  outside = 0,
): Promise<Header> {
  return streamImage(files, name, ({ grid: own, slope, intercept }) => {
    const order = alignmentOf(grid, own);
    if (!order) throw fileError(name, otherGridMessage(own, grid, whose));
    const stored = order.unchanged ? voxels : voxels.map(voxelMap(grid, own, order));
    // Outside the image's box, −1 wraps round to a voxel that is never reached, and the value stays `outside`.
    const places = voxels.map((_, place) => place);
    if (!order.unchanged) places.sort((a, b) => stored[a] - stored[b]);
    const values = new Float64Array(voxels.length).fill(outside);
    let next = 0;
    return ({ volume, start, values: piece }) => {
      const end = start + piece.length;
      for (; next < places.length && stored[places[next]] < end; next++)
        values[places[next]] = piece[stored[places[next]] - start] * slope + intercept;
      if (end < voxelCount(own)) return;
      next = 0;
      visit(values, volume);
    };
  });
}
