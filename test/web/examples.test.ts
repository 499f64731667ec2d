import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { drop, openPage, seriousViolations, startBrowser } from '../support/browser.ts';
import { serve } from '../support/cli.ts';
import { csv, generator, smallStudy, times } from '../support/cohort.ts';
import { has } from '../support/needs.ts';
import { nifti } from '../support/nifti.ts';
import { button, tick, viewerShown } from './journey.ts';

describe.runIf(has('chromium'))('each kind on the site', () => {
  let browser, server, page;
  beforeAll(async () => void ([browser, server] = await Promise.all([startBrowser(), serve()])));
  afterEach(async () => {
    const { faults } = page;
    await page.context().close();
    if (faults.length) throw new Error(faults.join('\n'));
  });
  afterAll(() => Promise.all([browser?.close(), server?.stop()]));

  /** Waits for the job's end, and gives what the page then says. */
  async function outcome() {
    await page.getByText('Download one file').or(page.getByRole('alert')).waitFor();
    return (await page.getByRole('main').innerText()).replace(/\s+/g, ' ');
  }

  // The example of the lesion map is in local-site.test.ts. Each place is where the example's effect was planted.
  it.each([
    ['Input check', /naming: 90 subjects/],
    ['Regions and tracts', /: naming Left middle frontal/],
    ['Foci', /lie in the foci.* peaks at \(-[45]\d, [12]?\d, [12]?\d\)/],
    ['Prediction', /In the 20 patients with a score.*new-120/],
    ['Sub-samples', /naming 45 1 /],
    ['Group model', /peaks at \(-[345]\d, -[23]\d, [12]\d\)/],
    ['fMRI threshold', /peaks at \(-[45]\d, /],
    ['Presurgical layers', /Activation ruled out/],
    ['Expected activation', /For the layers/],
  ])('runs the example of %s in one click', async (name, finding) => {
    page = await openPage(browser, server.url);
    await button(page, `Run an example: ${name}`).click();
    expect(await outcome()).toMatch(finding);
    if (await page.getByRole('application').count()) await viewerShown(page);
    expect(await seriousViolations(page)).toEqual([]);
    if (name !== 'Foci') return;
    await button(page, 'Predict new patients').click();
    await page.getByText('Now add the lesion images').waitFor();
    expect(await page.getByLabel('Model', { exact: true }).inputValue()).toBe('model.json');
  });

  it('tests ready-made measures without any image', async () => {
    const { ids, score, age } = smallStudy();
    page = await openPage(browser, `${server.url}/#/regions`);
    await drop(page, {
      'features.csv': csv([
        ['id', 'arcuate', 'uncinate'],
        ...ids.map((id, i) => [id, 200 - score[i] + (i % 3), 1 + (i % 5)]),
      ]),
      'scores.csv': csv([['', 'id', 'score', 'ml'], ...ids.map((id, i) => [i, id, score[i], age[i]])]),
    });
    await tick(page, 'Which score?', 'score');
    expect(await page.getByRole('group', { name: 'Adjust for' }).getByRole('checkbox').count()).toBe(1);
    await page.getByLabel('Volume column').fill('ml');
    await page.keyboard.press('Tab');
    expect(await seriousViolations(page)).toEqual([]);
    await button(page, 'Run').click();
    expect(await outcome()).toMatch(/: score arcuate.* survived family-wise correction.* of 2 tested regions/);
  });

  it.each([
    [
      'a table',
      { 'people.csv': csv([['id', 'arm'], ...times(12, (s) => [`s${s + 10}`, s < 6 ? 'control' : 'treated'])]) },
    ],
    [
      "FSL's design files",
      {
        'design.mat': `/NumWaves 2\n/NumPoints 12\n/Matrix\n${times(12, (s) => (s < 6 ? '1 0' : '0 1')).join('\n')}\n`,
        'design.con': '/NumWaves 2\n/NumContrasts 1\n/Matrix\n-1 1\n',
      },
    ],
  ])('fits a group model from %s', async (_, design) => {
    const random = generator(3);
    const image = (s) =>
      nifti(
        [6, 6, 6],
        times(216, (voxel) => 50 + random.normal() + 30 * (s >= 6 && voxel === 100)),
      );
    page = await openPage(browser, `${server.url}/#/group`);
    await drop(page, { ...Object.fromEntries(times(12, (s) => [`s${s + 10}.nii`, image(s)])), ...design });
    if (design['people.csv']) await page.getByLabel('Effect', { exact: true }).selectOption('arm');
    await page.getByRole('cell', { name: 's21.nii' }).waitFor();
    expect(await seriousViolations(page)).toEqual([]);
    await button(page, 'Run').click();
    await viewerShown(page);
    expect(await outcome()).toMatch(/ 1 voxel \(.*survived “Continuous FWER, v = 1”/);
  });
});
