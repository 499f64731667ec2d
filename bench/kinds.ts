import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brainGrid } from '../core/example/brain.ts';
import { atlasFiles } from '../core/example/other-kinds.ts';
import { fixed } from '../core/text.ts';
import { printTable, scratch, voxelburst } from './harness.ts';
import { syntheticCohort } from './scale.ts';

const SIZES = [100, 1000];

export function kindsAtScale(): void {
  const { lesions, scores } = syntheticCohort(1, SIZES[1]) as { lesions: string[]; scores: string };
  const atlas = join(scratch(atlasFiles(brainGrid(1))), 'atlas.nii.gz');
  const [small, large] = SIZES.map((patients) => {
    const rows = readFileSync(scores, 'utf8')
      .split('\n')
      .slice(0, patients + 1);
    const table = join(scratch([{ name: 'scores.csv', bytes: Buffer.from(rows.join('\n')) }]), 'scores.csv');
    const given = ['--lesions', ...lesions, '--scores', table, '--threads', '2'];
    const cohort = [...given, '--score', 'naming', '--covariates', 'age', '--min-lesions', '5%'];
    const foci = voxelburst('foci', ...cohort);
    return {
      foci,
      predict: voxelburst('predict', ...given, '--model', join(foci.out, 'model.json')),
      regions: voxelburst('regions', ...cohort, '--atlas', atlas),
      'lesion --test svr': voxelburst('lesion', ...cohort, '--test', 'svr', '--permutations', '1000'),
    };
  });
  printTable(
    'Whole jobs on two threads, on synthetic patients at 1 mm; SVR with 1,000 permutations',
    ['Kind', '100 patients, s', '1,000 patients, s', 'Growth', 'Peak MB, 100', '1,000'],
    (Object.keys(small) as (keyof typeof small)[]).map((kind) => [
      kind,
      ...[small[kind].seconds, large[kind].seconds, large[kind].seconds / small[kind].seconds].map((x) => fixed(x, 1)),
      ...[small, large].map((size) => fixed(size[kind].megabytes, 0)),
    ]),
  );
}
