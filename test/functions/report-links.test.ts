import { afterEach, expect, it } from 'vitest';
import { createApi } from '../../functions/api/app.ts';
import { CLOUD_QUOTAS } from '../../functions/api/quotas.ts';
import { idOf, memoryApi } from '../support/memory-api.ts';

let api;
afterEach(() => api.close());

/** Two jobs with two reports each, and the link to the first job's top report. */
async function setUp() {
  api = await memoryApi();
  const files = ['report.html', 'größe/report.html', 'cut.tsv'];
  const [{ prefix }] = [await api.storeJob(1, { files }), await api.storeJob(2, { files })];
  const links = { download: async (key) => `${api.url}/object?key=${key}` };
  const app = createApi({ ...api.services, links, keys: [], openLab: 'lab', linkSecret: 's', quotas: CLOUD_QUOTAS });
  const job = await (await app.request(`${api.url}/api/v1/jobs/${idOf(1)}`)).json();
  const { url } = job.files.find(({ name }) => name === 'report.html');
  return { url, prefix, get: (address) => app.request(String(address)) };
}

it("opens only the reports of the link's own job, and only for 15 minutes", async () => {
  const { url, get } = await setUp();
  expect(await (await get(new URL('größe/report.html', url))).text()).toBe('größe/report.html');
  expect((await get(url)).headers.get('content-security-policy')).toMatch(/^sandbox /);
  expect((await get(new URL('cut.tsv', url))).status).toBe(404);
  expect((await get(url.replace(idOf(1), idOf(2)))).status).toBe(403);
  api.clock.ahead = 890;
  expect((await get(url)).status).toBe(200);
  api.clock.ahead = 902;
  expect((await get(url)).status).toBe(403);
});

it('sends a report that is too large for Lambda from the store', async () => {
  const { url, prefix, get } = await setUp();
  await api.store.put(`${prefix}results/report.html`, Buffer.alloc(7e6, 'x'));
  expect((await get(url)).headers.get('location')).toBe(`${api.url}/object?key=${prefix}results/report.html`);
});
