// What a user meets after a wrong file, key or click. One browser, one server and one small job serve all the checks.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { Client } from '../../core/api/client.ts';
import { withoutFlags } from '../../web/src/wording.ts';
import { ENDLESS, uploadsOf } from '../functions/api-contract.ts';
import { drop, openPage, seriousViolations, startBrowser } from '../support/browser.ts';
import { bundleStudy } from '../support/bundle-study.ts';
import { scratch, serve, until } from '../support/cli.ts';
import { KEYS, KEYS_SECRET } from '../support/cloud/index.ts';
import { csv } from '../support/cohort.ts';
import { has } from '../support/needs.ts';
import { nifti } from '../support/nifti.ts';
import { button, fill, signIn, study, tick } from './journey.ts';

const fileOf = (name, buffer) => ({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(buffer) });
const imageOf = (id) => study.images[`lesions/${id}.nii.gz`];

it('names options in a message as the form does', () => {
  expect(withoutFlags('With --deficit low nothing is found (--covariates may help): use --deficit high.')).toBe(
    'With “A low score is worse” nothing is found (“Adjust for” may help): use “A high score is worse”.',
  );
});

describe.runIf(has('chromium'))('a user who makes mistakes', () => {
  let browser, server, client, page, dataset, checked;
  beforeAll(async () => {
    [browser, server] = await Promise.all([
      startBrowser(),
      serve({ args: ['--threads', '1'], env: { VOXELBURST_API_KEYS: KEYS_SECRET } }),
    ]);
    client = new Client(server.url, { key: KEYS.moss });
    dataset = await client.upload(uploadsOf(study.files));
    checked = (await client.wait(await client.start(dataset, 'check', study.options))).id;
  });
  afterEach(async () => {
    const { faults } = page;
    await page.context().close();
    if (faults.length) throw new Error(faults.join('\n'));
  });
  afterAll(() => Promise.all([browser?.close(), server?.stop()]));

  async function visit(route, viewport = undefined) {
    page = await openPage(browser, `${server.url}/#/${route}`, viewport);
    await signIn(page);
  }
  const alert = (text) => page.getByRole('alert').filter({ hasText: text });
  const focused = () => page.evaluate(() => document.activeElement.id || document.activeElement.tagName);
  const uploads = () => page.seen.filter((request) => request.method() === 'PUT');
  const ticked = (group) =>
    page
      .getByRole('group', { name: group })
      .locator('label:has(:checked)')
      .evaluateAll((labels) => labels.map((label) => label.textContent.trim()));

  it('replaces a damaged image, removes a doubled one, and sees the faults of a table together', async () => {
    await visit('lesion', { width: 380, height: 750 });
    await drop(page, {
      ...study.files,
      'lesions/sub-04.nii.gz': imageOf('sub-04').subarray(0, 60),
      'lesions/sub-05.nii.gz': nifti([3, 3, 3], Array(27).fill(1), {
        affine: [
          [7, 0, 0, 1],
          [0, 7, 0, 1],
          [0, 0, 7, 1],
        ],
      }),
    });
    await tick(page, 'Which score?', 'score');
    await page.getByText('The image of sub-04, sub-05 cannot be used').waitFor();
    expect(await page.getByText('nobody is left out').count()).toBe(0);
    expect(await button(page, 'Run').isDisabled()).toBe(true);
    expect(await seriousViolations(page)).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(380);
    await drop(page, { 'sub-04.nii.gz': imageOf('sub-04') });
    await page.getByLabel('Replace lesions/sub-05.nii.gz').setInputFiles(fileOf('sub-05.nii.gz', imageOf('sub-05')));
    await page.getByText('24 subjects will be analysed for score; nobody is left out').waitFor();

    await drop(page, {
      'sub-06.nii.gz': imageOf('sub-06'),
      'scores.csv': csv([...study.rows, study.rows[9]]).replace(`sub-02,${study.score[1]}`, 'sub-02,absent'),
    });
    expect(await alert('holds "absent"').textContent()).toContain('has 2 images');
    await button(page, 'Remove sub-06.nii.gz').click();
    await alert('has 2 images').waitFor({ state: 'detached' });
    expect(await alert('holds "absent"').textContent()).toContain('"sub-09" stands in rows 10, 26');
    expect(await focused()).not.toBe('BODY');
    expect(await page.getByLabel('Atlas', { exact: true }).getByRole('option', { name: /sub-/ }).count()).toBe(0);
  });

  it('keeps the choices for a corrected table and across pages, and is told of a bad number and a changed file', async () => {
    await visit('lesion');
    await drop(page, study.files);
    await tick(page, 'Which score?', 'score');
    for (const covariate of ['age', 'site']) await tick(page, 'Adjust for', covariate);
    const withoutSite = csv(study.rows.map((row) => row.slice(0, 3)));
    const corrected = join(scratch({ 'corrected.csv': withoutSite }), 'corrected.csv');
    await page.getByLabel('Choose files').setInputFiles(corrected);
    expect(await alert('corrected.csv').textContent()).toContain('“Adjust for”: corrected.csv has no column "site"');
    await page.getByLabel('site (not in this table)').click();

    await page.getByRole('link', { name: 'Jobs', exact: true }).click();
    await page.getByRole('link', { name: 'Go on with: Lesion map' }).click();
    await page.getByText('24 subjects will be analysed').waitFor();
    expect([await ticked('Which score?'), await ticked('Adjust for')]).toEqual([['score'], ['age']]);

    await page.getByText('Advanced').click();
    await fill(page, { Permutations: '1,000' });
    await alert('“Permutations”: give a number, not "1,000"').waitFor();
    expect(await page.getByRole('main').innerText()).not.toContain('NaN');
    expect(await button(page, 'Run').isDisabled()).toBe(true);
    await fill(page, { Permutations: '100' });

    writeFileSync(corrected, `${withoutSite}\n\n`);
    await button(page, 'Run').click();
    await alert('corrected.csv: it was changed, moved or deleted after you chose it').waitFor();
    expect(uploads()).toEqual([]);
  });

  it('finds a damaged image before the upload, where the page has not shown it', async () => {
    await visit('threshold');
    await drop(page, { 'zstat1.nii': imageOf('sub-01'), 'mask.nii': 'not an image' });
    await button(page, 'Run').click();
    await alert('mask.nii: this is not a NIfTI').waitFor();
    expect(uploads()).toEqual([]);
  });

  it('runs a job of the server again with an atlas added and an image removed', async () => {
    await visit(`jobs/${checked}/again/regions`);
    await drop(page, {
      'atlas.nii': nifti(
        study.shape,
        study.lesions[0].map((_, voxel) => 1 + (voxel % 10 > 4)),
      ),
    });
    await page.getByText(/^Your files \(26\)/).click();
    await page.getByLabel('Find a file').fill('sub-24');
    await button(page, 'Remove lesions/sub-24.nii.gz').click();
    await page.getByText('23 subjects will be analysed').waitFor();
    await page.route('**/api/v1/jobs/*?*', (route) => route.abort());
    await button(page, 'Run').click();
    await page.waitForURL(/#\/jobs\/[^/]+$/);
    const { summary } = await client.wait(page.url().split('/').pop());
    expect([summary.options.atlas, summary.subjects.excluded]).toEqual([
      'atlas.nii.gz',
      [{ id: 'sub-24', reason: 'no image' }],
    ]);
  });

  it('asks about a condition, with the side as a covariate, a hypothesis and a moderator', async () => {
    const { files, age } = bundleStudy({ subjects: 40 });
    await visit('regions');
    await drop(page, Object.fromEntries(Object.entries(files).filter(([name]) => !name.endsWith('.tck'))));
    await tick(page, 'Which score?', 'age');
    await page.getByText('Use a condition').click();
    await page.getByLabel('Column', { exact: true }).selectOption('age');
    await page.getByLabel('Comparison').selectOption('is at least');
    await page.getByLabel('Value', { exact: true }).fill('60');
    await button(page, 'Use as a score').click();
    await page.getByText('40 subjects will be analysed for age>=60').waitFor();
    const cells = await page
      .getByRole('region', { name: /^Rows and their/ })
      .locator('td:last-child')
      .allInnerTexts();
    expect(cells.filter((cell) => cell === '1')).toHaveLength(age.filter((years) => years >= 60).length);
    expect([await ticked('Which score?'), await page.getByText('Which end is worse?').count()]).toEqual([
      ['age>=60'],
      0,
    ]);
    await tick(page, 'Adjust for', 'side of the lesion');
    await fill(page, { 'Regions or bundles that you expect': 'region 7, region 2' });
    await page.getByLabel('Does the effect differ by').selectOption('luck');
    expect(await seriousViolations(page)).toEqual([]);
    await page.route('**/api/v1/jobs/*?*', (route) => route.abort());
    await button(page, 'Run').click();
    await page.waitForURL(/#\/jobs\/[^/]+$/);
    const { options, error } = await client.wait(page.url().split('/').pop());
    expect(error).toBeUndefined();
    expect(options).toMatchObject({
      score: ['age>=60'],
      covariates: ['side'],
      hypothesis: ['region 7', 'region 2'],
      moderator: 'luck',
    });
  });

  it('keeps only an accepted key, names its lab, and forgets it in every tab, even during an upload', async () => {
    page = await openPage(browser, `${server.url}/#/jobs`);
    await signIn(page, 'this-is-the-wrong-key');
    expect([await page.evaluate(() => localStorage.getItem('voxelburst-key')), await focused()]).toEqual([null, 'key']);
    const other = await page.context().newPage();
    await other.goto(`${server.url}/#/lesion`);
    await signIn(page);
    await other.getByText('The key of the lab moss is saved').waitFor();
    await page.getByRole('link', { name: 'Input check: score' }).waitFor();

    const before = (await client.datasets()).length;
    await other.route('**/files/**', () => {});
    await drop(other, study.files);
    await tick(other, 'Which score?', 'score');
    await button(other, 'Run').click();
    await until(() => uploads().length > 0);
    await button(page, 'Forget it').click();
    await other.getByText('key was changed or forgotten, so the upload was stopped').waitFor();
    await other.getByLabel("Your lab's key").waitFor();
    expect((await client.datasets()).length).toBe(before);
    expect(await page.getByRole('link', { name: 'Input check: score' }).count()).toBe(0);
  });

  it('is asked before a long job is cancelled, and sees beside the button why a Cancel or Delete failed', async () => {
    const own = await client.upload(uploadsOf(study.files), { name: 'Second' });
    const id = await client.start(own, 'lesion', { ...study.options, ...ENDLESS }, 'Endless');
    await visit('jobs');
    const files = page.getByRole('listitem').filter({ hasText: 'Second:' });
    await files.getByRole('button').click();
    expect(await files.getByRole('alert').innerText()).toContain('Job “Endless · Lesion map: score” is using');
    expect(await seriousViolations(page)).toEqual([]);

    await page.clock.install({ time: Date.now() + 120_000 });
    await page.getByRole('link', { name: /^Endless/ }).click();
    const questions = [];
    page.on('dialog', (dialog) => questions.push(dialog.message()));
    // The server takes the request, and never answers.
    await page.route('**/cancel?*', () => {});
    await Promise.all([page.waitForRequest('**/cancel?*'), button(page, 'Cancel').click()]);
    await page.clock.fastForward(36_000);
    expect(await alert('The job was not cancelled').innerText()).toContain('has not answered for 35 seconds');
    expect([questions, await focused()]).toEqual([[expect.stringContaining('Cancel this job?')], 'BUTTON']);
    await page.unroute('**/cancel?*');
    await button(page, 'Cancel').click();
    await page.getByText('This job was cancelled').waitFor();
    expect(await focused()).toBe('MAIN');

    await page.getByRole('link', { name: 'Jobs', exact: true }).click();
    await files.getByRole('button').click();
    await files.waitFor({ state: 'detached' });
    expect(await focused()).toBe('UL');
    await page.getByRole('link', { name: /^Endless/ }).click();
    await page.getByText('input files have been deleted').waitFor();
    expect(await page.getByRole('link', { name: 'Run again with changes' }).count()).toBe(0);
    await client.deleteJob(id);
  });

  it('sees three main cards on the first page, which opens although the server hangs', async () => {
    await visit('');
    expect(await page.getByRole('navigation', { name: 'What do you want to do?' }).getByRole('link').count()).toBe(3);
    expect(await page.getByRole('button', { name: /^Run an example/ }).count()).toBe(0);
    await page.getByText('If you have an fMRI map').click();
    expect(await page.getByRole('button', { name: /^Run an example/ }).count()).toBe(3);
    expect(await seriousViolations(page)).toEqual([]);

    await page.evaluate(() =>
      navigator.serviceWorker
        .register('./service-worker.js')
        .then(() => navigator.serviceWorker.ready)
        .then(() => {}),
    );
    await page.clock.install();
    void server.stop('SIGSTOP');
    try {
      await page.reload();
      await button(page, 'Run the example').waitFor();
      await page.clock.fastForward(9000);
      expect(await page.getByLabel(/On this computer/).isChecked()).toBe(true);
      await drop(page, study.files);
      await tick(page, 'Which score?', 'score');
    } finally {
      void server.stop('SIGCONT');
    }
  });
});
