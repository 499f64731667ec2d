import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { decode } from 'fast-png';
import { zipSync } from 'fflate';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { download, drop, openPage, seriousViolations, startBrowser } from '../support/browser.ts';
import { scratch, serve } from '../support/cli.ts';
import { KEYS_SECRET } from '../support/cloud/index.ts';
import { csv, generator, times } from '../support/cohort.ts';
import { blockExperiment, LINEAR } from '../support/fmri.ts';
import { analyse } from '../support/memory.ts';
import { has } from '../support/needs.ts';
import { coordinates, nifti, restored } from '../support/nifti.ts';
import { button, fill, journey, study, tick, viewerShown } from './journey.ts';

/** The mean column of the pixels in the overlay's warm colours, as a share of the width. */
function warmCentre(png) {
  const { width, data, channels, palette } = decode(png);
  const pixels = times(data.length / channels, (i) => palette?.[data[i]] ?? data.subarray(i * channels));
  const columns = pixels.flatMap(([red, , blue], i) => (red > 180 && blue < 100 ? [i % width] : []));
  return columns.reduce((a, b) => a + b) / columns.length / width;
}

describe.runIf(has('chromium'))('the site on the local server', () => {
  let browser, keyed, open, page;
  beforeAll(
    async () =>
      void ([browser, keyed, open] = await Promise.all([
        startBrowser(),
        serve({ env: { VOXELBURST_API_KEYS: KEYS_SECRET } }),
        serve(),
      ])),
  );
  afterEach(async () => {
    const faults = page?.faults ?? [];
    await page?.context().close();
    page = undefined;
    if (faults.length) throw new Error(faults.join('\n'));
  });
  afterAll(() => Promise.all([browser?.close(), keyed?.stop(), open?.stop()]));

  const visit = async (route) => (page = await openPage(browser, `${open.url}/#/${route}`));
  const crosshair = () => page.getByLabel('Crosshair', { exact: true }).textContent();
  async function run() {
    await button(page, 'Run').click();
    await page.getByRole('link', { name: 'Open the report' }).waitFor();
  }

  journey(() => ({ browser, url: keyed.url, crossesOrigins: false }));

  it('says what to do where there are no jobs, and loads under 150 kB of script before the viewer', async () => {
    await visit('jobs');
    await page.getByRole('link', { name: 'Start one, or run the example.' }).click();
    await button(page, 'Run the example').waitFor();
    const scripts = await Promise.all(
      page.seen
        .filter((request) => request.url().endsWith('.js'))
        .map(async (request) => (await request.response()).body()),
    );
    expect(scripts.length).toBeGreaterThan(0);
    expect(scripts.reduce((bytes, script) => bytes + gzipSync(script).length, 0)).toBeLessThan(150_000);
  });

  it("runs the example in one click, and goes to a cluster's peak", async () => {
    await visit('lesion');
    await button(page, 'Run the example').click();
    await viewerShown(page);
    const [, , peak, x, y, z] = await page
      .getByRole('region', { name: 'Clusters' })
      .locator('tbody tr')
      .first()
      .locator('td')
      .allTextContents();
    await page.getByRole('application').press('ArrowRight');
    expect(await crosshair()).toContain(`x ${Number(x) + 2}, y ${y}, z ${z} mm`);
    await page.getByRole('button', { name: 'Go to peak 1', exact: true }).click();
    expect(await crosshair()).toBe(`x ${x}, y ${y}, z ${z} mm · t = ${Number(Number(peak).toPrecision(3))}`);
  });

  it.each([
    ['left to right', false],
    ['right to left', true],
  ])('draws a left-hemisphere lesion on the side marked L, stored %s', async (_, flipped) => {
    const [shape, affine, random] = [
      [30, 20, 8],
      [
        [4, 0, 0, -58],
        [0, 4, 0, -38],
        [0, 0, 4, -14],
      ],
      generator(1),
    ];
    const lesion = (s) =>
      times(4800, (voxel) =>
        (([i, j]) => Number(j > 5 && j < 14 && (s % 2 ? i > 2 && i < 8 : i > 20 && i < 26 && s % 4 === 0)))(
          coordinates(shape, voxel),
        ),
      );
    const images = times(16, (s) => restored(shape, lesion(s), [0, 1, 2], [flipped, false, false], affine)).map(
      (image, s) => [`p${s}.nii`, nifti(shape, image.values, { affine: image.affine })],
    );
    await visit('lesion');
    await drop(page, {
      ...Object.fromEntries(images),
      't.csv': csv([['id', 'y'], ...times(16, (s) => [`p${s}`, random.normal() - 30 * (s % 2)])]),
    });
    await run();
    await viewerShown(page);
    await page.getByLabel('Axial').check();
    const stage = page.getByRole('application');
    const [left, right] = await Promise.all(
      ['L', 'R'].map((side) => stage.getByText(side, { exact: true }).boundingBox()),
    );
    expect([left.x < right.x, warmCentre(await stage.screenshot()) < 0.35]).toEqual([true, true]);

    const report = await (
      await fetch(await page.getByRole('link', { name: 'Open the report' }).getAttribute('href'))
    ).text();
    const [, png, markLeft, markRight] =
      /aria-label="Continuous FWER, v = 1".*?base64,([^"]+)"\/>\s*<text x="([\d.]+)"[^>]*>L<\/text><text x="([\d.]+)"[^>]*>R</s.exec(
        report,
      );
    expect([Number(markLeft) < Number(markRight), warmCentre(Buffer.from(png, 'base64')) < 0.35]).toEqual([true, true]);
  });

  it("keeps users' text as text in the site, the report and the tables", async () => {
    const attack = '<img src=x onerror=alert(1)>';
    const rows = [
      ['id', attack, '=1+1'],
      ...study.ids.map((id, i) => [i ? id : `${attack}a`, study.score[i], study.age[i]]),
      [`${attack}b`, 1, 2],
    ];
    const images = Object.fromEntries(
      study.ids.map((id, i) => [`${i ? id : `${attack}a`}.nii`, nifti(study.shape, study.lesions[i])]),
    );
    await visit('subsample');
    await drop(page, { ...images, [`${attack}.csv`]: csv(rows) });
    for (const score of [attack, '=1+1']) await tick(page, 'Which score?', score);
    await fill(page, { Repeats: '2' });
    await page
      .getByRole('cell', { name: `${attack}a.nii` })
      .first()
      .waitFor();
    await run();
    expect([
      await page.getByRole('heading', { level: 1 }).textContent(),
      await page.locator('main img:not(figure > img[src^="data:"])').count(),
    ]).toEqual([`Sub-samples: ${attack}, =1+1`, 0]);
    await page.getByText('Download one file').click();
    expect(String(await download(page, page.getByRole('link', { name: 'subsample.tsv' })))).toMatch(/\n'=1\+1\t/);

    const { files } = await analyse(
      'lesion',
      { ...images, [`${attack}.csv`]: csv(rows) },
      { scores: `${attack}.csv`, score: [attack], covariates: ['=1+1'], permutations: 100 },
    );
    await page.goto(pathToFileURL(join(scratch(files), 'report.html')).href);
    expect([
      await page.locator('img').count(),
      await page.getByRole('cell', { name: `${attack}b` }).count(),
      await seriousViolations(page),
    ]).toEqual([0, 1, []]);
  });

  it('takes a zip, and goes on with the upload after a lost connection', async () => {
    await visit('lesion');
    await drop(page, {
      'cohort.zip': zipSync({ ...study.images, 'scores.csv': Buffer.from(study.files['scores.csv']) }),
    });
    for (const score of ['score', 'age']) await tick(page, 'Which score?', score);
    let [passed, down] = [0, true];
    await page.route('**/files/**', (route) =>
      route.request().method() !== 'PUT'
        ? route.continue()
        : down && passed >= 10
          ? route.abort()
          : (passed++, route.continue()),
    );
    await button(page, 'Run').click();
    await page.getByText('The connection is lost').waitFor();
    down = false;
    await viewerShown(page);
    expect(passed).toBe(25);
    await page.getByRole('combobox', { name: 'Score' }).selectOption('age');
    await page.getByText('Nothing survived this correction').waitFor();
  });

  it('takes a folder, and says why a job failed', async () => {
    await visit('lesion');
    const mask = nifti([3, 3, 3], Array(27).fill(0));
    await page.getByLabel('Choose a folder').setInputFiles(scratch({ ...study.files, 'mask.nii': mask }));
    await tick(page, 'Which score?', 'score');
    await button(page, 'Run').click();
    expect(await page.getByRole('alert').textContent()).toMatch(/could not use these inputs.*mask/s);
    expect(await seriousViolations(page)).toEqual([]);
  });

  describe('for fMRI', () => {
    const experiment = blockExperiment();
    const countOf = async (name) =>
      Number(
        (
          await page
            .getByRole('listitem')
            .filter({ hasText: `${name}:` })
            .first()
            .textContent()
        )
          .match(/([\d,]+) voxel/)[1]
          .replace(',', ''),
      );

    it('thresholds a map', async () => {
      const random = generator(2);
      await visit('threshold');
      await drop(page, {
        'spmT_0001.nii': nifti(
          [12, 12, 12],
          times(1728, (voxel) => (voxel === 800 ? 9 : random.normal())),
          { description: 'SPM{T_[30.0]}' },
        ),
      });
      await fill(page, { 'Smoothness (FWHM)': '4' });
      expect(await seriousViolations(page)).toEqual([]);
      await run();
      await viewerShown(page);
      expect([
        await crosshair(),
        await page.getByRole('group', { name: 'Correction' }).getByRole('radio').count(),
      ]).toEqual(['x -4, y 2, z 4 mm · t = 9', 6]);
    });

    it('redraws the layers as the sliders move', async () => {
      await visit('layers');
      await drop(page, experiment.linear);
      await fill(page, { 'μ (%)': '0.73', 'τ (%)': '0.21', 'Degrees of freedom': '118' });
      await run();
      await page.getByText(/Uncertain: [\d,]+ voxels/).waitFor();
      const before = await page.getByRole('application').screenshot();
      const { data, channels } = decode(before);
      const drawn = new Set(times(data.length / channels, (i) => data.subarray(i * channels, i * channels + 3).join()));
      const swatches = await page
        .locator('.swatch')
        .evaluateAll((all) => all.map((swatch) => getComputedStyle(swatch).backgroundColor.match(/\d+/g).join()));
      // Red and yellow are exactly the legend's; no voxel of this experiment is significant but small.
      expect([drawn.has(swatches[0]), drawn.has(swatches[2])]).toEqual([true, true]);
      for (const [label, value] of [
        [/^μ/, '1.1'],
        [/^τ/, '0.3'],
        [/^α/, '-2'],
        [/^β/, '0.1'],
      ])
        await page.getByRole('slider', { name: label }).fill(value);
      const { layers } = (
        await analyse('layers', experiment.linear, { ...LINEAR, mu: 1.1, tau: 0.3, alpha: 0.01, beta: 0.1 })
      ).summary;
      expect([
        await countOf('Active'),
        await countOf('Significant but small'),
        await countOf('Uncertain'),
        await countOf('Activation ruled out'),
      ]).toEqual([layers.active, layers.small, layers.uncertain, layers.inactive]);
      expect([
        (await page.getByRole('application').screenshot()).equals(before),
        await seriousViolations(page),
      ]).toEqual([false, []]);
    });

    it('makes the layers of an ICA component', async () => {
      await visit('layers');
      await drop(page, experiment.ica);
      await fill(page, { 'μ (%)': '0.73', 'τ (%)': '0.21' });
      await run();
      expect(await page.getByRole('status').first().textContent()).toContain('Component 2 was chosen');
    });

    it('estimates the prior', async () => {
      await visit('prior');
      await drop(page, experiment.linear);
      await run();
      const { summary } = await analyse('prior', experiment.linear, {
        effect: 'cope.nii',
        variance: 'varcope.nii',
        mean: 'mean.nii',
      });
      expect(await page.getByText(/For the layers/).textContent()).toBe(summary.notes[0]);
    });
  });
});
