import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { serveFolder } from '../../bench/file-server.ts';
import { Client } from '../../core/api/client.ts';
import { download, drop, openPage, seriousViolations, startBrowser } from '../support/browser.ts';
import { scratch, serve, until, voxelburst } from '../support/cli.ts';
import { KEYS, KEYS_SECRET } from '../support/cloud/index.ts';
import { generator } from '../support/cohort.ts';
import { analyse } from '../support/memory.ts';
import { has, ROOT, SHARED } from '../support/needs.ts';
import { downloadAll, staticSite, storedKeys, unpackedNumbers } from '../support/static-site.ts';
import { button, fill, signIn, study, tick } from './journey.ts';

/** Some seconds of work, in many chunks. */
const LONG = { permutations: 80_000, tfce: true };

describe.runIf(has('chromium'))('a job on this computer', () => {
  let browser, site, page, expected;
  beforeAll(async () => void ([browser, site] = await Promise.all([startBrowser(), staticSite()])));
  afterEach(async () => {
    const { faults } = page;
    await page.context().close();
    if (faults.length) throw new Error(faults.join('\n'));
  });
  afterAll(() => Promise.all([browser?.close(), site?.close()]));

  const finished = (own = page) => own.getByRole('link', { name: 'Open the report' }).waitFor();
  const alert = () => page.getByRole('alert').innerText();
  const chunks = async () => (await storedKeys(page)).filter((key) => /permute\/[\d-]+$/.test(key));
  const longResult = async () =>
    (expected ??= unpackedNumbers((await analyse('lesion', study.files, { ...study.options, ...LONG })).files));

  async function setUp({ permutations, tfce } = { permutations: 300 }, files = study.files) {
    await drop(page, files);
    await tick(page, 'Which score?', 'score');
    await page.getByText('Advanced').click();
    await fill(page, { Permutations: String(permutations) });
    if (tfce) await page.getByLabel('TFCE').check();
  }

  async function run(options) {
    await setUp(options);
    await button(page, 'Run').click();
  }

  it.runIf(has('shared'))("takes moss from dropped files to the command's maps, and sends nothing", async () => {
    const [lesions, scores, out] = [join(SHARED, 'moss/lesions'), join(SHARED, 'moss/scores.csv'), scratch()];
    page = await openPage(browser, `${site.url}#/lesion`);
    await drop(page, {
      ...Object.fromEntries(readdirSync(lesions).map((name) => [name, readFileSync(join(lesions, name))])),
      'scores.csv': readFileSync(scores),
    });
    await tick(page, 'Which score?', 'behavior');
    await page.getByText(/It runs on this computer, in about \d+ seconds/).waitFor();
    await button(page, 'Run').click();
    await finished();
    await page.getByText('Download one file').click();
    const map = await download(page, page.getByRole('link', { name: 'fwer-v1.nii.gz', exact: true }));
    await voxelburst(['lesion', '--lesions', lesions, '--scores', scores, '--score', 'behavior', '--out', out]);
    const packed = readdirSync(out).filter((name) => name.endsWith('.gz'));
    expect(unpackedNumbers({ ...(await downloadAll(page)), 'fwer-v1.nii.gz': map })).toEqual(
      unpackedNumbers(Object.fromEntries(packed.map((name) => [name, readFileSync(join(out, name))]))),
    );
    const strays = page.seen.filter(
      (request) =>
        request.method() !== 'GET' || !['blob:', 'data:', site.url].some((own) => request.url().startsWith(own)),
    );
    expect([packed.length > 10, strays, site.log.filter((line) => !line.startsWith('200 GET'))]).toEqual([
      true,
      [],
      [],
    ]);
  });

  it('works offline after one visit, from the plain build too, and opens its report', async () => {
    const host = await serveFolder(join(ROOT, 'dist/site'), '/');
    page = await openPage(browser, `${host.url}#/lesion`);
    await page.evaluate(() => navigator.serviceWorker.ready.then(() => {}));
    host.close();
    await page.reload();
    await page.goto(`${host.url}#/threshold`);
    await button(page, 'Run the example').click();
    await finished();
    const [report] = await Promise.all([
      page.context().waitForEvent('page'),
      page.getByRole('link', { name: 'Open the report' }).click(),
    ]);
    await report.getByRole('heading', { name: 'Methods' }).waitFor();
    expect(await page.getByText("lab's server").count()).toBe(0);
  });

  it('goes on from its finished chunks after a reload, and in a second tab when the first is closed', async () => {
    page = await openPage(browser, `${site.url}#/lesion`);
    await run(LONG);
    await until(async () => (await chunks()).length >= 2);
    const before = await chunks();
    await page.reload();
    await until(async () => (await storedKeys(page)).some((key) => key.endsWith('turns/2')));
    expect(await chunks()).toEqual(expect.arrayContaining(before));
    const first = page;
    page = Object.assign(await first.context().newPage(), { faults: first.faults });
    await page.goto(first.url());
    await page.getByText(/of [\d,]+ chunks/).waitFor();
    expect((await storedKeys(page)).filter((key) => key.includes('turns/'))).toHaveLength(2);
    await first.close();
    await finished();
    expect(unpackedNumbers(await downloadAll(page))).toEqual(await longResult());
  });

  it('shows what is stored, runs again, and deletes a job that another tab runs', async () => {
    page = await openPage(browser, `${site.url}#/lesion`);
    await run();
    await page.getByRole('link', { name: 'Run again with changes' }).click();
    await page.getByText('Advanced').click();
    await fill(page, { Permutations: '10000000' });
    await page.getByLabel('TFCE').check();
    await button(page, 'Run').click();
    await page.getByText(/of [\d,]+ chunks/).waitFor();
    const other = await page.context().newPage();
    other.on('dialog', (dialog) => dialog.accept());
    await other.goto(`${site.url}#/jobs`);
    await other.getByText(/This browser holds [\d.]+ [kM]B/).waitFor();
    expect(await seriousViolations(other)).toEqual([]);
    await other.getByRole('listitem').filter({ hasText: 'running' }).getByRole('button').click();
    expect(await alert()).toContain('There is no such job');
    expect(await page.getByText(/chunks/).count()).toBe(0);
    await other
      .getByRole('link', { name: /: score/ })
      .first()
      .click();
    await finished(other);
    await other.goBack();
    await button(other, 'Delete all').click();
    await other.getByText('There are no jobs yet').waitFor();
    await until(async () => (await storedKeys(other)).length === 0, 10);
  });

  it('waits after the page has died, and goes on with one worker when told to', async () => {
    page = await openPage(browser, `${site.url}#/lesion`);
    await run(LONG);
    await until(async () => (await chunks()).length >= 2);
    // A page that dies has no last word.
    await page.evaluate(() => (Storage.prototype.removeItem = () => {}));
    await page.reload();
    await page.getByText('as it does when memory runs out').waitFor();
    await page.waitForTimeout(4000);
    expect(await page.getByText(/of [\d,]+ chunks/).textContent()).toMatch(/chunks\.$/);
    expect((await storedKeys(page)).filter((key) => key.includes('turns/'))).toHaveLength(1);
    await button(page, 'Go on with one worker').click();
    await finished();
    expect(unpackedNumbers(await downloadAll(page))).toEqual(await longResult());
  });

  it('says so when the storage is full, and keeps the earlier result and the draft', async () => {
    page = await openPage(browser, `${site.url}#/lesion`);
    const devtools = await page.context().newCDPSession(page);
    const allow = (quotaSize) =>
      devtools.send('Storage.overrideQuotaForOrigin', { origin: new URL(site.url).origin, quotaSize });
    await page.evaluate(() => navigator.serviceWorker.ready.then(() => {}));
    await allow((await page.evaluate(() => navigator.storage.estimate())).usage + 2e6);
    await run();
    await finished();
    const [address, earlier] = [page.url(), unpackedNumbers(await downloadAll(page))];

    await page.getByRole('link', { name: 'Run again with changes' }).click();
    await page.getByText('Advanced').click();
    await fill(page, { Permutations: '1000000' });
    await button(page, 'Run').click();
    expect(await alert()).toMatch(/no more room for this site\. Delete old jobs/);

    await page.getByRole('link', { name: 'Questions' }).click();
    const random = generator(1);
    // The form does not read an atlas, so this one only takes up room.
    await setUp(undefined, { ...study.files, 'atlas.nii.gz': Buffer.alloc(4e6).map(() => random.below(256)) });
    await button(page, 'Run').click();
    expect(await alert()).toMatch(/did not start.*no more room/s);
    expect(await button(page, 'Run').isEnabled()).toBe(true);
    expect((await storedKeys(page)).filter((key) => key.endsWith('dataset.json'))).toHaveLength(1);

    await page.goto(address);
    expect(unpackedNumbers(await downloadAll(page))).toEqual(earlier);
  });

  it('says so when a worker gets no memory, and keeps the files', async () => {
    const starved = await staticSite();
    const assets = join(starved.folder, 'assets');
    const entry = join(
      assets,
      readdirSync(assets).find((name) => name.startsWith('entry-')),
    );
    // The engine's own refusal, once its address space is used up. No page of it is touched.
    const greed =
      'const Real = WebAssembly.Memory, held = []; WebAssembly.Memory = function () { for (;;) held.push(new Real({ initial: 1 })); };';
    writeFileSync(entry, `{${greed}}${readFileSync(entry)}`);
    page = await openPage(browser, `${starved.url}#/lesion`);
    await run();
    expect(await alert()).toMatch(/could not get the memory for it\. Close other tabs/);
    await page.getByRole('link', { name: 'Run again with changes' }).click();
    await page.getByText('The files are in this browser already').waitFor();
    starved.close();
  });

  it.each([
    ['SIMD', () => (WebAssembly.validate = () => false), /lacks WebAssembly SIMD.*Use a current/],
    [
      'storage',
      () => {
        for (const name of ['indexedDB', 'localStorage', 'sessionStorage'])
          Object.defineProperty(window, name, {
            get() {
              throw new DOMException('Denied', 'SecurityError');
            },
          });
      },
      /store nothing, as some do in a private window\. Open it in an ordinary window/,
    ],
  ])('names the remedy in a browser without %s', async (_, cripple, message) => {
    page = await openPage(browser, 'about:blank');
    await page.addInitScript(cripple);
    await page.goto(site.url);
    expect(await alert()).toMatch(message);
    await run();
    await page.getByText('The analysis did not start').waitFor();
    expect(await page.getByRole('row', { name: /sub-07/ }).count()).toBe(1);
  });

  it('needs no key beside a server, estimates both, and is sent to the server in one click', async () => {
    const server = await serve({ env: { VOXELBURST_API_KEYS: KEYS_SECRET } });
    page = await openPage(browser, `${server.url}#/lesion`);
    await setUp(LONG);
    expect(await page.getByLabel(/On this computer, about \d+ seconds/).isChecked()).toBe(true);
    await page.getByLabel(/On the lab's server, about \d+ seconds/).waitFor();
    expect(await seriousViolations(page)).toEqual([]);
    await fill(page, { Permutations: '10000000' });
    await button(page, 'Run').click();
    await button(page, "Send to the lab's server").click();
    expect(await alert()).toMatch(/not sent, and is still here.*needs your lab's key/s);
    expect(page.seen.filter((request) => request.method() === 'PUT')).toEqual([]);
    await signIn(page);
    await button(page, "Send to the lab's server").click();
    await page.getByText('You can close this page').waitFor();
    const client = new Client(server.url, { key: KEYS.moss });
    const [job] = await client.jobs();
    expect([job.options, page.url()]).toMatchObject([
      { permutations: 1e7, tfce: true },
      `${server.url}/#/jobs/${job.id}`,
    ]);
    await page.getByText(/of [\d,]+ chunks/).waitFor();
    await page.getByRole('link', { name: 'Jobs', exact: true }).click();
    await page.getByRole('heading', { name: 'On this computer' }).waitFor();
    await page.getByRole('listitem').filter({ hasText: "sent to the lab's server," }).getByRole('link').first().click();
    expect(await page.getByRole('link', { name: 'Follow it there' }).getAttribute('href')).toBe(`#/jobs/${job.id}`);
    await server.stop();
  });
});
