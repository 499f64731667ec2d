import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { drop, openPage, startBrowser } from '../support/browser.ts';
import { bundleStudy } from '../support/bundle-study.ts';
import { serve } from '../support/cli.ts';
import { has } from '../support/needs.ts';
import { trxEntries, zipOf } from '../support/tractograms.ts';
import { button, fill, tick, viewerShown } from './journey.ts';

describe.runIf(has('chromium'))('the site', () => {
  let browser, server;
  beforeAll(async () => void ([browser, server] = await Promise.all([startBrowser(), serve()])));
  afterAll(() => Promise.all([browser?.close(), server?.stop()]));

  it('reads a zipped TRX folder, and names a VTK bundle that it does not read', async () => {
    const { files, options, streamlines } = bundleStudy();
    const entries = trxEntries(streamlines.forward, { groups: { forward: [0, 1, 2] } });
    const page = await openPage(browser, `${server.url}#/disconnection`);
    await drop(page, {
      'lesions.zip': zipOf(Object.fromEntries(Object.entries(files).filter(([name]) => name.startsWith('lesions/')))),
      [options.scores]: files[options.scores],
      'own.zip': zipOf(Object.fromEntries(Object.entries(entries).map(([name, bytes]) => [`own.trx/${name}`, bytes]))),
      'more.vtk': '# vtk DataFile Version 3.0',
    });
    await tick(page, 'Which score?', 'wired');
    expect(await page.getByLabel('own.trx', { exact: true }).isChecked()).toBe(true);
    await page.getByText('Advanced').click();
    await fill(page, { Permutations: '100' });
    await button(page, 'Run').click();
    await viewerShown(page);
    await page
      .getByText(/more.vtk is not read/)
      .first()
      .waitFor();
    expect(page.faults).toEqual([]);
    await page.context().close();
  });
});
