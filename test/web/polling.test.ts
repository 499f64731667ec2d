import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Client } from '../../core/api/client.ts';
import { ENDLESS, uploadsOf } from '../functions/api-contract.ts';
import { openPage, startBrowser } from '../support/browser.ts';
import { serve, until } from '../support/cli.ts';
import { smallStudy } from '../support/cohort.ts';
import { has } from '../support/needs.ts';

const study = smallStudy();

describe.runIf(has('chromium'))('after a spell of 500s', () => {
  let browser, server;
  beforeAll(
    async () => void ([browser, server] = await Promise.all([startBrowser(), serve({ args: ['--threads', '1'] })])),
  );
  afterAll(() => Promise.all([browser?.close(), server?.stop()]));

  it.each([
    ["a job's page", (id) => `#/jobs/${id}`, 'You can close this page'],
    ['the list of jobs', () => '#/jobs', /running,|queued,/],
  ])('%s goes on polling', async (_, pathOf, underWay) => {
    const client = new Client(server.url);
    const id = await client.start(await client.upload(uploadsOf(study.files)), 'lesion', {
      ...study.options,
      ...ENDLESS,
    });
    const page = await openPage(browser, `${server.url}/${pathOf(id)}`);
    await page.getByText(underWay).waitFor();
    // As many as the client tries by itself.
    let failures = 0;
    await page.route('**/api/v1/jobs**', (route) =>
      failures++ < 3 ? route.fulfill({ status: 500 }) : route.continue(),
    );
    await until(() => failures > 0);
    await client.cancel(id);
    await page.getByText(/cancelled,/).waitFor({ timeout: 30_000 });
    expect([failures > 3, page.faults]).toEqual([true, []]);
    await client.deleteJob(id);
  });
});
