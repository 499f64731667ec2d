import { join } from 'node:path';
import { decode } from 'fast-png';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { Client } from '../../core/api/client.ts';
import { uploadsOf } from '../functions/api-contract.ts';
import { download, drop, openPage, seriousViolations, startBrowser } from '../support/browser.ts';
import { scratch, serve, until, voxelburst } from '../support/cli.ts';
import { times } from '../support/cohort.ts';
import { has } from '../support/needs.ts';
import { capsuleStudy, jhuFiles, ponsStudy, published, putamenStudy, templateSource } from '../support/templates.ts';
import { button, fill, viewerShown } from './journey.ts';

const OFFER = 'Use the Colin27 brain and the AAL atlas';

describe.runIf(has('chromium', 'shared'))('anatomy on the site', () => {
  const study = putamenStudy();
  let browser, source, server, page;
  beforeAll(async () => {
    source = await templateSource();
    [browser, server] = await Promise.all([startBrowser(), serve({ env: { VOXELBURST_TEMPLATE_SOURCE: source.url } })]);
  });
  afterEach(async () => {
    const { faults } = page;
    await page.context().close();
    if (faults.length) throw new Error(faults.join('\n'));
  });
  afterAll(() => Promise.all([browser?.close(), server?.stop(), source?.close()]));

  const crosshair = (text) => page.getByLabel('Crosshair', { exact: true }).filter({ hasText: text }).waitFor();
  const chosen = (label) => page.getByLabel(label, { exact: true }).locator('option:checked').textContent();
  const declared = () =>
    page.seen.find((request) => request.url().endsWith('/datasets') && request.method() === 'POST').postDataJSON();

  it('is offered on a finished result, is checked, and is then the default', async () => {
    page = await openPage(browser, `${server.url}#/lesion`);
    await drop(page, { ...study.images, 'stranger.nii': study.images['p1.nii'], ...study.table });
    await page.getByLabel('Name this run').fill('First try');
    await button(page, 'Run').click();
    await viewerShown(page);
    expect([source.asked, declared().files.length, declared().name]).toEqual([[], 18, 'First try']);
    for (const [mode, message] of [
      ['down', 'Check the network'],
      ['altered', 'wrong checksum'],
    ]) {
      source.mode = mode;
      await button(page, OFFER).click();
      await page.getByText(message).waitFor();
    }
    source.mode = 'good';
    await button(page, OFFER).click();
    await crosshair('Putamen_L');
    await page.getByRole('cell', { name: 'Putamen_L' }).waitFor();
    expect(await seriousViolations(page)).toEqual([]);

    source.mode = 'down';
    await page.goto(`${server.url}/#/lesion`);
    await page.reload();
    await drop(page, { ...study.images, ...study.table });
    await until(async () => (await chosen('Draw on')) === 'Colin27 brain');
    await page.getByText('Advanced').click();
    expect(await page.getByLabel('SVR cost').count()).toBe(0);
    await page.getByLabel('Test', { exact: true }).selectOption('svr');
    await fill(page, { Permutations: '200', 'SVR cost': '10' });
    await button(page, 'Run').click();
    await page
      .getByText(/SVR predicted the score/)
      .first()
      .waitFor();
    await page.getByText(/Regions are named from the AAL atlas/).waitFor();
    await page.getByRole('link', { name: 'Jobs', exact: true }).click();
    await page.getByRole('link', { name: 'First try · Lesion map: y' }).waitFor();
    await page.getByText(/Test: svr · Permutations: 200 · SVR cost: 10/).waitFor();
    expect(await seriousViolations(page)).toEqual([]);
  });

  it('is given to a study that follows an input check, and is kept when another score is shown', async () => {
    const client = new Client(server.url);
    const table = String(study.table['scores.csv']).replace(
      /,([^,\n]+)$/gm,
      (cell, y) => `${cell},${y === 'y' ? 'again' : y}`,
    );
    const dataset = await client.upload(uploadsOf({ ...study.images, 'scores.csv': table }));
    const finished = async (kind, options) =>
      (await client.wait(await client.start(dataset, kind, { scores: 'scores.csv', ...options }))).id;
    source.mode = 'good';
    page = await openPage(
      browser,
      `${server.url}/#/jobs/${await finished('lesion', { score: ['y', 'again'], permutations: 100 })}`,
    );
    await button(page, OFFER).click();
    await crosshair('Putamen_L');
    await page.getByRole('combobox', { name: 'Score' }).selectOption('again');
    await page.locator('a[href*="again/report.html"]').first().waitFor();
    await page.getByText(/Shown here with the Colin27 brain/).waitFor();
    await page.goto(`${server.url}/#/jobs/${await finished('check', { score: ['y'] })}/again/study`);
    await until(async () => (await chosen('Atlas')) !== 'None');
    expect(await chosen('Atlas')).toBe('AAL atlas');
  });

  it('knows a template among the lesions, remembers it, and shows a flipped lesion on it', async () => {
    page = await openPage(browser, `${server.url}#/lesion`);
    const templates = Object.fromEntries(
      ['ch2bet.nii.gz', 'aal.nii.gz', 'aal.nii.txt'].map((name) => [name, published(name)]),
    );
    await drop(page, { ...templates, ...putamenStudy({ flipped: 9 }).images, ...study.table });
    await page.getByText('1 lesion to look at').waitFor();
    const cards = await page.getByRole('list', { name: 'Lesions' }).getByRole('listitem').allTextContents();
    expect([cards.length, cards[0]]).toEqual([16, expect.stringMatching(/p9.*On the right, unlike most/s)]);
    expect([await chosen('Atlas labels'), await chosen('Table'), await seriousViolations(page)]).toEqual([
      'aal.nii.txt',
      'scores.csv',
      [],
    ]);

    await page.goto(`${server.url}/#/regions`);
    await page.reload();
    await drop(page, { ...study.images, ...study.table });
    await button(page, 'Forget aal.nii.gz').waitFor();
    await page.getByLabel('Draw on', { exact: true }).selectOption('');
    await button(page, 'Run').click();
    await crosshair('Putamen_L');
    expect(
      declared()
        .files.map(({ name }) => name)
        .filter((name) => !/^p\d/.test(name)),
    ).toEqual(['scores.csv', 'standard-templates/aal.nii.gz', 'standard-templates/aal.nii.txt']);
  });

  it('adds JHU-189 to the default atlas, and to no other', async () => {
    source.mode = 'good';
    page = await openPage(browser, `${server.url}#/lesion`);
    const { images, table } = ponsStudy();
    await drop(page, { ...images, ...table });
    await button(page, OFFER).click();
    await button(page, 'Add the brainstem and the white matter, from JHU-189').click();
    await until(async () => (await chosen('Extra atlas')) === 'JHU-189 atlas');
    await page.reload();
    await drop(page, { ...images, ...table });
    await until(async () => (await chosen('Extra atlas')) === 'JHU-189 atlas');
    await button(page, 'Download the atlas of arterial territories').click();
    await until(async () => (await chosen('Extra atlas')).trim() === 'None');
    await page.getByLabel('Atlas', { exact: true }).selectOption('AAL atlas');
    await button(page, 'Run').click();
    await page
      .getByText(/left corticospinal tract \(in the pons and medulla\)/)
      .first()
      .waitFor();
    expect(declared().files.map(({ name }) => name)).toContain('standard-templates/jhu.txt');
  });

  it('reads a dropped JHU atlas the right way round', async () => {
    page = await openPage(browser, `${server.url}/#/regions`);
    const [stem, own] = ['JHU-WhiteMatter-labels-2mm.nii', capsuleStudy()];
    const atlas = {
      [`${stem}.gz`]: jhuFiles().coarse,
      [`${stem}.txt`]: published('JHU-WhiteMatter-labels-1mm.nii.txt'),
    };
    await drop(page, { ...atlas, ...own.images, ...own.table });
    await button(page, 'Run').click();
    await viewerShown(page);
    expect(await page.locator('.answer').textContent()).toMatch(/Damage to the left (?!.*right)/);
  });

  it('views a results folder, tells untested from no effect, and saves a figure at 300 dpi', async () => {
    const folder = scratch({
      ...study.images,
      ...study.table,
      'brain.nii': study.brain,
      'out/private.txt': 'no result',
    });
    await voxelburst(
      [
        'lesion',
        '--lesions',
        ...Object.keys(study.images),
        ...'--scores scores.csv --underlay brain.nii --permutations 200 --out out'.split(' '),
      ],
      folder,
    );
    expect((await voxelburst(['view', folder])).stderr).toContain('holds no result');
    const viewing = voxelburst(['view', join(folder, 'out')], folder);
    try {
      const [url] = await until(() => /http:\S+/.exec(viewing.output.stdout));
      page = await openPage(browser, url);
      await crosshair('t =');
      await page.getByLabel('Axial', { exact: true }).check();
      await page.getByText('Scores at the peaks').click();
      await page.getByRole('img', { name: 'Scores at peak 1' }).waitFor();
      await page.getByLabel('Show').selectOption('Lesion overlap');
      await crosshair('Subjects = 8');
      await page.getByLabel('Show').selectOption('What survives');
      await crosshair('t =');
      for (let step = 0; step < 4; step++) await page.getByRole('application').press('ArrowRight');
      await crosshair('not tested');
      expect([
        (await fetch(new URL('/files/private.txt', url))).status,
        await page.getByText('Run again').count(),
      ]).toEqual([404, 0]);

      await button(page, 'Save figure').click();
      await fill(page, { 'Axial slices at z': '400' });
      await page.getByText('z = 400 lies outside the image').waitFor();
      await fill(page, { 'Axial slices at z': '0', 'Sagittal slices at x': '' });
      await page.getByLabel('Width').selectOption('85 mm');
      for (const [background, corner] of [
        ['White', 255],
        ['Black', 0],
      ]) {
        await page.getByLabel('Background').selectOption(background);
        const { width, height, data, channels, resolution } = decode(
          await download(page, button(page, 'Save as PNG at 300 dpi')),
          { checkCrc: true },
        );
        // 85 mm at 300 dpi, and 300 dpi in dots a metre.
        expect([width, resolution, data[0]]).toEqual([1004, { x: 11811, y: 11811, unit: 1 }, corner]);
        const warm = times(width * height, (i) => i).filter(
          (i) => data[i * channels] > 180 && data[i * channels + 2] < 100,
        );
        const [onBrain, onBar] = [
          warm.filter((i) => i / width < 0.8 * height),
          warm.filter((i) => i / width > 0.9 * height),
        ];
        expect([onBrain.length > 0, onBrain.every((i) => i % width < 0.45 * width), onBar.length > 0]).toEqual([
          true,
          true,
          true,
        ]);
      }
      expect(await seriousViolations(page)).toEqual([]);
    } finally {
      viewing.child.kill();
      await viewing;
    }
  });
});
