import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Client } from '../../core/api/client.ts';
import { drop, openPage, seriousViolations, startBrowser } from '../support/browser.ts';
import { scratch, serve, until, voxelburst } from '../support/cli.ts';
import { has, SHARED } from '../support/needs.ts';
import { staticSite } from '../support/static-site.ts';
import { button, fill, study, tick } from './journey.ts';

const reportLink = (page, name = 'Open the report') => page.getByRole('link', { name });

async function opened(page, link) {
  const [report] = await Promise.all([page.context().waitForEvent('page'), link.click()]);
  await report.getByRole('heading', { level: 1 }).waitFor();
  return report;
}

/** Clicks every link, and every link of the reports that they lead to. Gives the titles of the reports. */
async function titlesFrom(report) {
  const titles = [await report.getByRole('heading', { level: 1 }).textContent()];
  for (let k = 0; k < (await report.getByRole('link').count()); k++) {
    const from = report.url();
    await report.getByRole('link').nth(k).click();
    await report.waitForURL((url) => url.href !== from);
    titles.push(...(await titlesFrom(report)));
    await report.goBack();
  }
  return titles;
}

/** The texts and figures of the report that the site's page lacks. */
async function missingFrom(page) {
  const report = await opened(page, reportLink(page));
  const texts = await report
    .locator('main :is(section:not(.warnings), details, .lead) :is(h2, h3, summary, p, li, td, figcaption, pre)')
    .allTextContents();
  const figures = await report.locator('figure svg').evaluateAll((all) => all.map((svg) => svg.ariaLabel));
  await report.close();
  expect(texts.length).toBeGreaterThan(5);
  const bare = (text) => text.replace(/\s/g, '');
  const shown = bare(await page.getByRole('main').textContent());
  const drawn = await page
    .locator('figure img')
    .evaluateAll((all) => Promise.all(all.map((image) => image.decode().then(() => image.alt))));
  return [...texts.filter((text) => !shown.includes(bare(text))), ...figures.filter((title) => !drawn.includes(title))];
}

describe.runIf(has('chromium'))("a result's page", () => {
  let browser;
  beforeAll(async () => void (browser = await startBrowser()));
  afterAll(() => browser?.close());

  it('holds all of the report of a study that ran in the browser, and its links work', async () => {
    const site = await staticSite();
    const page = await openPage(browser, site.url);
    try {
      await drop(page, study.files);
      await tick(page, 'Which score?', 'score');
      await page.getByText('Advanced').click();
      await fill(page, { Permutations: '199' });
      await button(page, 'Run').click();
      expect(await missingFrom(page)).toEqual([]);
      expect(await seriousViolations(page)).toEqual([]);
      expect(await titlesFrom(await opened(page, reportLink(page)))).toEqual([
        'Study: score',
        'Lesion-symptom map: score',
        'Foci: score',
      ]);
      expect(await titlesFrom(await opened(page, reportLink(page, 'Foci')))).toEqual(['Foci: score']);
      expect(page.faults).toEqual([]);
    } finally {
      await Promise.all([page.context().close(), site.close()]);
    }
  });

  it('links the reports of a comparison in its folder, and in "voxelburst view"', async () => {
    const folder = scratch(study.files);
    await voxelburst(
      'study --lesions lesions --scores scores.csv --compare score,age --permutations 199 --out out',
      folder,
    );
    const [first, second] = ['score-over-age', 'age-over-score'];
    const titles = [
      'Study',
      `Study: ${first}`,
      `Lesion-symptom map: ${first}`,
      `Study: ${second}`,
      `Lesion-symptom map: ${second}`,
    ];
    const page = await openPage(browser, pathToFileURL(join(folder, 'out/report.html')).href);
    expect(await titlesFrom(page)).toEqual(titles);
    const answer = await page.locator('.answer').textContent();
    const viewing = voxelburst('view out', folder);
    try {
      await page.goto((await until(() => /http:\S+/.exec(viewing.output.stdout)))[0]);
      expect(await page.locator('.answer').first().textContent()).toBe(answer);
      expect(await titlesFrom(await opened(page, reportLink(page, 'Open the overview')))).toEqual(titles);
      expect(await titlesFrom(await opened(page, reportLink(page, 'Voxels')))).toEqual([titles[2]]);
    } finally {
      viewing.child.kill();
      await page.context().close();
    }
  });

  it.runIf(has('shared')).each([1, 2, 3])('holds all of each report that format %i stored', async (format) => {
    const data = scratch();
    // The unfinished jobs are left out, so that no work starts.
    cpSync(join(SHARED, `stored-format-${format}/data/labs`), join(data, 'labs'), { recursive: true });
    const server = await serve({ data });
    try {
      const done = (await new Client(server.url).jobs()).filter(({ state }) => state === 'done');
      expect(done.length).toBeGreaterThan(1);
      for (const { id, kind } of done) {
        const page = await openPage(browser, `${server.url}/#/jobs/${id}`);
        expect([kind, await missingFrom(page), page.faults]).toEqual([kind, [], []]);
        await page.context().close();
      }
    } finally {
      await server.stop();
    }
  });
});
