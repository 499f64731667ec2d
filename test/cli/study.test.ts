import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { resultIn, scratch, voxelburst } from '../support/cli.ts';
import { ROOT } from '../support/needs.ts';
import { parseNifti } from '../support/nifti.ts';

const page = readFileSync(join(ROOT, 'docs/study.md'), 'utf8');
const spaced = (text) => text.replace(/\s+/g, ' ').trim();

it('runs the commands of docs/study.md, and gets what the page shows', async () => {
  const folder = scratch();
  const steps = [...page.matchAll(/```sh\nvoxelburst ([^]*?)```\n(?:\n```text\n([^]*?)```)?/g)];
  expect(steps).toHaveLength(5);
  for (const [, command, shown = ''] of steps) {
    const { status, stdout, stderr } = await voxelburst(spaced(command.replaceAll('\\', '')), folder);
    expect(status, stderr).toBe(0);
    for (const line of shown.split('\n')) expect(spaced(stdout + stderr)).toContain(spaced(line));
  }

  const [study, foci] = ['naming', 'naming/foci'].map((name) => resultIn(join(folder, name)));
  const quoted = page.match(/^> .*/gm).map((line) => line.slice(2));
  expect(spaced(study.words())).toContain(quoted.join(' '));
  expect(study.text('figures/foci.svg')).toBe(readFileSync(join(ROOT, 'docs/study-foci.svg'), 'utf8'));
  // Its voxels alone would call the direction of the score wrong.
  const { answer, warnings } = resultIn(join(folder, 'repetition')).summary;
  expect([answer, warnings]).toEqual([
    expect.stringContaining('Left arching bundle accounts for the effect of location. This is a connection'),
    [],
  ]);
  const truth = parseNifti(readFileSync(join(folder, 'demo/truth.nii.gz'))).values;
  const found = foci.map('foci').filter((weight, voxel) => weight && truth[voxel]).length;
  const claims = [
    `one region of ${truth.filter(Boolean).length.toLocaleString('en')} voxels`,
    `holds ${found.toLocaleString('en')} of the true voxels`,
  ];
  expect(claims.filter((claim) => !spaced(page).includes(claim))).toEqual([]);
});
