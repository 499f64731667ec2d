import { readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { afterEach, describe, expect, it } from 'vitest';
import { Client } from '../../core/api/client.ts';
import { FairQueue } from '../../functions/fair-queue.ts';
import { BIN, filesIn, launch, resultIn, scratch, serve, until, voxelburst } from '../support/cli.ts';
import { KEYS, KEYS_SECRET } from '../support/cloud/index.ts';
import { smallStudy, times } from '../support/cohort.ts';
import { smallDisk } from '../support/disk.ts';
import { analyse } from '../support/memory.ts';
import { has } from '../support/needs.ts';
import { slowMap } from '../support/slow-map.ts';
import { ENDLESS, resultOfJob, uploadsOf } from './api-contract.ts';

const study = smallStudy();
const COMMAND = 'lesion --lesions lesions --scores scores.csv --score score --permutations 200';
const slow = slowMap();

const afterwards = [];
afterEach(async () => {
  for (const undo of afterwards.splice(0).reverse()) await undo();
});

async function server(options) {
  const started = await serve(options);
  afterwards.push(() => started.stop());
  return { ...started, client: new Client(started.url, { key: KEYS.moss, retries: 0 }) };
}
const start = async (client, kind, { files, options }, more) =>
  client.start(await client.upload(uploadsOf(files)), kind, { ...options, ...more });
const reaches = (client, id, step) => until(async () => (await client.job(id)).progress.step === step);

describe('the threads', () => {
  /** Adds tasks for these jobs, and gives the labs of those that start. */
  const startsOf = (queue, ...jobs) => {
    for (const [lab, id, count] of jobs) times(count, () => queue.add({ lab, id }, lab + id));
    const started = [];
    for (let task = queue.next(); task; task = queue.next()) started.push(task);
    return started.join(' ');
  };

  it('go half to a second lab at once, and stay with it, however much the first has waiting', () => {
    const queue = new FairQueue(4);
    expect([startsOf(queue, ['a', 1, 1000]), startsOf(queue, ['b', 1, 9])]).toEqual(['a1 a1 a1 a1', 'b1 b1']);
    const after = (lab) => (queue.finish({ lab, id: 1 }), startsOf(queue));
    expect(['a', 'a', 'a', 'b', 'b'].map(after)).toEqual(['', '', 'a1', 'b1', 'b1']);
  });

  it("are shared among one lab's jobs, of which no number takes more than twice its share", () => {
    const queue = new FairQueue(2);
    expect([
      startsOf(queue, ['a', 1, 9]),
      startsOf(queue, ...times(20, (i) => ['a', i + 2, 9])),
      startsOf(queue, ['b', 1, 9]),
    ]).toEqual(['a1 a1', 'a2 a3', 'b1']);
  });

  it.each([
    ['a thousand workers', 'lesion', study, { ...ENDLESS, workers: 1000, chunkSize: 5000 }, 'permute'],
    ['one long task', 'threshold', slow, {}, 'merge'],
  ])("let a small job finish beside another lab's job of %s", async (_, kind, inputs, more, step) => {
    const { client, url } = await server({ args: ['--threads', '1'], env: { VOXELBURST_API_KEYS: KEYS_SECRET } });
    const big = await start(client, kind, inputs, more);
    await reaches(client, big, step);
    const other = new Client(url, { key: KEYS.other });
    expect((await other.wait(await start(other, 'lesion', study))).state).toBe('done');
    const { state, progress } = await client.job(big);
    expect([state, progress.done < 100]).toEqual(['running', true]);
  });
});

describe('a kind without checkpoints is stopped before it has written a map', () => {
  it('by cancelling', async () => {
    const { client, data } = await server({ args: ['--threads', '1'] });
    const id = await start(client, 'threshold', slow);
    await reaches(client, id, 'merge');
    await client.cancel(id);
    // With the second job under way beside it, the third gets a thread only once the first is ended.
    await start(client, 'threshold', slow);
    await client.wait(await start(client, 'lesion', study));
    expect(filesIn(data).filter((name) => name.includes(`${id}/results`))).toEqual([]);
  });

  it('by Ctrl-C, however small its file', async () => {
    const folder = scratch(slow.files);
    const run = voxelburst('threshold map.nii.gz --stat t --df 30 --fwhm 6 --out out', folder);
    await until(() => run.output.stderr.includes('Writing'));
    run.child.kill('SIGINT');
    expect([(await run).stderr, filesIn(folder).filter((name) => name.includes('results'))]).toEqual([
      expect.stringContaining('Interrupted'),
      [],
    ]);
  });
});

describe.runIf(has('linux'))('under ulimit -v 8000000', () => {
  const under = ['sh', '-c', 'ulimit -v 8000000; exec "$@"', 'sh'];
  const node = (cwd, ...args) => launch(under[0], [...under.slice(1), process.execPath, ...args], { cwd });

  it('the command, the server, --remote and the library give the same maps', async () => {
    const folder = scratch(study.files);
    const { url } = await server({ under });
    const options = JSON.stringify({ ...study.options, lesions: ['lesions'] });
    const library = `import { analyse } from ${JSON.stringify(join(BIN, '../library.js'))}; await analyse('lesion', ${options}, { out: 'library' });`;
    const runs = {
      here: [BIN, ...`${COMMAND} --threads 12 --chunk-size 10 --out here`.split(' ')],
      there: [BIN, ...`${COMMAND} --remote ${url} --out there`.split(' ')],
      library: ['--input-type=module', '-e', library],
    };
    const { numbers } = await analyse('lesion', study.files, study.options);
    for (const [out, args] of Object.entries(runs)) {
      const { status, stderr } = await node(folder, ...args);
      expect(status, stderr).toBe(0);
      expect(resultIn(join(folder, out)).numbers).toEqual(numbers);
    }
    expect((await node(folder, BIN, 'lesion')).status).toBe(2);
  });

  it('a server that is killed leaves no process that holds its folder', async () => {
    const first = await server({ under });
    await first.stop('SIGKILL');
    expect(await (await server({ data: first.data })).client.jobs()).toEqual([]);
  });
});

describe('the lock', () => {
  it.each([
    ['--out', 'out/.voxelburst/lock', `${COMMAND} --out out`],
    ['--data', 'data/lock', 'serve --port 0 --data data'],
  ])('of %s keeps out a run on another host, and names its file', async (_, lock, command) => {
    const folder = scratch({ ...study.files, [lock]: '1 another-node' });
    const run = voxelburst(command, folder);
    afterwards.push(() => run.child.kill());
    expect(await run).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(new RegExp(`another-node.*delete .*/${lock}`)),
    });
  });

  it('is kept fresh by its holder, lapses without, and stops a holder that has lost it', async () => {
    const data = scratch({ lock: '1 another-node' });
    const lock = join(data, 'lock');
    utimesSync(lock, 0, 0);
    const { ended } = await server({ data });
    utimesSync(lock, 0, 0);
    await until(() => statSync(lock).mtimeMs > 0, 20);
    writeFileSync(lock, '1 another-node');
    expect([await ended, readFileSync(lock, 'utf8')]).toMatchObject([
      { status: 1, stderr: expect.stringContaining('taken over') },
      '1 another-node',
    ]);
  });

  it.runIf(has('linux'))('is taken over when its process id belongs to another process by now', async () => {
    const first = await server();
    await first.stop('SIGKILL');
    const lock = join(first.data, 'lock');
    writeFileSync(lock, readFileSync(lock, 'utf8').replace(/^\d+/, process.pid));
    await (await server({ data: first.data })).stop();
    // The first release's lock does not say when its process began.
    writeFileSync(lock, `${process.pid} ${hostname()}`);
    expect((await voxelburst(['serve', '--port', '0', '--data', first.data])).stderr).toContain(lock);
  });
});

describe.runIf(has('disks'))('a disk', () => {
  async function disk() {
    const made = await smallDisk();
    afterwards.push(made.remove);
    return made;
  }

  it('that is full fails a job with the reason, and lets the server start, cancel and delete', async () => {
    const { path, fill, free } = await disk();
    const data = join(path, 'data');
    const first = await server({ data, args: ['--threads', '1'] });
    const [failing, cancelled] = [
      await start(first.client, 'lesion', study, { ...ENDLESS, chunkSize: 500 }),
      await start(first.client, 'threshold', slow),
    ];
    await Promise.all([reaches(first.client, failing, 'permute'), reaches(first.client, cancelled, 'merge')]);
    await until(async () => (await fill(), (await first.client.job(failing)).state === 'failed'), 20);
    expect((await first.client.job(failing)).error.message).toMatch(/disk is full/);
    await until(() => new RegExp(`${failing}.*ENOSPC`).test(first.output.stderr), 10);
    await fill();
    expect((await first.client.cancel(cancelled)).state).toBe('cancelled');
    await fill();
    await expect(first.client.upload(uploadsOf(study.files))).rejects.toMatchObject({ status: 507 });
    await first.stop();
    await fill();

    const { client } = await server({ data });
    for (const { id } of await client.jobs()) expect((await client.wait(id)).state).toMatch(/failed|cancelled/);
    for (const id of [failing, cancelled]) await client.deleteJob(id);
    for (const { id } of await client.datasets()) await client.deleteDataset(id);
    expect(filesIn(data).sort()).toEqual(['lock', 'secret.json']);
    await free();
    await resultOfJob(client, await start(client, 'lesion', study));
  });

  it('that is read-only is called that', async () => {
    const { path, makeReadOnly } = await disk();
    await makeReadOnly();
    for (const command of [
      `${COMMAND} --out ${path}/a/b`,
      `${COMMAND} --out ${path}`,
      `serve --port 0 --data ${path}/a`,
      `serve --port 0 --data ${path}`,
    ])
      expect(await voxelburst(command, scratch(study.files))).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('It is read-only'),
      });
  });
});

it('starts with a secret that a power cut has left empty', async () => {
  const { client } = await server({ data: scratch({ 'secret.json': '' }) });
  expect((await client.dataset(await client.upload(uploadsOf({ a: 'a' })))).complete).toBe(true);
});
