import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { addEffectMaps } from '../core/analyses/lesion/power.ts';
import { range } from '../core/arrays.ts';
import { unpack } from '../core/files/stored.ts';
import { byVoxel } from '../core/inference/corrections.ts';
import { Results } from '../core/job/results.ts';
import type { Design } from '../core/permute/lesion-engine.ts';
import { patchConstants } from '../core/permute/tests/t.ts';
import { fixed } from '../core/text.ts';
import { detectableShift } from '../core/voxelwise/power.ts';
import type { Prepared } from '../core/voxelwise/prepare.ts';
import { fastest, MOSS, MOSS_FLAGS, printTable, run, voxelburst } from './harness.ts';
import { profileJob } from './profiled-job.ts';

type Run = ReturnType<typeof voxelburst>;

const job = (...flags: string[]): Run =>
  voxelburst('lesion', ...MOSS_FLAGS, '--score', 'ba45_damage', '--deficit', 'high', ...flags);

export async function wholeJob(): Promise<void> {
  const gzip = fastest(
    2,
    () => run('gzip', ['-t', ...readdirSync(MOSS.lesions[0]).map((name) => join(MOSS.lesions[0], name))]).seconds,
  );
  const foci = (): Run => voxelburst('foci', ...MOSS_FLAGS, '--score', 'behavior', '--threads', '2');
  const [lesions, focis] = [range(5).map(() => job('--threads', '2')), [0, 1].map(foci)];
  const best = (runs: Run[]): number => Math.min(...runs.map(({ seconds }) => seconds));
  printTable(
    'Whole default moss jobs on two threads: 131 files, 10,000 permutations, all maps and the report',
    ['Kind', 'Job, s', 'gzip -t, s', 'Ratio', 'Peak MB'],
    Object.entries({ lesion: lesions, foci: focis }).map(([kind, runs]) => [
      kind,
      fixed(best(runs)),
      fixed(gzip),
      fixed(best(runs) / gzip),
      fixed(Math.max(...runs.map((one) => one.megabytes)), 0),
    ]),
  );
  const maps = await effectMapSeconds();
  console.log(
    `\nThe maps of effect and power take ${fixed(maps)} s, which is ${fixed(maps / (best(lesions) - maps))} of the rest of the lesion job.`,
  );
}

/** Everything that effect.nii.gz and detectable.nii.gz need, from the constants to the packed files, once, after the t map. */
async function effectMapSeconds(): Promise<number> {
  const { objects } = await profileJob({ ...MOSS, score: ['behavior'], permutations: 19 });
  const { walk, model } = unpack<Design>('design', objects.get('prepare/0-0-1.design'));
  const prepared = unpack<Prepared>('observed', objects.get('prepare/0-0-1.observed'));
  const results = new Results({ put: async () => {} });
  const { region, patchOf, observed } = prepared;
  results.addMap('stat', region, new Float32Array(byVoxel(patchOf, observed.statistic)), { description: '' });
  await results.written();
  const started = performance.now();
  addEffectMaps(results, prepared, patchConstants(walk, model), detectableShift(4.5, 128, 1));
  await results.finish({ kind: 'lesion', options: {}, inputs: [], warnings: [], table: [], maps: [] });
  return (performance.now() - started) / 1000;
}

export function threads(): void {
  const rounds = [0, 1].map(() =>
    ['1', '2'].map((count) => job('--threads', count, '--permutations', '1000000').seconds),
  );
  const [one, two] = [0, 1].map((k) => Math.min(...rounds.map((round) => round[k])));
  printTable(
    'The whole moss job with 1,000,000 permutations',
    ['One thread, s', 'Two threads, s', 'Speed-up'],
    [[fixed(one, 1), fixed(two, 1), fixed(one / two)]],
  );
}
