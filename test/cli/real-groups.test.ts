import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { resultIn, scratch, voxelburst } from '../support/cli.ts';
import { times } from '../support/cohort.ts';
import { expectClose } from '../support/design.ts';
import { groupStudy, imageFiles, referenceMaps } from '../support/group.ts';
import { has, SHARED } from '../support/needs.ts';
import { nifti, parseNifti } from '../support/nifti.ts';

const WAGER = join(SHARED, 'wager');
const read = (name) => readFileSync(join(WAGER, name), 'utf8');

async function group(...args) {
  const out = scratch();
  const { status, stderr } = await voxelburst(['group', ...args, '--out', out]);
  expect(status, stderr).toBe(0);
  return { ...resultIn(out), out };
}

const largest = (values, sign = 1) => sign * values.reduce((most, value) => Math.max(most, sign * value), -Infinity);

describe.runIf(has('shared'))("Wager's thirty contrasts", () => {
  let expected, result;
  beforeAll(async () => {
    expected = JSON.parse(read('expected.json'));
    const files = Object.entries({ design: 'mat', contrasts: 'con', 'f-tests': 'fts' }).flatMap(([flag, ending]) => [
      `--${flag}`,
      join(WAGER, `design.${ending}`),
    ]);
    result = await group('--images', WAGER, ...files, '--permutations', '19');
  });

  it("meet expected.json with FSL's files", () => {
    const { voxels, df } = JSON.parse(result.text('t1/summary.json'));
    expect([voxels, df]).toEqual([expected.voxels, expected.design.df]);
    const maps = ['t1', 't2', 't3'].map((name) => result.map(`${name}/stat`));
    expectClose(
      maps.map((map) => largest(map)),
      expected.design.largestT,
    );
    expectClose(
      maps.map((map) => largest(map, -1)),
      expected.design.smallestT,
    );
    expectClose([largest(result.map('f1/stat'))], [expected.design.largestF]);
  });

  it('give the same map from the table, with nothing centred', async () => {
    const own = await group(
      '--images',
      WAGER,
      '--table',
      join(WAGER, 'subjects.csv'),
      '--covariates',
      'rvlpfc,success',
      '--permutations',
      '19',
    );
    expectClose(own.map('stat'), result.map('t1/stat'));
    expect(own.summary.warnings.filter((warning) => !/Analyze/.test(warning))).toEqual([]);
  });

  it.each([
    ['size', 'largestClusterSize'],
    ['mass', 'largestClusterMass'],
  ])('give all 256 null maxima of the first eight, by t and by cluster %s', async (measure, key) => {
    const first = expected.firstEightOneSample;
    const images = times(8, (s) => join(WAGER, `con_0081000${s + 1}.img`));
    const own = await group(
      '--images',
      ...images,
      '--mask',
      join(result.out, 't1/mask.nii.gz'),
      '--v',
      '1',
      '--cluster-p',
      String(first.clusterFormingP),
      '--cluster-stat',
      measure,
    );
    const rows = own.rows('null.tsv.gz').slice(1);
    [first.largestT, first[key]].forEach(({ observed, sorted }, column) => {
      expectClose(
        rows.map((row) => Number(row[column])).sort((a, b) => a - b),
        sorted,
      );
      expectClose([Number(rows[0][column])], [observed]);
    });
  });

  it.runIf(has('mrtrix'))("give mrclusterstats' t map", () => {
    const folder = scratch({ 'design.txt': read('design.mat').split('/Matrix')[1].trim(), 'contrast.txt': '0 1 0' });
    const names = read('subjects.csv')
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(',')[0]);
    const mrtrix = (command, ...args) => execFileSync(command, [...args, '-quiet'], { cwd: folder, encoding: 'utf8' });
    // MRtrix no longer reads Analyze, so the values go into NIfTI files as they lie.
    const { shape, affine } = parseNifti(result.files['t2/stat.nii.gz']);
    for (const name of names) {
      const bytes = readFileSync(join(WAGER, `${name}.img`));
      writeFileSync(
        join(folder, `${name}.nii`),
        nifti(
          shape,
          times(bytes.length / 4, (i) => bytes.readFloatBE(4 * i) || 0),
          { affine },
        ),
      );
    }
    writeFileSync(join(folder, 'images.txt'), names.map((name) => `${name}.nii\n`).join(''));
    mrtrix(
      'mrclusterstats',
      'images.txt',
      'design.txt',
      'contrast.txt',
      join(result.out, 't2/mask.nii.gz'),
      'their-',
      '-notest',
      '-threshold',
      '3',
    );
    mrtrix('mrcalc', 'their-tvalue.mif', join(result.out, 't2/stat.nii.gz'), '-sub', '-abs', 'gap.mif');
    expect(Number(mrtrix('mrstats', 'gap.mif', '-output', 'max'))).toBeLessThan(1e-4);
    expectClose([Number(mrtrix('mrstats', 'their-tvalue.mif', '-output', 'max'))], [expected.design.largestT[1]]);
  });
});

it.runIf(has('shared')).each(['2ndlevel_1.gfeat', '2ndlevel_2.gfeat'])(
  'reads the design that FEAT wrote in %s',
  async (name) => {
    const [design, contrasts, groups] = ['mat', 'con', 'grp'].map((ending) =>
      join(SHARED, 'fsl-designs', name, `design.${ending}`),
    );
    const rows = readFileSync(design, 'utf8')
      .split('/Matrix')[1]
      .trim()
      .split('\n')
      .map((line) => line.trim().split('\t'));
    const [mean, ...others] = rows[0].map((_, c) => rows.map((row) => Number(row[c])));
    const { images } = groupStudy({ subjects: rows.length, level: 1 });
    const result = await group(
      '--images',
      join(scratch(imageFiles(images)), 'images'),
      '--design',
      design,
      '--contrasts',
      contrasts,
      '--groups',
      groups,
    );
    expectClose(result.map('t1/stat'), referenceMaps(images, [mean], others)());
  },
);
