import { createHash } from 'node:crypto';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { JobFolder } from '../../functions/job-folder.ts';
import { takeTurn } from '../../functions/orchestrator.ts';
import { sweep } from '../../functions/sweep.ts';
import { until } from '../support/cli.ts';
import { smallStudy, times } from '../support/cohort.ts';
import { idOf, memoryApi, record } from '../support/memory-api.ts';
import { analyse } from '../support/memory.ts';
import { resultOfJob, uploadsOf } from './api-contract.ts';

const study = smallStudy();
const LAMBDA_BYTES = 6 * 2 ** 20;
const DAY = 86_400;

let api;
afterEach(() => api.close());

async function withDataset(quotas) {
  api = await memoryApi(quotas);
  const dataset = await api.client.upload(uploadsOf(study.files));
  const post = (options, key = 'key') =>
    api.ask(
      'POST',
      '/jobs',
      { dataset, kind: 'lesion', options: { ...study.options, ...options } },
      { 'idempotency-key': key },
    );
  return { dataset, post, start: async (...args) => (await post(...args)).body.id };
}
const run = (id, services = api.services) => takeTurn(services, { lab: 'lab', id }, 1);

describe('an Idempotency-Key', () => {
  it.each(['permute', 'merge'])(
    'whose job is deleted during %s gives a job that the old workers cannot reach',
    async (step) => {
      const { start } = await withDataset();
      const first = await start({ seed: 1 });
      let second;
      // The old worker has done its sums, and is about to write them.
      const put = api.store.put.bind(api.store);
      api.store.put = async (key, bytes) => {
        if (key.includes(step === 'merge' ? '/results/' : '/permute/'))
          await (second ??= api.client.deleteJob(first).then(() => start({ seed: 2 })));
        return put(key, bytes);
      };
      await run(first);
      await run(await second);
      expect((await resultOfJob(api.client, await second)).numbers).toEqual(
        (await analyse('lesion', study.files, { ...study.options, seed: 2 })).numbers,
      );
      expect([await start({ seed: 2 }), await api.store.list(`labs/lab/jobs/${first}/`)]).toEqual([await second, []]);
    },
  );

  it('leaves no orchestrator behind, however often it is used again', async () => {
    const { start } = await withDataset();
    const services = { ...api.services, invoker: { call: () => new Promise(() => {}) } };
    let running = 0;
    let id;
    for (let cycle = 0; cycle < 12; cycle++) {
      if (id) await api.client.deleteJob(id);
      id = await start({ seed: cycle });
      running++;
      void run(id, services).then(() => running--);
    }
    await until(() => running === 1, 10);
    await api.client.cancel(id);
    expect(await until(() => running === 0)).toBe(true);
  });

  it('does not bring back a job that is deleted while the key is being used again', async () => {
    const { start } = await withDataset();
    const first = await start();
    const get = api.store.get.bind(api.store);
    api.store.get = async (key) => {
      if (key.endsWith('request.json')) await ((api.store.get = get), api.client.deleteJob(first));
      return get(key);
    };
    const second = await start({ seed: 2 });
    expect([second === first, (await api.client.jobs()).map(({ id }) => id)]).toEqual([false, [second]]);
  });

  it('still finds a job of the first release, stored before an option had its default', async () => {
    const { dataset, post } = await withDataset();
    const id = createHash('sha256').update('lab key').digest('hex').slice(0, 24);
    await api.store.put(
      `labs/lab/jobs/${id}/request.json`,
      record({ created: new Date().toISOString(), kind: 'lesion', dataset, options: study.options, pace: {} }),
    );
    expect([(await post()).body, (await post({ seed: 2 })).status]).toEqual([{ id }, 409]);
  });
});

describe('no answer passes what Lambda sends', () => {
  const named = (count) => times(count, (i) => `score ${i % 50}/map-${i}.nii.gz`);

  it("for a job's files: whole where they fit, and else in pages or not at all", async () => {
    api = await memoryApi();
    const [fits, large] = [
      await api.storeJob(1, { files: named(3200) }),
      await api.storeJob(2, { files: named(4000), summary: { voxels: 7 } }),
    ];
    const whole = await api.ask('GET', `/jobs/${fits.id}`);
    expect([whole.body.files.length, whole.bytes > 5.9e6, whole.bytes < LAMBDA_BYTES]).toEqual([3201, true, true]);
    expect(await api.ask('GET', `/jobs/${large.id}`)).toMatchObject({
      status: 400,
      body: { problems: [{ field: 'limit' }] },
    });
    const page = await api.ask('GET', `/jobs/${large.id}?limit=5000`);
    expect([page.status, page.bytes < LAMBDA_BYTES, page.body.next]).toEqual([200, true, page.body.files.at(-1).name]);
    for (const job of [await api.client.job(large.id), await api.client.cancel(large.id)])
      expect([job.summary.voxels, job.files.map(({ name }) => name)]).toEqual([
        7,
        [...named(4000), 'summary.json'].sort(),
      ]);
  });

  it('for a summary that is larger by itself', async () => {
    api = await memoryApi();
    const summary = { table: times(400_000, (i) => [`sub-${i}`, '1']) };
    const { id } = await api.storeJob(1, { summary });
    expect((await api.ask('GET', `/jobs/${id}?limit=10`)).bytes).toBeLessThan(LAMBDA_BYTES);
    expect((await api.client.job(id)).summary.table).toHaveLength(400_000);
  });

  it('for a list of jobs, which the client gets whole and newest first', async () => {
    api = await memoryApi();
    const store = (from, count, options) => Promise.all(times(count, (i) => api.storeJob(from + i, { options })));
    const jobs = await store(1, 1200, {});
    const newestFirst = () => jobs.toSorted((a, b) => b.created.localeCompare(a.created)).map(({ id }) => id);
    expect((await api.ask('GET', '/jobs')).body.jobs.map(({ id }) => id).sort()).toEqual(newestFirst().sort());
    jobs.push(...(await store(2000, 30, { lesions: named(12_000) })));
    for (const path of ['/jobs', '/jobs?limit=5000'])
      expect((await api.ask('GET', path)).bytes).toBeLessThan(LAMBDA_BYTES);
    const listed = await api.client.jobs();
    expect(listed.map(({ id }) => id).sort()).toEqual(newestFirst().sort());
    expect(listed.map(({ created }) => created)).toEqual(
      jobs
        .map(({ created }) => created)
        .sort()
        .reverse(),
    );
  });

  it('for a dataset with long names, or a request with very many faults', async () => {
    api = await memoryApi();
    const files = times(4500, (i) => ({ name: `${i}${'"'.repeat(205)}`, size: 1 }));
    const dataset = await api.ask('POST', '/datasets', { files });
    expect([dataset.status, dataset.bytes < LAMBDA_BYTES, dataset.body.uploads?.length > 100]).toEqual([
      201,
      true,
      true,
    ]);
    const refused = await api.ask('POST', '/jobs', {
      dataset: idOf(1),
      kind: 'lesion',
      options: Object.fromEntries(times(20_000, (i) => [`o${i}`, 1])),
    });
    expect([refused.status, refused.bytes < LAMBDA_BYTES]).toEqual([400, true]);
  });

  it('pages datasets too, and refuses a limit that is no number', async () => {
    api = await memoryApi();
    for (let i = 0; i < 3; i++) await api.client.upload(uploadsOf({ a: 'a' }));
    const { body } = await api.ask('GET', '/datasets?limit=2');
    const rest = (await api.ask('GET', `/datasets?limit=2&after=${body.next}`)).body;
    expect([new Set([...body.datasets, ...rest.datasets].map(({ id }) => id)).size, rest.next]).toEqual([3, undefined]);
    expect((await api.ask('GET', '/datasets?limit=many')).body.problems[0].field).toBe('limit');
  });
});

it('takes all that is past its date for gone, whatever is left of it', async () => {
  const { dataset, post, start } = await withDataset({ keepDays: 30, datasets: 1 });
  const id = await start();
  await run(id);
  api.clock.ahead = 29.9 * DAY;
  expect([(await api.client.jobs()).length, (await api.client.datasets()).length]).toEqual([1, 1]);
  api.clock.ahead = 30.1 * DAY;
  await api.store.delete([`labs/lab/jobs/${id}/end.json`, `labs/lab/datasets/${dataset}/files/0`]);
  expect([await api.client.jobs(), await api.client.datasets()]).toEqual([[], []]);
  for (const answer of [api.ask('GET', `/jobs/${id}`), api.ask('GET', `/datasets/${dataset}`), post()])
    expect((await answer).status).toBe(404);
  const again = await api.ask(
    'POST',
    '/jobs',
    { dataset: await api.client.upload(uploadsOf(study.files)), kind: 'lesion', options: study.options },
    { 'idempotency-key': 'key' },
  );
  expect([again.status, again.body.id === id]).toEqual([202, false]);
});

describe('a damaged record costs only its own job', () => {
  it.each([
    ['request.json', 410],
    ['end.json', 'done'],
    ['heartbeat.json', 'done'],
    ['results/summary.json', 'failed'],
  ])('%s', async (name, expected) => {
    api = await memoryApi();
    const whole = await api.storeJob(1);
    for (const content of ['', '\0\0\0', '{"format":1,"sta', 'null']) {
      const { id, prefix } = await api.storeJob(2);
      await api.store.put(prefix + name, Buffer.from(content));
      const { status, body } = await api.ask('GET', `/jobs/${id}`);
      expect(body.state ?? status).toBe(expected);
      expect((await api.client.jobs()).map((job) => job.id)).toContain(whole.id);
      await api.client.deleteJob(id);
      expect(await api.store.list(prefix)).toEqual([]);
    }
    if (expected === 410)
      expect(api.logged).toContainEqual({ event: 'left-out', job: idOf(2), error: 'DamagedRecordError' });
  });

  it('or its own dataset, which can be deleted', async () => {
    const { dataset } = await withDataset();
    const other = await api.client.upload(uploadsOf({ a: 'a' }));
    await api.store.put(`labs/lab/datasets/${dataset}/dataset.json`, Buffer.alloc(0));
    expect((await api.client.datasets()).map(({ id }) => id)).toEqual([other]);
    await api.client.deleteDataset(dataset);
    expect(await api.store.list(`labs/lab/datasets/${dataset}/`)).toEqual([]);
  });

  it('and an unfinished job goes on, though all that was not synced is empty', async () => {
    const { start } = await withDataset();
    const id = await start({ chunkSize: 20 });
    const stop = new AbortController();
    const call = async (event) =>
      event.type === 'merge' ? (stop.abort(), { type: 'stopped' }) : api.services.invoker.call(event);
    await takeTurn({ ...api.services, invoker: { call } }, { lab: 'lab', id }, 1, { signal: stop.signal });
    for (const key of api.store.objects.keys())
      if (/\/(work|turns|heartbeat)|^active/.test(key)) api.store.objects.set(key, Buffer.alloc(0));
    const send = ({ job, turn }) => takeTurn(api.services, job, turn);
    await sweep({ ...api.services, invoker: { send } }, 0);
    expect(await new JobFolder(api.store, { lab: 'lab', id }).end()).toMatchObject({ state: 'done' });
  });

  it('and an unfinished job with a damaged request gives up its place', async () => {
    const id = await (await withDataset()).start();
    await api.store.put(`labs/lab/jobs/${id}/request.json`, Buffer.alloc(0));
    await run(id);
    expect(await api.store.list('active/')).toEqual([]);
  });
});

it("keeps a job's marker until its intermediate copies have gone, and meanwhile does not count it", async () => {
  const { post, start } = await withDataset({ runningJobs: 1 });
  const id = await start();
  const remove = api.store.delete.bind(api.store);
  api.store.delete = (keys) =>
    keys.some((key) => key.includes('/work/')) ? Promise.reject(new RangeError('No.')) : remove(keys);
  await run(id).catch(() => {});
  expect([(await api.client.job(id)).state, (await post({}, 'another')).status]).toEqual(['done', 202]);
  expect(api.logged).toContainEqual({ event: 'turn-failed', job: id, turn: 1, error: 'RangeError' });
  api.store.delete = remove;
  await sweep(api.services, 0);
  expect([...api.store.objects.keys()].filter((key) => key.includes(id) && /work|active/.test(key))).toEqual([]);
});

it('counts GB-seconds by lab and month, refuses a job at the cap, and gives nothing back for a deletion', async () => {
  const { post, start } = await withDataset({ monthlyGbSeconds: 100 });
  const call = async (event) => ({
    ...(await api.services.invoker.call(event)),
    seconds: event.type === 'merge' && !event.share ? 20 : 0,
  });
  const services = {
    ...api.services,
    invoker: { call },
    settings: { ...api.services.settings, gigabytes: { orchestrator: 0, task: 2, merge: 3 } },
  };
  await api.store.put(`usage/other/${new Date().toISOString().slice(0, 7)}/a_500`, record({ gbSeconds: 500 }));
  for (const expected of [60, 120]) {
    const id = await start();
    await run(id, services);
    await api.client.deleteJob(id);
    expect(await api.client.usage()).toEqual({
      lab: 'lab',
      month: new Date().toISOString().slice(0, 7),
      gbSeconds: expected,
      capGbSeconds: 100,
    });
  }
  expect(await post()).toMatchObject({
    status: 429,
    body: { detail: expect.stringContaining('120 of its 100 GB-seconds') },
  });
  api.clock.ahead = 31 * DAY;
  expect([(await api.client.usage()).gbSeconds, (await post()).status]).toEqual([0, 202]);
});

it('lists an ended job without its heartbeat, and still shows how far a cancelled one came', async () => {
  const id = await (await withDataset()).start();
  await new JobFolder(api.store, { lab: 'lab', id }).beat({ at: 0, progress: { step: 'permute' } });
  expect((await api.client.cancel(id)).progress.step).toBe('permute');
  const get = vi.spyOn(api.store, 'get');
  expect(await api.client.jobs()).toMatchObject([{ id, state: 'cancelled' }]);
  expect(get.mock.calls.map(([key]) => key.split('/').pop())).toEqual(['request.json', 'end.json']);
});
