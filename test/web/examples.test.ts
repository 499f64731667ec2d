import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { allExampleFiles } from '../../core/example/files.ts';
import { EXAMPLES } from '../../core/example/options.ts';
import { drop, openPage, seriousViolations, startBrowser } from '../support/browser.ts';
import { bundleStudy } from '../support/bundle-study.ts';
import { csv, generator, smallStudy, strokeLesions, studyFiles, times } from '../support/cohort.ts';
import { analyse } from '../support/memory.ts';
import { has } from '../support/needs.ts';
import { nifti } from '../support/nifti.ts';
import { downloadAll, staticSite, unpackedNumbers } from '../support/static-site.ts';
import { button, tick, viewerShown } from './journey.ts';

describe.runIf(has('chromium'))('each kind, run in the browser from a plain file server', () => {
  let browser, server, page, example;
  beforeAll(() => void (example = allExampleFiles()));
  beforeAll(async () => void ([browser, server] = await Promise.all([startBrowser(), staticSite()])));
  afterEach(async () => {
    const { faults } = page;
    await page.context().close();
    faults.push(...server.log.splice(0).filter((line) => !line.startsWith('200 GET')));
    if (faults.length) throw new Error(faults.join('\n'));
  });
  afterAll(() => Promise.all([browser?.close(), server?.close()]));

  /** Waits for the job's end, and gives what the page then says. */
  async function outcome() {
    await page.getByText('Download one file').or(page.getByRole('alert')).waitFor();
    return (await page.getByRole('main').innerText()).replace(/\s+/g, ' ');
  }

  // Each place is where the example's effect was planted.
  it.each([
    ['study', undefined, /Damage to Kind.*Left middle frontal place .*Can it be trusted/],
    ['lesion', 'Lesion map', /peaks at \(-[45]\d, [12]?\d, [12]?\d\)/],
    ['check', 'Input check', /naming: 90 subjects/],
    ['regions', 'Regions and tracts', /Damage to Left middle frontal accounts for/],
    ['disconnection', 'Disconnection', /Damage to Left arching bundle accounts for.*This is a connection/],
    ['foci', 'Foci', /lie in the foci.* peaks at \(-[45]\d, [12]?\d, [12]?\d\)/],
    ['predict', 'Prediction', /In the 20 patients with a score.*new-120/],
    ['measure', 'Lesion measures', /Of them, 20 lie on the left.*new-120/],
    ['subsample', 'Sub-samples', /naming 45 1 /],
    ['group', 'Group model', /peaks at \(-[345]\d, -[23]\d, [12]\d\)/],
    ['threshold', 'fMRI threshold', /peaks at \(-[45]\d, /],
    ['layers', 'Presurgical layers', /Activation ruled out/],
    ['prior', 'Expected activation', /For the layers/],
  ])('runs the example of %s in one click, with the maps and nulls of Node', async (kind, name, finding) => {
    page = await openPage(browser, server.url);
    const card = { study: /^Run a study/, measure: /^Measure lesions/, predict: /^Predict new/ }[kind];
    if (card) await page.getByRole('link', { name: card }).click();
    else for (const family of await page.getByText(/^If you have/).all()) await family.click();
    await page.getByRole('heading', { level: 1 }).waitFor();
    if (card && kind !== 'study') await page.locator(`a[aria-current][href="#/${kind}"]`).waitFor();
    await button(page, card ? 'Run the example' : `Run an example: ${name}`).click();
    expect(await outcome()).toMatch(finding);
    if (await page.getByRole('application').count()) await viewerShown(page);
    expect(await seriousViolations(page)).toEqual([]);
    if (kind === 'predict') return;
    const files = Object.fromEntries(example.map((file) => [file.name, file.bytes]));
    expect(unpackedNumbers(await downloadAll(page))).toEqual(
      unpackedNumbers((await analyse(kind, files, EXAMPLES[kind])).files),
    );
    if (kind !== 'foci') return;
    await page.getByRole('link', { name: 'Predict new patients' }).click();
    await page.getByText('Now add the lesion images').waitFor();
    expect(await page.getByLabel('Model', { exact: true }).inputValue()).toBe('model.json');
  });

  it('goes from an empty page to the answer by one drop, one choice and one click, and asks another question with no upload', async () => {
    const { files } = bundleStudy();
    page = await openPage(browser, server.url, { width: 390, height: 800 });
    await drop(page, files);
    await tick(page, 'Which score?', 'luck');
    await button(page, 'Run').click();
    expect(await outcome()).toMatch(/^Study: luck No place was found/);
    await page.getByRole('img', { name: 'The tested tissue' }).waitFor();
    expect([await seriousViolations(page), await page.evaluate(() => document.documentElement.scrollWidth)]).toEqual([
      [],
      390,
    ]);
    await page.getByRole('button', { name: /^Regions/ }).click();
    await viewerShown(page);
    await page.getByText('Ask another question of these patients').click();
    await page.getByRole('link', { name: 'Which connections matter?' }).click();
    await tick(page, 'Which score?', 'wired');
    await page.getByRole('group', { name: 'Which score?' }).getByLabel('luck').uncheck();
    await page.getByLabel('A high score is worse').check();
    await button(page, 'Run').click();
    expect(await outcome()).toMatch(/^Disconnection: wired .*Damage to forward accounts for.*This is a connection/);
  });

  it('offers in a click to test what the default leaves out of a large cohort', async () => {
    const random = generator(4);
    const lesions = strokeLesions(200, [14, 12, 10], random, 0.27);
    page = await openPage(browser, `${server.url}#/lesion`);
    await drop(page, studyFiles([14, 12, 10], lesions, { y: times(200, random.normal) }));
    await button(page, 'Run').click();
    await button(page, 'Test what is damaged in at least 15 patients').click();
    await page.getByText(/lesioned and spared in at least 20/).waitFor({ state: 'detached' });
    expect(await outcome()).toContain('Nothing survived');
  });

  it('runs disconnection from dropped files, shows the streamlines, and hands on a model that asks for them', async () => {
    const { files, options } = bundleStudy();
    const dropped = Object.fromEntries(Object.entries(files).filter(([name]) => name !== 'atlas.nii'));
    page = await openPage(browser, `${server.url}#/disconnection`);
    await drop(page, dropped);
    await tick(page, 'Which score?', 'wired');
    await page.getByLabel('A high score is worse').check();
    expect(await seriousViolations(page)).toEqual([]);
    await button(page, 'Run').click();
    expect(await outcome()).toMatch(/Damage to forward accounts for/);
    await viewerShown(page);
    await page.getByLabel('Streamlines in 3D').check();
    expect(unpackedNumbers(await downloadAll(page))).toEqual(
      unpackedNumbers((await analyse('disconnection', dropped, { ...options, permutations: undefined })).files),
    );
    await page.getByRole('link', { name: 'Predict new patients' }).click();
    await page.getByText('Now add the lesion images').waitFor();
    await drop(page, { 'new.nii': files['lesions/p1.nii'] });
    await page.getByText('Choose a tractogram first').waitFor();
    await drop(page, Object.fromEntries(Object.entries(files).filter(([name]) => name.endsWith('.tck'))));
    await button(page, 'Run').click();
    expect(await outcome()).toMatch(/Predicted 95% interval.* new /);
  });

  it('tests ready-made measures without any image', async () => {
    const { ids, score, age } = smallStudy();
    page = await openPage(browser, `${server.url}#/regions`);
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
    expect(await outcome()).toMatch(/Damage to arcuate accounts for.* of 2 tested regions/);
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
    page = await openPage(browser, `${server.url}#/group`);
    await drop(page, { ...Object.fromEntries(times(12, (s) => [`s${s + 10}.nii`, image(s)])), ...design });
    if (design['people.csv']) await page.getByRole('combobox', { name: 'Effect', exact: true }).selectOption('arm');
    await page.getByRole('cell', { name: 's21.nii' }).waitFor();
    expect(await seriousViolations(page)).toEqual([]);
    await button(page, 'Run').click();
    await viewerShown(page);
    expect(await outcome()).toMatch(/ 1 voxel \(.*survived “Continuous FWER, v = 1”/);
  });
});
