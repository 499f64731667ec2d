import { readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { lesionEngine } from '../core/permute/lesion-engine.ts';
import { criticalValue } from '../core/stats/distributions.ts';
import { count, significant } from '../core/text.ts';
import { fastest, MOSS, MOSS_FLAGS, printTable, run, scratch, voxelburst } from './harness.ts';
import { mossDesign } from './kernels.ts';
import { timerOf } from './race.ts';

export const MRCLUSTERSTATS = '/usr/bin/mrclusterstats';
const SHUFFLES = [2, 12];

const largestIn = (image: string): number => Number(run('mrstats', [image, '-output', 'max', '-quiet']).stdout);

/** MRtrix regresses each voxel on the score and the covariates, which gives the same t. Its time is that of ten more shuffles. */
export async function mrtrix(): Promise<void> {
  const design = await mossDesign();
  const ours = voxelburst(
    'lesion',
    ...MOSS_FLAGS,
    '--score',
    'behavior',
    '--cluster-p',
    '0.001',
    '--permutations',
    '100',
  );
  const folder = scratch();
  const write = (name: string, lines: string[]): string => (
    writeFileSync(join(folder, name), `${lines.join('\n')}\n`),
    join(folder, name)
  );
  const ids = readFileSync(MOSS.scores, 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',')[0]);
  const inputs = [
    write(
      'images.txt',
      ids.map((id) => relative(folder, join(MOSS.lesions[0], `${id}.nii.gz`))),
    ),
    write(
      'design.txt',
      ids.map((_, s) => [design.model.scores, ...design.model.basis].map((column) => column[s]).join(' ')),
    ),
    write('contrast.txt', ['1 0 0']),
    join(ours.out, 'mask.nii.gz'),
  ];
  const theirs = (name: string, ...flags: string[]): number => {
    const [few, more] = SHUFFLES.map(
      (shuffles) =>
        run(MRCLUSTERSTATS, [
          ...inputs,
          join(folder, name),
          '-nshuffles',
          String(shuffles),
          '-connectivity',
          '-nthreads',
          '0',
          '-force',
          '-quiet',
          ...flags,
        ]).seconds,
    );
    return (more - few) / (SHUFFLES[1] - SHUFFLES[0]);
  };
  const times: [string, number, number][] = [
    [
      'Clusters at p = 0.001',
      theirs('clusters-', '-threshold', String(criticalValue(0.001, Infinity, 1))),
      fastest(5, timerOf(lesionEngine({ ...design, clusterP: [0.001] }))),
    ],
    ['TFCE', theirs('tfce-'), fastest(5, timerOf(lesionEngine({ ...design, tfce: true })))],
  ];
  printTable(
    'Beside MRtrix3, one permutation of the moss cohort on one core',
    ['', 'mrclusterstats, ms', 'Voxelburst, ms', 'Ratio'],
    times.map(([name, a, b]) => [name, count(1000 * a), significant(1000 * b), count(a / b)]),
  );
  const [largest] = ours.summary.maps.find(({ name }) => name === 'cluster-p0.001')?.clusters ?? [];
  console.log(
    `\nLargest t: ${largestIn(join(folder, 'clusters-tvalue.mif'))} there, ${largest.peak} here. Largest cluster: ${largestIn(join(folder, 'clusters-clustersize.mif'))} there, ${largest.voxels} here.`,
  );
}
