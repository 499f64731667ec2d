// Each result is made once, and the checks of the viewer share it.
import { decode } from 'fast-png';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { Client } from '../../core/api/client.ts';
import { withEmptyFirstStreamline } from '../../web/src/result/tck.ts';
import { uploadsOf } from '../functions/api-contract.ts';
import { download, openPage, seriousViolations, startBrowser } from '../support/browser.ts';
import { bundleStudy } from '../support/bundle-study.ts';
import { serve } from '../support/cli.ts';
import { smallStudy, times } from '../support/cohort.ts';
import { blockExperiment, LINEAR } from '../support/fmri.ts';
import { has } from '../support/needs.ts';
import { nifti } from '../support/nifti.ts';
import { tck } from '../support/tractograms.ts';
import { button, viewerShown } from './journey.ts';

function coloursIn(png) {
  const { data, channels } = decode(png);
  return new Set(times(data.length / channels, (i) => data.subarray(i * channels, i * channels + 3).join()));
}

it("gives NiiVue's reader every streamline of a file", async () => {
  const { NVMeshLoaders } = await import('@niivue/niivue');
  const lines = [2, 3].map((length) => times(length, (i) => [i, length, 0]));
  const { offsetPt0 } = NVMeshLoaders.readTCK(withEmptyFirstStreamline(tck(lines)).buffer);
  // A streamline runs from one offset to the next.
  expect([...offsetPt0]).toEqual([0, 2, 5]);
});

describe.runIf(has('chromium'))('the viewer', () => {
  let browser, server, client, page;
  beforeAll(async () => {
    [browser, server] = await Promise.all([startBrowser(), serve({ args: ['--threads', '1'] })]);
    client = new Client(server.url);
  });
  afterEach(async () => {
    const { faults } = page;
    await page.context().close();
    if (faults.length) throw new Error(faults.join('\n'));
  });
  afterAll(() => Promise.all([browser?.close(), server?.stop()]));

  async function show(kind, files, options, prepare = async () => {}) {
    const job = await client.wait(await client.start(await client.upload(uploadsOf(files)), kind, options));
    page = await openPage(browser, 'about:blank', { width: 380, height: 750 });
    await prepare();
    await page.goto(`${server.url}/#/jobs/${job.id}`);
    await viewerShown(page);
    return job;
  }

  async function saveFigure() {
    await button(page, 'Save figure').click();
    const saving = page.waitForEvent('download');
    const png = await download(page, button(page, 'Save as PNG at 300 dpi'));
    return { name: (await saving).suggestedFilename(), colours: coloursIn(png) };
  }

  it('renews expired links, follows the correction in 3D, names sets and pairs, and keeps the model over a reload', async () => {
    const { files, options } = bundleStudy();
    const refused = new Set();
    const expireOnce = (route) => {
      const path = new URL(route.request().url()).pathname;
      if (refused.has(path) || !/underlay|mask/.test(route.request().url())) return route.continue();
      refused.add(path);
      return route.fulfill({ status: 403 });
    };
    const { summary } = await show(
      'disconnection',
      files,
      { ...options, atlas: 'atlas.nii', minStreamlines: 1, v: [1, 2] },
      () => page.route('**/files/**', expireOnce),
    );
    expect(refused.size).toBeGreaterThan(0);
    const peak = await page.getByRole('button', { name: 'Go to peak 1', exact: true }).boundingBox();
    expect(peak.x + peak.width).toBeLessThan(380);

    await Promise.all([page.waitForRequest(/fwer-v2\.tck/), page.getByLabel(/streamlines, v = 2/).check()]);
    await page.getByText('In 3D: “Surviving streamlines, v = 2”').waitFor();
    await page.getByRole('radio', { name: /What accounts for it/ }).check();
    await page
      .locator('.foot')
      .getByText(/^\s*Set 1: .*forward/)
      .last()
      .waitFor();
    expect(await page.getByRole('img', { name: /^Colours run/ }).count()).toBe(0);
    expect(summary.pairs.surviving).toBeGreaterThan(0);
    await page
      .getByRole('region', { name: 'Table: Pairs of regions' })
      .getByText(/region \d – region \d/)
      .first()
      .waitFor();
    expect(await seriousViolations(page)).toEqual([]);

    await button(page, 'Download all as a zip').focus();
    await download(page, button(page, 'Download all as a zip'));
    expect(await page.evaluate(() => document.activeElement.textContent)).toContain('Download all');
    await page.getByRole('link', { name: 'Predict new patients' }).click();
    await page.getByText('Now add the lesion images').waitFor();
    await page.reload();
    expect(await page.getByLabel('Model', { exact: true }).inputValue()).toBe('model.json');
  });

  it('offers the stability of foci, doubts the sides, and saves a figure with its outlines under its score', async () => {
    const { ids, shape, lesions, files, options } = smallStudy({ subjects: 60, effect: 8 });
    const withoutOrientation = (lesion) => Buffer.from(nifti(shape, lesion, { type: 'uint8' })).fill(0, 252, 256);
    const images = Object.fromEntries(ids.map((id, s) => [`${id}.nii`, withoutOrientation(lesions[s])]));
    await show('foci', { ...images, 'scores.csv': files['scores.csv'] }, { ...options, bootstraps: 20 });
    const { name, colours } = await saveFigure();
    expect(name).toBe('score-foci.png');
    // The teal of the tested area's edge, and the blue of the centre.
    expect([...colours]).toEqual(expect.arrayContaining(['40,150,150', '70,170,255']));
    await page.getByLabel('Axial', { exact: true }).check();
    expect(await page.locator('.side').allInnerTexts()).toEqual(['L?', 'R?']);
    await page.getByLabel('Show').selectOption('Stability of the foci');
    await page.getByLabel('Crosshair', { exact: true }).filter({ hasText: 'Share of resamples = ' }).waitFor();
  });

  it('saves a figure of the layers, and folds away what holds only for the first settings', async () => {
    await show('layers', blockExperiment().linear, LINEAR);
    const note = page.getByText(/voxels ruled out, \d+ survive FDR/);
    await note.waitFor();
    await page.getByRole('slider', { name: /^μ/ }).fill('1.5');
    await note.waitFor({ state: 'hidden' });
    const { name, colours } = await saveFigure();
    expect(name).toMatch(/layers\.png$/);
    expect([...colours]).toContain('225,20,20');
  });
});
