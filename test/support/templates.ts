import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { csv, generator, times } from './cohort.ts';
import { SHARED } from './needs.ts';
import { coordinates, nifti } from './nifti.ts';

export const published = (name) =>
  readFileSync(
    ['templates', 'tractography', 'more-atlases'].map((folder) => join(SHARED, folder, name)).find(existsSync),
  );

/** Stands in for the templates' address. `mode` is 'good', 'altered' or 'down'. */
export async function templateSource() {
  const source = { mode: 'good', asked: [], url: '', close: () => server.close().closeAllConnections() };
  const server = createServer((request, response) => {
    source.asked.push(basename(request.url));
    if (source.mode === 'down') return request.socket.destroy();
    const bytes = published(basename(request.url));
    if (source.mode === 'altered') bytes[100] ^= 1;
    response.writeHead(200, { 'access-control-allow-origin': '*', 'cache-control': 'no-store' }).end(bytes);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return Object.assign(source, { url: `http://127.0.0.1:${server.address().port}` });
}

/**
 * Sixteen patients in MNI's box at 4 mm, or in that box moved by `shift` mm. The odd ones have a low score and six
 * voxels of the left putamen lesioned, about (-26, 2, 2). All have a row of voxels in the left parietal lobe.
 */
export function putamenStudy({ shift = 0, flipped = -1, at = [16, 31, 18] } = {}) {
  const [shape, random] = [[46, 55, 46], generator(5)];
  const affine = [
    [4, 0, 0, -90],
    [0, 4, 0, -126 + shift],
    [0, 0, 4, -72],
  ];
  const lesion = (s) =>
    times(46 * 55 * 46, (voxel) => {
      const [across, j, k] = coordinates(shape, voxel);
      const i = s === flipped ? 45 - across : across;
      const putamen = i === at[0] && j >= at[1] && j <= at[1] + 2 && k >= at[2] && k <= at[2] + 1;
      return Number(
        (s % 2 === 1 && putamen) || (i === 14 && k === 26 && j >= 12 && j <= 12 + s - 6 * (s % 2) * (s > 6)),
      );
    });
  const scores = times(16, (s) => Number((random.normal() - 30 * (s % 2)).toFixed(3)));
  return {
    scores,
    brain: nifti(
      shape,
      times(46 * 55 * 46, (voxel) => 100 * Number(coordinates(shape, voxel).every((index) => index > 5 && index < 40))),
      { affine },
    ),
    images: Object.fromEntries(times(16, (s) => [`p${s}.nii`, nifti(shape, lesion(s), { affine })])),
    table: { 'scores.csv': csv([['id', 'y'], ...scores.map((score, s) => [`p${s}`, score])]) },
  };
}

/** The same, 24 mm further back, in the left internal capsule. */
export const capsuleStudy = () => putamenStudy({ shift: -24 });

/** The same, with the six voxels in the left side of the pons, about (-6, -22, -30). */
export const ponsStudy = () => putamenStudy({ at: [21, 25, 10] });

/** MRIcron's JHU atlas as published, as packed again, and at 2 mm, which is every other voxel of it. */
export function jhuFiles() {
  const fine = published('JHU-WhiteMatter-labels-1mm.nii.gz');
  const voxels = gunzipSync(fine).subarray(-182 * 218 * 182);
  const shape = [91, 109, 91];
  const coarse = times(91 * 109 * 91, (voxel) => {
    const [i, j, k] = coordinates(shape, voxel);
    return voxels[2 * (i + 182 * (j + 218 * k))];
  });
  const affine = [
    [2, 0, 0, -90],
    [0, 2, 0, -126],
    [0, 0, 2, -72],
  ];
  return {
    published: fine,
    repacked: gzipSync(gunzipSync(fine)),
    coarse: nifti(shape, coarse, { type: 'uint8', affine, gzip: true }),
  };
}
