import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { resultIn, scratch, voxelburst } from '../support/cli.ts';
import { has, SHARED } from '../support/needs.ts';

/** Runs a case's command, with its results in a new folder. Expected values are from its expected.txt. */
async function run(name, more = [], env = {}) {
  const [folder, out] = [join(SHARED, 'reported-3', name), scratch()];
  const words = readFileSync(join(folder, 'command.txt'), 'utf8').replace('--out out', '').trim().split(/\s+/);
  const ended = await voxelburst([...words.slice(1), '--out', out, ...more], folder, env);
  return { ...ended, ...(ended.status === 0 && resultIn(out)) };
}

describe.runIf(has('shared'))('images modelled on public reports', () => {
  it('brats-space-sides names the space, and no side', async () => {
    const { summary, stdout, words } = await run('brats-space-sides', [], {
      VOXELBURST_TEMPLATES: join(SHARED, 'templates'),
    });
    expect(summary.warnings.filter((warning) => /standard space centred on the midline/.test(warning))).toHaveLength(1);
    expect(stdout + words()).not.toMatch(/(left|right) hemisphere|templates get/);
    expect(summary.analyses.filter(({ state }) => state === 'left out').map(({ reason }) => reason)).toEqual([
      expect.stringMatching(/not in a standard space, so the standard atlas/),
      expect.stringMatching(/not in a standard space, so the standard tractogram/),
    ]);
  });

  it('brats-space-sides is not mirrored', async () =>
    expect(await run('brats-space-sides', ['--mirror', 'right'])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/--mirror: .*not in a standard space/),
    }));

  it('native-space-cohort', async () => {
    const { status, stderr } = await run('native-space-cohort');
    expect([status, stderr.match(/^Error: .*/gm)]).toEqual([
      2,
      [expect.stringMatching(/No two .* share a grid.*native space.*registered to a template/)],
    ]);
    expect(stderr).not.toMatch(/resample/i);
  });

  it('one-label-of-many', async () => {
    expect(await run('one-label-of-many')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/The labels found are [\d, ]*77.*--labels/),
    });
    const [{ voxels, threshold }] = (await run('one-label-of-many', ['--labels', '77'])).summary.fwer;
    expect([voxels, threshold.toFixed(2)]).toEqual([38, '6.26']);
  });

  it('weak-probability-map', async () => {
    const { summary, stderr } = await run('weak-probability-map');
    expect([summary.scores[0].pairs[0].voxels, stderr.match(/cut at [\d.]*\d/g)]).toEqual([0, ['cut at 0.5']]);
    expect(stderr).toContain('The lesion is empty for P01,');
    const lower = await run('weak-probability-map', ['--lesion-threshold', '0.15']);
    expect(lower.summary.scores[0].pairs[0].voxels).toBe(320);
  });

  it('predict-outside-tractogram', async () => {
    const { rows, stderr } = await run('predict-outside-tractogram');
    const [, ...patients] = rows('predictions.tsv');
    expect(patients.slice(0, 3).map((row) => Number(row[1]).toFixed(1))).toEqual(['44.5', '45.5', '45.2']);
    expect(patients.slice(3).map((row) => [row[0], parseFloat(row[1]), row.at(-1)])).toEqual(
      ['A', 'B', 'C'].map((id) => [`${id}_other_space`, NaN, expect.stringContaining('space')]),
    );
    expect(stderr).toMatch(/Warning: No prediction is made for A_other_space.*not in a standard space/);
  });
});
