import { expect, it } from 'vitest';
import { Client } from '../../core/api/client.ts';
import { sha256 } from '../../core/files/digests.ts';
import { until } from '../support/cli.ts';
import { KEYS } from '../support/cloud/index.ts';
import { times } from '../support/cohort.ts';
import { analyse, resultOf } from '../support/memory.ts';

export const uploadsOf = (files) =>
  Object.entries(files).map(([name, content]) => ({ name, data: new Blob([content]) }));

export async function resultOfJob(client, id) {
  const { state, error, files } = await client.wait(id);
  expect(state, error?.message).toBe('done');
  return resultOf(
    Object.fromEntries(await Promise.all(files.map(async (file) => [file.name, await client.download(file)]))),
  );
}

/** A job that would run for many minutes, in long chunks. */
export const ENDLESS = { permutations: 5_000_000, tfce: true, chunkSize: 1_000_000, workers: 1 };

/** What the API does on any server. `serverOf` gives its url, its store, and what it has logged. */
export function apiContract(serverOf, study) {
  const client = (key = KEYS.moss) => new Client(serverOf().url, { key });
  const request = (method, path, body, headers = {}) =>
    fetch(`${serverOf().url}/api/v1${path}`, {
      method,
      headers: { authorization: `Bearer ${KEYS.moss}`, ...headers },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
  const keysWith = async (id) =>
    (await Promise.all(['labs/', 'active/'].map((prefix) => serverOf().store.list(prefix))))
      .flat()
      .filter(({ key }) => key.includes(id));
  let uploaded;
  const dataset = () => (uploaded ??= client().upload(uploadsOf(study.files)));

  it("runs many jobs on one dataset, with a local run's bytes", async () => {
    for (const options of [study.options, { ...study.options, score: ['score', 'age'], test: 'welch' }]) {
      const id = await client().start(await dataset(), 'lesion', options);
      const [remote, local] = [await resultOfJob(client(), id), await analyse('lesion', study.files, options)];
      expect(remote.numbers).toEqual(local.numbers);
      expect((await client().jobs())[0]).toMatchObject({ id, state: 'done', kind: 'lesion' });
      await until(async () => !(await keysWith(`${id}/work/`)).length);
    }
  });

  it.each([
    ['a study', 'study', { score: ['score'] }, ['', 'foci/', 'lesion/']],
    ['a comparison', 'lesion', { compare: ['score', 'age'] }, ['', 'age-over-score/', 'score-over-age/']],
    [
      'a study of two scores',
      'study',
      { score: ['score', 'age'] },
      ['', 'age/', 'foci/age/', 'foci/score/', 'lesion/age/', 'lesion/score/', 'score/'],
    ],
  ])('follows every link of the report of %s', async (_, kind, scores, folders) => {
    const { lesions, scores: table } = study.options;
    const id = await client().start(await dataset(), kind, { lesions, scores: table, permutations: 199, ...scores });
    const { files, summary } = await client().wait(id);
    const reached = [];
    const follow = async (url) => {
      const response = await fetch(url);
      expect([response.status, response.headers.get('content-type')]).toEqual([200, 'text/html; charset=utf-8']);
      const html = await response.text();
      reached.push(summary.files.find((file) => file.sha256 === sha256(html))?.name);
      for (const [, href] of html.matchAll(/<a href="([^"]*)"/g)) await follow(new URL(href, response.url));
    };
    await follow(files.find(({ name }) => name === 'report.html').url);
    expect(reached.sort()).toEqual(folders.map((folder) => `${folder}report.html`).sort());
  });

  it('says what has arrived, gives fresh URLs for the rest, and starts no job before all has', async () => {
    const created = await request('POST', '/datasets', {
      files: [
        { name: 'a/b.csv', size: 3 },
        { name: 'empty.nii', size: 0 },
      ],
    });
    const { id, uploads } = await created.json();
    expect([
      created.status,
      (await fetch(uploads[0].url, { method: 'PUT', headers: uploads[0].headers, body: 'abc' })).status,
    ]).toEqual([201, 200]);
    const again = await client().dataset(id);
    expect(again).toMatchObject({
      complete: false,
      files: [{ uploaded: true }, { uploaded: false }],
      uploads: [{ name: 'empty.nii' }],
    });
    await expect(client().start(id, 'lesion', { scores: 'a/b.csv' })).rejects.toMatchObject({
      status: 409,
      problems: [{ file: 'empty.nii' }],
    });
    await client().upload([{ name: 'empty.nii', data: new Blob([]) }], { dataset: id });
    expect((await client().datasets()).find((entry) => entry.id === id).complete).toBe(true);
  });

  it('binds an upload URL to its key, its size and its method', async () => {
    const { id, uploads } = await (
      await request('POST', '/datasets', {
        files: [
          { name: 'a', size: 4 },
          { name: 'b', size: 4 },
        ],
      })
    ).json();
    const [{ url }] = uploads;
    const moved = url.replace(/(files(\/|%2F))0/, '$11');
    expect(moved).not.toBe(url);
    const attempts = [
      [url, 'PUT', 'too long'],
      [url, 'PUT', 'abc'],
      [moved, 'PUT', 'abcd'],
      [url, 'GET', undefined],
    ];
    for (const [target, method, body] of attempts) expect((await fetch(target, { method, body })).status).toBe(403);
    expect((await client().dataset(id)).uploads).toHaveLength(2);
  });

  it.each(['../x.nii', 'a/../../x', '/etc/x', 'a\\..\\x', 'C:/x', '', 'a//b', 'a\0b'])(
    'refuses the file name %j',
    async (name) => {
      const response = await request('POST', '/datasets', { files: [{ name, size: 1 }] });
      expect([response.status, response.headers.get('content-type'), (await response.json()).problems[0].file]).toEqual(
        [400, 'application/problem+json', name],
      );
    },
  );

  it('lets in no wrong key', async () => {
    for (const authorization of [
      '',
      'Bearer ',
      `Bearer ${KEYS.moss}x`,
      `Bearer ${KEYS.moss.slice(0, -1)}`,
      KEYS.moss,
      'Bearer moss',
    ]) {
      for (const path of ['/jobs', '/datasets'])
        expect((await request('GET', path, undefined, { authorization })).status).toBe(401);
    }
    expect((await request('GET', '/health', undefined, { authorization: '' })).status).toBe(200);
  });

  it('gives a lab its name, and its uploaded files back', async () => {
    const files = await client().datasetFiles(await dataset());
    const image = files.find(({ name }) => name === 'lesions/sub-02.nii.gz');
    expect(files.map(({ name }) => name)).toEqual(Object.keys(study.files).sort());
    expect(Buffer.from(await client().download(image))).toEqual(Buffer.from(study.files[image.name]));
    expect((await client(KEYS.other).usage()).lab).toBe('other');
  });

  it("keeps a lab from listing, reading, using, cancelling or deleting another's", async () => {
    const [data, other] = [await dataset(), client(KEYS.other)];
    const job = await client().start(data, 'lesion', { ...study.options, ...ENDLESS });
    expect([await other.datasets(), await other.jobs()]).toEqual([[], []]);
    const attempts = [
      () => other.dataset(data),
      () => other.datasetFiles(data),
      () => other.deleteDataset(data),
      () => other.start(data, 'lesion', study.options),
      () => other.start(`../../moss/datasets/${data}`, 'lesion', study.options),
      () => other.job(job),
      () => other.job(`../../moss/jobs/${job}`),
      () => other.cancel(job),
      () => other.deleteJob(job),
    ];
    for (const attempt of attempts) await expect(attempt()).rejects.toMatchObject({ status: 404 });
    expect((await client().job(job)).state).toMatch(/queued|running/);
    expect((await client().cancel(job)).state).toBe('cancelled');
  });

  it('honours Idempotency-Key', async () => {
    const post = async (options) =>
      request('POST', '/jobs', { dataset: await dataset(), kind: 'lesion', options }, { 'idempotency-key': 'once' });
    const answers = await Promise.all(times(3, async () => (await post(study.options)).json()));
    expect(answers).toEqual(times(3, () => ({ id: answers[0].id })));
    expect((await post({ ...study.options, seed: 2 })).status).toBe(409);
    expect((await client().wait(answers[0].id)).state).toBe('done');
  });

  it('names the field at fault, and the step and file of a failed job', async () => {
    const start = async (options) => client().start(await dataset(), 'lesion', { ...study.options, ...options });
    for (const [field, value] of Object.entries({
      alpha: 2,
      mask: 'absent.nii',
      permutations: 10_000_001,
      workers: 1001,
      colour: 'red',
    })) {
      await expect(start({ [field]: value })).rejects.toMatchObject({ status: 400, problems: [{ field }] });
    }
    expect((await request('POST', '/jobs', '{"dataset":')).status).toBe(400);
    expect((await (await request('POST', '/jobs', { dataset: 'x', kind: 'guess' })).json()).problems[0].field).toBe(
      'kind',
    );
    const broken = await client().upload(uploadsOf({ ...study.files, 'lesions/sub-04.nii.gz': 'not an image' }));
    const { state, error } = await client().wait(await client().start(broken, 'lesion', study.options));
    expect([state, error]).toMatchObject([
      'failed',
      { step: 'prepare', cause: 'input', problems: [{ file: 'lesions/sub-04.nii.gz' }] },
    ]);
  });

  it('refuses too many files, too many bytes and too large a request', async () => {
    const declare = async (count, size) =>
      (await request('POST', '/datasets', { files: times(count, (i) => ({ name: `f${i}`, size })) })).status;
    expect([await declare(12_001, 1), await declare(1, 5e9 + 1), await declare(11, 5e9)]).toEqual([413, 413, 413]);
    expect((await request('POST', '/jobs', 'x'.repeat(2_000_001))).status).toBe(413);
  });

  it('deletes every object of a job, even a running one, and of a dataset', async () => {
    const data = await client().upload(uploadsOf(study.files));
    const done = await client().start(data, 'lesion', study.options);
    const { files } = await client().wait(done);
    const running = await client().start(data, 'lesion', {
      ...study.options,
      permutations: 1_000_000,
      chunkSize: 500,
      workers: 3,
    });
    await until(async () => (await client().job(running)).progress.step === 'permute');
    await expect(client().deleteDataset(data)).rejects.toMatchObject({ status: 409 });
    for (const job of [running, done]) await client().deleteJob(job);
    await client().deleteDataset(data);
    await until(
      () =>
        serverOf().log().includes(running) &&
        /stopped/.test(
          serverOf()
            .log()
            .split('\n')
            .filter((line) => line.includes(running) && line.includes('turn-ended'))
            .join(),
        ),
    );
    await until(async () => (await Promise.all([data, done, running].map(keysWith))).flat().length === 0, 10);
    await expect(client().job(running)).rejects.toMatchObject({ status: 404 });
    await expect(client().download(files[0])).rejects.toMatchObject({ status: 404 });
  });

  it('describes every route, and every option, in OpenAPI', async () => {
    const { paths } = await (await request('GET', '/openapi.json')).json();
    const routes = Object.entries(paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `${method} ${path.replace('/api/v1', '')}`),
    );
    expect(routes.sort().join()).toBe(
      'delete /datasets/{id},delete /jobs/{id},get /datasets,get /datasets/{id},get /datasets/{id}/files,get /health,get /jobs,get /jobs/{id},get /openapi.json,get /usage,post /datasets,post /jobs,post /jobs/{id}/cancel',
    );
    const [lesion] = paths['/api/v1/jobs'].post.requestBody.content['application/json'].schema.anyOf;
    expect(lesion.properties.options.properties.permutations).toMatchObject({ default: 10_000, maximum: 10_000_000 });
  });

  it('logs job ids, and no key, file name or subject id', async () => {
    const log = serverOf().log();
    expect(log).toContain((await client().jobs()).at(-1).id);
    expect(log).not.toMatch(new RegExp(`${KEYS.moss}|${KEYS.other}|sub-\\d|scores\\.csv|ignature`));
  });
}
