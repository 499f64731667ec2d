import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { filesIn, resultIn, scratch, voxelburst } from '../support/cli.ts';
import { has, SHARED } from '../support/needs.ts';
import { bytesOf, zipOf } from '../support/tractograms.ts';

const REPORTED = join(SHARED, 'reported-3');

/** Runs a case's command, with other streamlines if they are given. */
async function run(name, streamlines?) {
  const out = scratch();
  const words = readFileSync(join(REPORTED, name, 'command.txt'), 'utf8')
    .trim()
    .split(' ')
    .slice(1, -1);
  if (streamlines) words[words.indexOf('--streamlines') + 1] = streamlines;
  // The expected values were worked out with lesion volume as a straight line.
  return { ...(await voxelburst([...words, out, '--volume-control', 'covariate'], join(REPORTED, name))), out };
}

const contentsOf = (path, prefix = '') =>
  Object.fromEntries(
    filesIn(join(REPORTED, path)).map((name) => [prefix + name, readFileSync(join(REPORTED, path, name))]),
  );

const tOf = ({ out }) =>
  Object.fromEntries(resultIn(out).summary.bundles.map(({ region, t }) => [region, t.toFixed(2)]));

/** From trx-folder/expected.txt. The three cases have the same streamlines and patients. */
const EXPECTED = { front_L: '17.34', long_L: '0.34', back_L: '-9.42' };

describe.runIf(has('shared'))('tractograms as other tools write them', () => {
  it('reads a TRX folder', async () => expect(tOf(await run('trx-folder'))).toEqual(EXPECTED));

  it.each([
    ['zipped as a folder', 'bundles.trx', (entries) => ({ 'bundles.trx': zipOf(entries) })],
    ['by a pattern', '*.trx', (entries) => entries],
  ])('reads a TRX folder %s', async (_, given, filesFrom) => {
    const folder = scratch(filesFrom(contentsOf('trx-folder/bundles.trx', 'bundles.trx/')));
    expect(tOf(await run('trx-folder', join(folder, given)))).toEqual(EXPECTED);
  });

  it('names a VTK bundle that it does not read, and says how to convert it', async () => {
    const { status, stderr } = await run('vtk-bundle-dropped');
    expect([status, stderr]).toEqual([0, expect.stringMatching(/bundles\/front_L.vtk is not read.*tckconvert/s)]);
    expect(stderr).not.toMatch(/--deficit/);
  });

  it('names a zip that lies among the bundles', async () => {
    const folder = scratch({ ...contentsOf('vtk-bundle-dropped/bundles'), 'more.zip': zipOf({}) });
    expect((await run('vtk-bundle-dropped', folder)).stderr).toMatch(/more.zip is not read.*unpack it/s);
  });

  it('refuses a TRK without placement, and reads it once vox_to_ras is set', async () => {
    const { status, stderr } = await run('trk-without-placement');
    expect([status, stderr]).toEqual([2, expect.stringMatching(/back_L.trk: it has no vox_to_ras.*Set vox_to_ras/s)]);
    const files = contentsOf('trk-without-placement/bundles');
    const affine = bytesOf('float32', [4, 0, 0, -90, 0, 4, 0, -126, 0, 0, 4, -72, 0, 0, 0, 1]);
    for (const bytes of Object.values(files)) affine.copy(bytes, 440);
    expect(tOf(await run('trk-without-placement', scratch(files)))).toEqual(EXPECTED);
  });
});
