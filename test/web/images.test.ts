import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { drop, openPage, startBrowser } from '../support/browser.ts';
import { filesIn, serve } from '../support/cli.ts';
import { smallStudy, volumesOf } from '../support/cohort.ts';
import { has } from '../support/needs.ts';
import { nifti } from '../support/nifti.ts';
import { button, fill, tick, viewerShown } from './journey.ts';

describe.runIf(has('chromium'))('the site', () => {
  let browser, server;
  beforeAll(async () => void ([browser, server] = await Promise.all([startBrowser(), serve()])));
  afterAll(() => Promise.all([browser?.close(), server?.stop()]));

  it('counts the chosen labels, and lists an image without a row although it uploads only its name', async () => {
    const { ids, shape, lesions, files } = smallStudy();
    const labelled = (lesion) =>
      nifti(
        shape,
        lesion.map((inside, voxel) => (inside ? 7 : Number(voxel < 200))),
        { gzip: true },
      );
    const rowless = nifti(shape, lesions[0], { gzip: true });
    const page = await openPage(browser, `${server.url}#/lesion`);
    await drop(page, {
      ...Object.fromEntries(ids.map((id, s) => [`${id}.nii.gz`, labelled(lesions[s])])),
      'sub-77.nii.gz': rowless,
      'scores.csv': files['scores.csv'],
    });
    await tick(page, 'Which score?', 'score');
    await page.getByText('Advanced').click();
    await fill(page, { 'Labels that are lesion': '7', Permutations: '100' });
    await page.getByText(`sub-01${(0.008 * volumesOf(lesions)[0]).toFixed(1)} ml`).waitFor();
    await button(page, 'Run').click();
    await viewerShown(page);
    const stored = filesIn(server.data).map((name) => ({ name, bytes: readFileSync(join(server.data, name)) }));
    const summary = JSON.parse(stored.find(({ name }) => name.endsWith('results/summary.json')).bytes);
    expect([summary.options.labels, summary.subjects.excluded]).toEqual([
      [7],
      [{ id: 'sub-77', reason: 'no row in the table for sub-77.nii.gz' }],
    ]);
    expect(stored.filter(({ bytes }) => bytes.equals(rowless))).toEqual([]);
    await page.context().close();
  });
});
