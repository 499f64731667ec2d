import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { BIN, filesIn, launch, resultIn, scratch, until, voxelburst } from '../support/cli.ts';
import { csv, smallStudy } from '../support/cohort.ts';
import { blockExperiment } from '../support/fmri.ts';
import { has } from '../support/needs.ts';
import { parseNifti } from '../support/nifti.ts';

const study = smallStudy();
const COMMAND = 'lesion --lesions lesions --scores scores.csv --score score';

async function succeed(folder, flags, out = 'out') {
  const { status, stderr } = await voxelburst(`${COMMAND} ${flags} --out ${out}`, folder);
  expect(status, stderr).toBe(0);
  return resultIn(join(folder, out));
}

const chunksIn = (folder) => {
  try {
    return filesIn(folder).filter((name) => name.includes('permute'));
  } catch {
    return [];
  }
};

it('gives the same bytes for any --threads and --chunk-size', async () => {
  const folder = scratch(study.files);
  const flags = '--permutations 500 --cluster-p 0.01 --tfce';
  const first = await succeed(folder, `${flags} --threads 1`, 'a');
  expect((await succeed(folder, `${flags} --threads 3 --chunk-size 7`, 'b')).files).toEqual(first.files);
  expect((await succeed(folder, `${flags} --threads 2 --chunk-size 499`, 'c')).files).toEqual(first.files);
});

describe.each(['SIGINT', 'SIGKILL'])('after %s', (signal) => {
  it('the earlier result is whole, and the same command goes on from the finished chunks', async () => {
    const folder = scratch(study.files);
    const out = join(folder, 'out');
    const earlier = await succeed(folder, '--permutations 100');
    const flags = '--permutations 30000 --tfce --chunk-size 500';
    const first = voxelburst(`${COMMAND} ${flags} --threads 1 --out out`, folder);
    await until(() => chunksIn(out).length >= 3);
    first.child.kill(signal);
    const { status, stderr } = await first;
    if (signal === 'SIGINT')
      expect([status, stderr]).toEqual([1, expect.stringMatching(/Interrupted. Run the same command again/)]);
    for (const [name, bytes] of Object.entries(earlier.files))
      expect(readFileSync(join(out, name)).equals(bytes)).toBe(true);

    const finished = chunksIn(out);
    const written = () => finished.map((name) => statSync(join(out, name)).mtimeMs);
    const before = written();
    const second = voxelburst(`${COMMAND} ${flags} --threads 2 --out out`, folder);
    await until(() => chunksIn(out).length > finished.length + 2);
    expect(written()).toEqual(before);
    expect((await second).status).toBe(0);
    expect(resultIn(out).files).toEqual((await succeed(folder, '--permutations 30000 --tfce', 'unbroken')).files);
  });
});

it('does not go on from chunks of a table that has since changed', async () => {
  const folder = scratch(study.files);
  const flags = '--permutations 20000 --tfce --chunk-size 500';
  const first = voxelburst(`${COMMAND} ${flags} --out out`, folder);
  await until(() => chunksIn(join(folder, 'out')).length >= 1);
  first.child.kill('SIGSTOP');
  const rival = await voxelburst(`${COMMAND} --out out`, folder);
  expect([rival.status, rival.stderr]).toEqual([2, expect.stringMatching(/another run is writing/)]);
  first.child.kill('SIGKILL');
  await first;
  writeFileSync(
    join(folder, 'scores.csv'),
    csv(study.rows).replace(/sub-0([12])/g, (_, n) => `sub-0${3 - n}`),
  );
  expect((await succeed(folder, flags)).numbers).toEqual((await succeed(folder, flags, 'fresh')).numbers);
});

describe('--out', () => {
  it("loses an earlier result's stale maps, and no other file", async () => {
    const folder = scratch({ ...study.files, 'out/notes.txt': 'mine', 'out/fwer-v7.nii.gz': 'mine too' });
    await succeed(folder, '--permutations 100 --v 1,5');
    const { files } = await succeed(folder, '--permutations 100 --v 1');
    expect(Object.keys(files).filter((name) => /^fwer|notes|voxelburst/.test(name))).toEqual([
      'fwer-v1.nii.gz',
      'fwer-v7.nii.gz',
      'notes.txt',
    ]);
    expect(String(files['notes.txt'])).toBe('mine');
  });

  it("does not replace a user's file that has a result's name", async () => {
    const folder = scratch({ ...study.files, 'out/mask.nii.gz': 'drawn by hand' });
    const { status, stderr } = await voxelburst(`${COMMAND} --permutations 100 --out out`, folder);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/holds mask.nii.gz/)]);
    expect(readdirSync(join(folder, 'out')).sort()).toEqual(['.voxelburst', 'mask.nii.gz']);
    expect(readFileSync(join(folder, 'out/mask.nii.gz'), 'utf8')).toBe('drawn by hand');
  });

  it('is completed by the next run if a kill fell between the renames', async () => {
    const folder = scratch(study.files);
    const whole = await succeed(folder, '--permutations 100');
    const waiting = join(folder, 'out/.voxelburst/job/results');
    mkdirSync(waiting, { recursive: true });
    for (const name of ['stat.nii.gz', 'summary.json']) renameSync(join(folder, 'out', name), join(waiting, name));
    writeFileSync(
      join(folder, 'out/.voxelburst/move.json'),
      JSON.stringify({
        format: 1,
        from: 'job/results',
        incoming: ['mask.nii.gz', 'stat.nii.gz', 'summary.json'],
        outgoing: [],
      }),
    );
    expect((await voxelburst(`${COMMAND} --covariates unknown --out out`, folder)).status).toBe(2);
    expect(resultIn(join(folder, 'out')).files).toEqual(whole.files);
  });

  it.runIf(has('linux'))('keeps the earlier result, and says why, when the disk takes no more', async () => {
    const folder = scratch(study.files);
    const earlier = await succeed(folder, '--permutations 100');
    const script = `ulimit -f 40; exec "$0" "$1" ${COMMAND} --permutations 20000 --chunk-size 500 --out out`;
    const { status, stderr } = await launch('bash', ['-c', script, process.execPath, BIN], { cwd: folder });
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/larger than this disk or account allows.*Earlier results are untouched/),
    ]);
    expect(resultIn(join(folder, 'out')).files).toEqual(earlier.files);
  });
});

it.each([
  [`${COMMAND} --out scores.csv/out`, /--out: scores.csv\/out cannot be written to/],
  [
    `${COMMAND} --test anova --out out`,
    /--test: choose one of t, welch, brunner-munzel, liebermeister, svr, not "anova"/,
  ],
  [`${COMMAND} --permutations many --out out`, /--permutations: give a number, not "many"/],
  [`${COMMAND} --v 1,0 --out out`, /--v: give at least 1/],
  [`${COMMAND} --covariates height --out out`, /--covariates: scores.csv has no column "height"/],
  [`${COMMAND} --mask gone.nii --out out`, /--mask: gone.nii does not exist/],
  [`${COMMAND} --colour red --out out`, /unknown option '--colour'/],
  [COMMAND, /--out/],
  ['lesion --lesions lesions --out out', /--scores is required/],
  ['lesion --scores scores.csv --out out', /--lesions: it is needed/],
])('exits 2, and leaves nothing behind: %s', async (command, pattern) => {
  const folder = scratch(study.files);
  const { status, stdout, stderr } = await voxelburst(command, folder);
  expect([status, stdout, stderr]).toEqual([2, '', expect.stringMatching(pattern)]);
  expect(existsSync(join(folder, 'out'))).toBe(false);
});

it('prints the summary alone with --json, and the pairing with check', async () => {
  const folder = scratch(study.files);
  const { stdout } = await voxelburst(`${COMMAND} --permutations 100 --json --out out`, folder);
  expect(JSON.parse(stdout)).toEqual(resultIn(join(folder, 'out')).summary);
  expect((await voxelburst(COMMAND.replace('lesion', 'check'), folder)).stdout).toMatch(
    new RegExp(`sub-07 +lesions/sub-07.nii.gz +score +${study.score[6]} `),
  );
});

it.runIf(has('linux'))("repeats a run by the report's command, whatever the names hold", async () => {
  const name = "it's $(touch x); a score";
  const folder = scratch({ ...study.images, 'my table.csv': csv(study.rows).replace('score', name) });
  await voxelburst(
    [
      'lesion',
      '--lesions',
      'lesions',
      '--scores',
      'my table.csv',
      '--score',
      name,
      '--tails',
      '2',
      '--permutations',
      '100',
      '--out',
      'out',
    ],
    folder,
  );
  const first = resultIn(join(folder, 'out'));
  const command = /<pre>(.*)<\/pre>/
    .exec(first.text('report.html'))[1]
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
  await launch('bash', ['-c', `voxelburst() { "${process.execPath}" "${BIN}" "$@"; }; ${command}`], { cwd: folder });
  expect(resultIn(join(folder, 'results')).numbers).toEqual(first.numbers);
  expect(existsSync(join(folder, 'x'))).toBe(false);
});

it('takes lesions from a hidden folder, and does not count the mask that lies among them', async () => {
  const images = Object.entries(study.images).map(([name, bytes]) => [name.replace('lesions', '.data'), bytes]);
  const folder = scratch({
    ...Object.fromEntries(images),
    '.data/region.nii.gz': study.images['lesions/sub-01.nii.gz'],
    'list.txt': study.score.join('\n'),
  });
  const { stdout, stderr } = await voxelburst(
    'check --lesions .data --scores list.txt --mask .data/region.nii.gz --json',
    folder,
  );
  expect(JSON.parse(stdout || '{}').subjects, stderr).toEqual({ used: study.ids, excluded: [] });
});

it('runs threshold, layers and prior', async () => {
  const folder = scratch(blockExperiment().linear);
  const linear = '--effect cope.nii --variance varcope.nii --mean mean.nii';
  const { stdout } = await voxelburst(`prior ${linear}`, folder);
  expect(
    (await voxelburst(`layers ${linear} ${/--mu \S+ --tau \S+/.exec(stdout)[0]} --out layers`, folder)).stdout,
  ).toMatch(/Activation ruled out +[\d,]+/);
  const { fdr } = JSON.parse((await voxelburst('threshold layers/p0.nii.gz --json --out p', folder)).stdout);
  expect(stdout).toContain(fdr.bh.voxels.toLocaleString('en-US'));
  expect(await voxelburst('threshold cope.nii --stat t --out t', folder)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--df'),
  });
});

it('writes an example whose printed command finds the true region', async () => {
  const folder = scratch();
  const { stdout } = await voxelburst('example demo', folder);
  expect((await voxelburst(stdout.trim().split(' ').slice(1), folder)).status).toBe(0);
  const truth = parseNifti(readFileSync(join(folder, 'demo/truth.nii.gz'))).values;
  const found = resultIn(join(folder, 'demo/results')).map('fwer-v1');
  expect(truth[found.indexOf(found.reduce((a, b) => Math.max(a, b)))]).toBe(1);
  expect(truth.filter((is, voxel) => is && found[voxel]).length).toBeGreaterThan(0.8 * truth.filter(Boolean).length);
});
