import { unzipSync } from 'fflate';
import { expect, it } from 'vitest';
import { download, drop, openPage, seriousViolations } from '../support/browser.ts';
import { KEYS } from '../support/cloud/index.ts';
import { csv, smallStudy } from '../support/cohort.ts';
import { analyse } from '../support/memory.ts';
import { nifti } from '../support/nifti.ts';

export const study = smallStudy();
const rawImages = Object.fromEntries(study.ids.map((id, i) => [`${id}.nii`, nifti(study.shape, study.lesions[i])]));

export const button = (page, name) => page.getByRole('button', { name, exact: true });
export const tick = (page, group, name) =>
  page.getByRole('group', { name: group }).getByLabel(name, { exact: true }).check();
export const viewerShown = (page) => page.getByLabel('Crosshair', { exact: true }).filter({ hasText: '·' }).waitFor();

export async function fill(page, fields) {
  for (const [label, text] of Object.entries(fields)) {
    await page.getByLabel(label, { exact: true }).fill(text);
    await page.keyboard.press('Tab');
  }
}

export async function signIn(page, key = KEYS.moss) {
  await page.getByLabel("Your lab's key").fill(key);
  await page.keyboard.press('Enter');
  await page.getByText(/The key of the lab|That key was not accepted/).waitFor();
  if (Object.values(KEYS).includes(key)) await button(page, 'Forget it').waitFor();
}

/** What a user does on any deployment. `siteOf` gives the browser and the site's address. */
export function journey(siteOf) {
  it('goes from dropped files, past a wrong key and a bad table, to a downloaded map', async () => {
    const { browser, url, crossesOrigins } = siteOf();
    const page = await openPage(browser, `${url}#/lesion`);
    await signIn(page, 'this-is-the-wrong-key');
    await page.getByText('That key was not accepted').waitFor();
    expect(await seriousViolations(page)).toEqual([]);
    await signIn(page);

    const rows = [...study.rows, ['sub-99', 5, 50, 'east', 1]];
    await drop(page, {
      ...rawImages,
      'private-notes.pdf': 'not for upload',
      'scores.csv': csv(rows).replace(`sub-02,${study.score[1]}`, 'sub-02,absent'),
    });
    await tick(page, 'Which score?', 'score');
    expect(await page.getByRole('alert').textContent()).toContain('row 3, column "score" holds "absent"');
    expect(await button(page, 'Run').isDisabled()).toBe(true);

    await drop(page, { 'scores.csv': csv(rows) });
    await tick(page, 'Adjust for', 'age');
    await page.getByRole('img', { name: /Histogram of score/ }).waitFor();
    expect(
      await page
        .getByRole('row', { name: /sub-07/ })
        .locator('td')
        .allTextContents(),
    ).toEqual(['sub-07', 'sub-07.nii', String(study.score[6])]);
    expect(await page.getByRole('row', { name: /sub-99/ }).textContent()).toContain('no image');
    await page.getByText('Advanced').click();
    await fill(page, { Permutations: '300' });
    expect([await seriousViolations(page), page.seen.filter((request) => request.method() !== 'GET')]).toEqual([
      [],
      [],
    ]);

    await button(page, 'Run').click();
    await viewerShown(page);
    const puts = page.seen.filter((request) => request.method() === 'PUT');
    expect([puts.length, new URL(puts[0].url()).origin !== url]).toEqual([25, crossesOrigins]);
    const declared = page.seen.find((request) => request.method() === 'POST').postDataJSON().files[0];
    expect([declared.name, declared.size < rawImages['sub-01.nii'].length / 4]).toEqual(['sub-01.nii.gz', true]);
    await page.reload();
    await viewerShown(page);
    expect(await seriousViolations(page)).toEqual([]);

    const expected = await analyse('lesion', study.files, { ...study.options, covariates: ['age'], permutations: 300 });
    await page.getByLabel(/v = 10 /).check();
    expect(await page.locator('label.chosen').textContent()).toContain(`${expected.summary.fwer[1].voxels} voxels`);
    await page.getByText('Download one file').click();
    expect(
      (await download(page, page.getByRole('link', { name: 'fwer-v1.nii.gz', exact: true }))).toString('base64'),
    ).toBe(expected.numbers['fwer-v1.nii.gz']);
    expect(Object.keys(unzipSync(await download(page, button(page, 'Download all as a zip')))).sort()).toEqual(
      Object.keys(expected.files).sort(),
    );
    const [report] = await Promise.all([
      page.context().waitForEvent('page'),
      page.getByRole('link', { name: 'Open the report' }).click(),
    ]);
    await report.getByRole('heading', { name: 'Methods' }).waitFor();
    expect(
      page.seen
        .map((request) => request.url())
        .filter((address) => !/^(blob:|data:|http:\/\/127\.0\.0\.1:)/.test(address)),
    ).toEqual([]);
    expect(page.faults).toEqual([]);
    await page.context().close();
  });

  it('runs again with changes and no upload, survives a reload, cancels, and deletes', async () => {
    const { browser, url } = siteOf();
    const page = await openPage(browser, `${url}/#/jobs`, { width: 380, height: 750 });
    await signIn(page);
    await page.getByRole('link', { name: 'Run again with changes' }).first().click();
    expect(await page.getByRole('group', { name: 'Adjust for' }).getByLabel('age').isChecked()).toBe(true);
    await page.getByText('Advanced').click();
    await fill(page, { Permutations: '10000000' });
    await page.getByLabel('TFCE').check();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(380);
    await button(page, 'Run').focus();
    await page.keyboard.press('Enter');
    await page.getByRole('progressbar', { name: 'Permuting' }).waitFor();
    await page.reload();
    await page.getByText(/of [\d,]+ chunks/).waitFor();
    expect(await seriousViolations(page)).toEqual([]);
    await button(page, 'Cancel').click();
    await page.getByText('This job was cancelled').waitFor();
    expect(page.seen.filter((request) => request.method() === 'PUT')).toEqual([]);

    await page.getByRole('link', { name: 'Jobs', exact: true }).click();
    const cancelled = page.getByRole('listitem').filter({ hasText: 'cancelled' });
    await cancelled.waitFor();
    expect(await seriousViolations(page)).toEqual([]);
    await cancelled.getByRole('button').click();
    await cancelled.waitFor({ state: 'detached' });
    expect(page.faults).toEqual([]);
    await page.context().close();
  });
}
