import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { MemoryStore } from '../../bench/memory-store.ts';
import { Client } from '../../core/api/client.ts';
import { FolderStore } from '../../functions/local/folder-store.ts';
import { ThreadInvoker } from '../../functions/local/thread-invoker.ts';
import { launch, resultIn, scratch, serve, until, voxelburst } from '../support/cli.ts';
import { KEYS, KEYS_SECRET } from '../support/cloud/index.ts';
import { smallStudy } from '../support/cohort.ts';
import { analyse } from '../support/memory.ts';
import { findPython, has, ROOT } from '../support/needs.ts';
import { apiContract, ENDLESS, resultOfJob, uploadsOf } from './api-contract.ts';
import { invokerContract, storeContract } from './port-contracts.ts';

const study = smallStudy();

describe('the memory store', () => storeContract(() => new MemoryStore()));

describe('the folder store', () => {
  storeContract(() => new FolderStore(scratch()));

  it('refuses a key that leaves its folder', async () => {
    await expect(new FolderStore(scratch()).put('a/../../x', new Uint8Array(1))).rejects.toThrow(/may not leave/);
  });
});

describe('the thread invoker', () => {
  const invokers = [];
  afterAll(() => Promise.all(invokers.map((invoker) => invoker.close())));
  invokerContract(() => {
    const store = new FolderStore(scratch());
    invokers.push(new ThreadInvoker(store, 2, () => {}, pathToFileURL(join(ROOT, 'dist/thread.js'))));
    return { store, invoker: invokers.at(-1) };
  }, study);
});

describe('the local server, with keys', () => {
  let server;
  beforeAll(async () => void (server = await serve({ env: { VOXELBURST_API_KEYS: KEYS_SECRET } })));
  afterAll(() => server.stop());

  apiContract(() => ({ url: server.url, store: new FolderStore(server.data), log: () => server.output.stderr }), study);

  it('runs --remote with the same files as a local run, and refuses a wrong key', async () => {
    const folder = scratch(study.files);
    const command = 'lesion --lesions lesions --scores scores.csv --score score,age --permutations 300';
    await voxelburst(`${command} --out here`, folder);
    const remote = (key) =>
      voxelburst(`${command} --remote ${server.url} --workers 3 --out there`, folder, { VOXELBURST_API_KEY: key });
    expect(await remote('not-the-right-key')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('VOXELBURST_API_KEY'),
    });
    expect((await remote(KEYS.moss)).status).toBe(0);
    expect(resultIn(join(folder, 'there')).files).toEqual(resultIn(join(folder, 'here')).files);
  });

  describe.runIf(has('python', 'shell', 'r')).each([
    ['sh', () => 'bash'],
    ['python', findPython],
    ['r', () => 'Rscript'],
  ])('the %s example of docs/api.md', (language, interpreter) => {
    const [, script] = new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``).exec(
      readFileSync(join(ROOT, 'docs/api.md'), 'utf8'),
    );
    async function run(column, key) {
      const cwd = scratch({
        ...study.images,
        'scores.csv': study.files['scores.csv'].replace('score', column),
        script,
      });
      return {
        cwd,
        ...(await launch(interpreter(), ['script'], {
          cwd,
          env: { VOXELBURST_URL: server.url, VOXELBURST_API_KEY: key },
        })),
      };
    }

    it('saves the map', async () => {
      const { status, stderr, cwd } = await run('naming', KEYS.moss);
      expect(status, stderr).toBe(0);
      const expected = await analyse('lesion', study.files, { ...study.options, permutations: 10_000 });
      expect(readFileSync(join(cwd, 'fwer-v1.nii.gz')).toString('base64')).toBe(expected.numbers['fwer-v1.nii.gz']);
    });

    it("shows the server's message for a refusal, and for a failed job", async () => {
      expect((await run('naming', 'not-the-right-key')).stderr).toContain('The key is missing or wrong');
      expect((await run('score', KEYS.moss)).stderr).toContain('has no column');
    });
  });
});

describe('the local server, on loopback without keys', () => {
  it('refuses foreign Host and Origin headers', async () => {
    const server = await serve();
    const { port } = new URL(server.url);
    const statusOf = (path, headers) =>
      new Promise((resolve) =>
        request({ host: '127.0.0.1', port, path, headers }, (response) => resolve(response.resume().statusCode)).end(),
      );
    const cases = [
      [{}, 200],
      [{ host: `localhost:${port}` }, 200],
      [{ origin: server.url }, 200],
      [{ host: `rebound.example:${port}` }, 403],
      [{ host: `127.0.0.1.example:${port}` }, 403],
      [{ origin: 'https://elsewhere.example' }, 403],
      [{ origin: 'http://127.0.0.1:1' }, 403],
      [{ origin: 'null' }, 403],
    ];
    for (const [headers, status] of cases)
      expect(await statusOf('/api/v1/jobs', headers), JSON.stringify(headers)).toBe(status);
    for (const path of ['/../voxelburst.js', '/%2e%2e%2fvoxelburst.js', '/..%5cvoxelburst.js'])
      expect(await statusOf(path)).toBe(404);
    expect(await voxelburst(['serve', '--port', '0', '--data', server.data])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('another server'),
    });
    await server.stop();
  });

  it.each([
    ['--host', '0.0.0.0'],
    ['--allow-host', 'lab.example'],
  ])('does not start with %s %s', async (...flags) => {
    expect(await voxelburst(['serve', '--port', '0', '--data', scratch(), ...flags])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('needs a key'),
    });
  });

  it('resumes its jobs after a restart', async () => {
    const first = await serve({ args: ['--threads', '1'] });
    const client = new Client(first.url);
    const options = { ...study.options, permutations: 20_000, tfce: true };
    const id = await client.start(await client.upload(uploadsOf(study.files)), 'lesion', {
      ...options,
      chunkSize: 200,
    });
    await until(async () => (({ step, done }) => step === 'permute' && done > 0)((await client.job(id)).progress));
    await first.stop('SIGKILL');
    const second = await serve({ data: first.data });
    expect((await resultOfJob(new Client(second.url), id)).numbers).toEqual(
      (await analyse('lesion', study.files, options)).numbers,
    );
    expect(second.output.stderr).toContain(`restart ${id}`);
    await second.stop();
  });

  it('frees its only thread in the middle of a chunk when the job is cancelled', async () => {
    const server = await serve({ args: ['--threads', '1'] });
    const client = new Client(server.url);
    const dataset = await client.upload(uploadsOf(study.files));
    const id = await client.start(dataset, 'lesion', { ...study.options, ...ENDLESS, chunkSize: ENDLESS.permutations });
    await until(async () => (await client.job(id)).progress.step === 'permute');
    await client.cancel(id);
    expect((await client.wait(await client.start(dataset, 'lesion', study.options))).state).toBe('done');
    expect((await client.job(id)).state).toBe('cancelled');
    await server.stop();
  });
});
