import { join } from 'node:path';
import { decode } from 'fast-png';
import { expect, it } from 'vitest';
import { download, openPage, startBrowser } from '../support/browser.ts';
import { scratch, until, voxelburst } from '../support/cli.ts';
import { times } from '../support/cohort.ts';
import { has } from '../support/needs.ts';
import { button, viewerShown } from './journey.ts';

it.runIf(has('chromium'))("saves the example's left-sided result on the left of the surface", async () => {
  const folder = scratch({});
  await voxelburst(['example', '.'], folder);
  const inputs = '--lesions lesions --scores example-scores.csv --score naming --underlay brain.nii.gz';
  await voxelburst(`lesion ${inputs} --permutations 99 --out out`.split(' '), folder);
  const [viewing, browser] = [voxelburst(['view', join(folder, 'out')], folder), await startBrowser()];
  try {
    const [url] = await until(() => /http:\S+/.exec(viewing.output.stdout));
    const page = await openPage(browser, url);
    await viewerShown(page);
    await button(page, 'Save figure').click();
    await page.getByRole('region', { name: 'Figure', exact: true }).getByLabel('Draw on').selectOption('The surface');
    await page.getByText(/For the caption: .* 12 mm beneath the surface/).waitFor();
    const bytes = await download(page, button(page, 'Save as PNG at 300 dpi'));
    const { width, height, data, channels } = decode(bytes);
    const above = times(width * Math.floor(0.88 * height), (pixel) => pixel);
    const coloured = above.filter((pixel) => data[pixel * channels] - data[pixel * channels + 2] > 60);
    expect(width).toBe(2126);
    expect(coloured.length).toBeGreaterThan(5000);
    expect(coloured.filter((pixel) => pixel % width > width / 2)).toEqual([]);
    expect(page.faults).toEqual([]);
  } finally {
    viewing.child.kill();
    await Promise.all([viewing, browser.close()]);
  }
});
