import { appendFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { range } from '../core/arrays.ts';
import { ellipsoid } from '../core/example/brain.ts';
import { positionOf, voxelCount } from '../core/image/grid.ts';
import { writeVolume } from '../core/image/write.ts';
import { Random } from '../core/random.ts';
import { count, fixed } from '../core/text.ts';
import { isInBrain, MNI_2MM } from './brain.ts';
import { fastest, printTable, run, scratch, secondsOf, voxelburst } from './harness.ts';
import { gaussianFields } from './validation/fields.ts';

const VOLUMES = 1000;

export async function fmri(): Promise<void> {
  const random = new Random(1);
  const noise = gaussianFields(MNI_2MM.shape, [3, 3, 3], random);
  const positions = range(voxelCount(MNI_2MM)).map((voxel) => positionOf(MNI_2MM, voxel));
  const inBrain = positions.map(isInBrain);
  const image = (value: (voxel: number) => number): Uint8Array =>
    writeVolume(
      MNI_2MM,
      Float32Array.from(inBrain, (is, voxel) => (is ? value(voxel) : 0)),
      { description: '' },
    );
  const field = noise();
  const t = (voxel: number): number =>
    field[voxel] + 7 * Math.exp(-(ellipsoid(positions[voxel], [-45, -20, 40], [22, 22, 22]) ** 2));
  const folder = scratch([
    { name: 't.nii.gz', bytes: image(t) },
    { name: 'effect.nii.gz', bytes: image((voxel) => 0.2 * t(voxel)) },
    { name: 'se.nii.gz', bytes: image(() => 0.2 + 0.01 * random.uniform()) },
  ]);
  const [map, effect, se, series, mixing, design] = [
    't.nii.gz',
    'effect.nii.gz',
    'se.nii.gz',
    'series.nii.gz',
    'mixing.txt',
    'design.txt',
  ].map((name) => join(folder, name));
  const prior = ['--mu', '0.73', '--tau', '0.21'];

  const empty = fastest(7, () => run(process.execPath, ['dist/voxelburst.js', '--version']).seconds);
  const row = (inputs: string[], ...args: string[]): string[] => {
    const runs = range(7).map(() => voxelburst(...args));
    const seconds = Math.min(...runs.map((one) => one.seconds));
    const outputs = readdirSync(runs[0].out)
      .filter((name) => name.endsWith('.gz'))
      .map((name) => gunzipSync(readFileSync(join(runs[0].out, name))));
    const files = fastest(5, () =>
      secondsOf(() => {
        for (const input of inputs) gunzipSync(readFileSync(input));
        for (const bytes of outputs) writeFileSync(join(folder, 'written.gz'), gzipSync(bytes));
      }),
    );
    return [args[0], fixed(seconds), fixed(empty), fixed(files), fixed(seconds / (empty + files))];
  };
  printTable(
    `A 2 mm whole-brain map of ${count(inBrain.filter(Boolean).length)} voxels; its files are read and written by Node's zlib at the default level`,
    ['Command', 'Seconds', 'Empty run', 'Its files', 'Ratio to their sum'],
    [
      row([map], 'threshold', map, '--stat', 't', '--df', '40', '--fwhm', '6'),
      row([effect, se], 'layers', '--effect', effect, '--se', se, '--df', '40', ...prior),
    ],
  );

  // Ten distinct volumes, each a gzip member, in random order.
  const volumes = await Promise.all(
    range(10)
      .map(noise)
      .map(async (values) => gunzipSync(image((voxel) => 1000 + 10 * values[voxel]))),
  );
  const header = Buffer.from(volumes[0].subarray(0, 352));
  header.writeInt16LE(4, 40);
  header.writeInt16LE(VOLUMES, 48);
  writeFileSync(series, gzipSync(header));
  const members = volumes.map((bytes) => gzipSync(bytes.subarray(352), { level: 1 }));
  for (let volume = 0; volume < VOLUMES; volume++) appendFileSync(series, members[random.below(10)]);
  writeFileSync(
    mixing,
    range(VOLUMES)
      .map((volume) =>
        range(30)
          .map((k) => random.normal() + (k ? 0 : 3 * (volume % 2)))
          .join(' '),
      )
      .join('\n'),
  );
  writeFileSync(
    design,
    range(VOLUMES)
      .map((volume) => volume % 2)
      .join('\n'),
  );
  const streamed = {
    'threshold --residuals': voxelburst('threshold', map, '--stat', 'z', '--residuals', series),
    'layers --bold, 30 components': voxelburst(
      'layers',
      '--bold',
      series,
      '--mixing',
      mixing,
      '--design',
      design,
      ...prior,
    ),
  };
  printTable(
    '1,000 volumes at 2 mm (3.6 GB unpacked)',
    ['Command', 'Seconds', 'Peak MB'],
    Object.entries(streamed).map(([name, { seconds, megabytes }]) => [name, fixed(seconds, 1), count(megabytes)]),
  );
}
