import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { Client } from '../../core/api/client.ts';
import { LambdaInvoker } from '../../functions/aws/lambda-invoker.ts';
import { JobFolder, WORK } from '../../functions/job-folder.ts';
import { startBrowser } from '../support/browser.ts';
import { resultIn, scratch, until, voxelburst } from '../support/cli.ts';
import { KEYS, SETTINGS, startCloud } from '../support/cloud/index.ts';
import { generator, smallStudy, times } from '../support/cohort.ts';
import { groupStudy } from '../support/group.ts';
import { analyse } from '../support/memory.ts';
import { has, SHARED } from '../support/needs.ts';
import { slowMap } from '../support/slow-map.ts';
import { journey } from '../web/journey.ts';
import { apiContract, ENDLESS, resultOfJob, uploadsOf } from './api-contract.ts';
import { doctorTests } from './cloud-doctor.ts';
import { policyTests } from './cloud-policies.ts';
import { invokerContract, storeContract } from './port-contracts.ts';

const study = smallStudy();
const OPTIONS = { ...study.options, permutations: 2100, clusterP: [0.01], tfce: true };

describe.runIf(has('ceph'))('the deployed bundles, on Ceph', () => {
  let cloud, lambda, client, dataset, local;
  beforeAll(async () => {
    cloud = await startCloud();
    lambda = cloud.lambda;
    client = new Client(cloud.url, { key: KEYS.moss });
    [dataset, local] = await Promise.all([
      client.upload(uploadsOf(study.files)),
      analyse('lesion', study.files, OPTIONS),
    ]);
  });
  afterEach(() => {
    Object.assign(lambda, { faults: {}, calls: [], mostInFlight: 0, throttled: 0 });
    if (cloud.denied.length) throw new Error(`Outside the deployed policies: ${cloud.denied.splice(0)}`);
  });
  afterAll(() => cloud?.stop());

  const start = (more) => client.start(dataset, 'lesion', { ...OPTIONS, chunkSize: 50, ...more });
  const folderOf = (id) => new JobFolder(cloud.store, { lab: 'moss', id });
  const chunks = () => lambda.calls.filter(({ event }) => event.stage === 'permute');
  const expectSameBytes = async (id) => expect((await resultOfJob(client, await id)).numbers).toEqual(local.numbers);
  const onChunk = (from, act) => {
    let done = false;
    return (event, run) =>
      event.stage === 'permute' && event.task.from === from && !done ? ((done = true), act(event, run)) : run();
  };
  const sometimesFailing = (random) => async (_, run) => {
    const draw = random.uniform();
    if (draw < 0.1) return { error: 'Runtime exited.' };
    // Here the work is done, and only the answer is lost.
    return draw < 0.2 ? (await run(), { lost: true }) : run();
  };

  // It comes first, since it expects its own jobs alone in the list.
  describe.runIf(has('chromium'))('the site', () => {
    let browser;
    beforeAll(async () => void (browser = await startBrowser()));
    afterAll(() => browser?.close());
    journey(() => ({ browser, url: cloud.url, crossesOrigins: true }));
  });

  describe('the S3 store', () => storeContract(() => cloud.store));

  describe('the Lambda invoker', () => {
    const names = () =>
      Object.fromEntries(Object.entries(cloud.deployed.functions).map(([role, { name }]) => [role, name]));
    invokerContract(() => ({ store: cloud.store, invoker: new LambdaInvoker(names()) }), study);
  });

  describe('the API', () => {
    apiContract(() => ({ url: cloud.url, store: cloud.store, log: () => lambda.log }), study);

    it('runs at most four jobs of a lab at once', async () => {
      lambda.faults.deliveries = () => 0;
      const ids = [];
      for (let i = 0; i < 4; i++) ids.push(await start());
      await expect(start()).rejects.toMatchObject({ status: 429 });
      await client.cancel(ids.pop());
      ids.push(await start());
      for (const id of ids) await client.deleteJob(id);
    });

    it('hands out the upload URLs of a large dataset in batches that fit an answer', async () => {
      const body = JSON.stringify({ files: times(12_000, (i) => ({ name: `lesions/sub-${i}.nii.gz`, size: 1 })) });
      const { id, uploads } = await (
        await fetch(`${cloud.url}/api/v1/datasets`, {
          method: 'POST',
          body,
          headers: { authorization: `Bearer ${KEYS.moss}` },
        })
      ).json();
      expect(uploads).toHaveLength(1000);
      await client.deleteDataset(id);
    });

    it.each(['', 'moss:short'])('lets nobody in when the secret is %j', async (secret) => {
      cloud.environment = { VOXELBURST_API_KEYS: secret };
      lambda.kill('api');
      for (const key of [undefined, KEYS.moss, 'short'])
        await expect(new Client(cloud.url, { key }).jobs()).rejects.toMatchObject({ status: 401 });
      cloud.environment = {};
      lambda.kill('api');
    });
  });

  describe('under the deployed policies', () => policyTests(() => cloud, study));

  describe('the doctor', () => doctorTests(() => cloud));

  describe('gives the same bytes', () => {
    const group = groupStudy();

    it('with functions started ahead, within their policies', async () => {
      const restart = (environment) => ((cloud.environment = environment), lambda.kill('orchestrator'));
      restart({ VOXELBURST_SETTINGS: JSON.stringify({ ...SETTINGS, warmUps: true }) });
      const answers = new Set();
      const noted = (role) => async (event, run) => {
        if (event.type !== 'warm-up') await new Promise((resolve) => setTimeout(resolve, 500));
        const outcome = await run();
        if (event.type === 'warm-up') answers.add(`${role} ${outcome.result?.type}`);
        return outcome;
      };
      Object.assign(lambda.faults, { worker: noted('worker'), merge: noted('merge') });
      const options = { ...group.options, effect: 'dose', tfce: true };
      const id = await client.start(await client.upload(uploadsOf(group.files)), 'group', options);
      const { numbers } = await resultOfJob(client, id).finally(() => restart({}));
      expect(numbers).toEqual((await analyse('group', group.files, options)).numbers);
      expect([...answers]).toEqual(['worker done', 'merge done']);
    });

    it('under a concurrency limit of 10', async () => {
      lambda.faults.concurrency = 10;
      await expectSameBytes(start({ chunkSize: 20 }));
      expect(lambda.throttled).toBeGreaterThan(50);
      expect(chunks().length).toBeLessThan(120);
    });

    it('with a fifth of the calls failing', async () => {
      const failing = sometimesFailing(generator(1));
      Object.assign(lambda.faults, { worker: failing, merge: failing });
      await expectSameBytes(start());
      expect(chunks().length).toBeGreaterThan(42);
    });

    it('with every event delivered twice', async () => {
      const twice = async (_, run) => (await Promise.all([run(), run()]))[0];
      Object.assign(lambda.faults, { deliveries: () => 2, worker: twice, merge: twice });
      await expectSameBytes(start());
      expect(new Set(chunks().map(({ event }) => event.task.from)).size).toBe(42);
      expect(chunks().length).toBeLessThan(2 * 42);
    });

    it('with a worker that never answers', async () => {
      const { promise, resolve } = deferred();
      lambda.faults.worker = onChunk(500, () => promise);
      await expectSameBytes(start());
      expect(chunks().filter(({ event }) => event.task.from === 500)).toHaveLength(2);
      resolve({ lost: true });
    });

    it('with the first event dropped and the orchestrator killed midway, and nobody polling', async () => {
      let sent = 0;
      lambda.faults.deliveries = (event) => Number(event.type === 'sweep' || sent++ > 0);
      lambda.faults.worker = onChunk(1000, (_, run) => (lambda.kill('orchestrator'), run()));
      const id = await start({ workers: 2 });
      await until(() => lambda.log.includes(`"job":"${id}","turn":2,"step":"merge","outcome":"done"`));
      await expectSameBytes(id);
      expect(chunks().length).toBeLessThan(42 + 5);
    });

    it('when the orchestrator hands over before its deadline', async () => {
      lambda.faults.seconds = { orchestrator: 4 };
      lambda.faults.worker = async (event, run) => (await new Promise((resolve) => setTimeout(resolve, 150)), run());
      const id = await start({ workers: 2 });
      await expectSameBytes(id);
      expect(lambda.log).toMatch(new RegExp(`"job":"${id}","turn":\\d,"step":"permute","outcome":"out-of-time"`));
      expect(lambda.log).not.toContain(`"restart","job":"${id}"`);
    });

    it('with S3 answering 503 at times', async () => {
      const random = generator(2);
      let refused = 0;
      lambda.faults.slowDown = () => random.uniform() < 0.05 && ++refused;
      await expectSameBytes(start());
      expect(refused).toBeGreaterThan(10);
    });

    it('with damaged objects: a flipped bit, a cut chunk, another chunk in its place, and the observed map', async () => {
      let damaged = false;
      lambda.faults.merge = async ({ job }, run) => {
        const key = (name) => folderOf(job.id).prefix + WORK + name;
        const change = async (name, edit, source = name) =>
          cloud.store.put(key(name), edit(await cloud.store.get(key(source))));
        const flip = (bytes) => bytes.map((byte, i) => (i === bytes.length - 9 ? byte ^ 1 : byte));
        if (!damaged) {
          damaged = true;
          await change('permute/0-50-100', flip);
          await change('permute/0-100-150', (bytes) => bytes.subarray(0, 200));
          await change('permute/0-150-200', (bytes) => bytes, 'permute/0-0-50');
          await change('prepare/0-0-1.observed', flip);
        }
        return run();
      };
      await expectSameBytes(start());
      expect(
        chunks()
          .slice(42)
          .map(({ event }) => event.task.from)
          .sort(),
      ).toEqual([100, 150, 50]);
    });

    it('in over 1,000 chunks, with more workers asked for than there are descriptors, and reports what it used', async () => {
      const gate = deferred();
      let held = 0;
      // All but the first are held, until second copies have filled what room is left.
      lambda.faults.worker = (event, run) => {
        if (event.stage !== 'permute' || event.task.from === 0) return run();
        if (++held === 900) setTimeout(gate.resolve, 1000);
        return gate.promise.then(run);
      };
      const id = await start({ chunkSize: 2, workers: 1000 });
      await expectSameBytes(id);
      expect(new Set(chunks().map(({ event }) => event.task.from)).size).toBe(1050);
      const { workers, invocations, gbSeconds, estimatedCostUsd } = (await client.job(id)).usage;
      expect([lambda.mostInFlight < 910, workers === 900, invocations > 1050, gbSeconds > 0]).toEqual([
        true,
        true,
        true,
        true,
      ]);
      expect(estimatedCostUsd).toBeCloseTo(gbSeconds * 0.0000133334 + invocations * 0.0000092, 5);
    });

    it.runIf(has('shared'))(
      'for the moss cohort in 313 chunks, by --remote: with no fault, and with many at once',
      async () => {
        const folder = scratch();
        const run = async (out, ...flags) => {
          const cohort = [
            '--lesions',
            join(SHARED, 'moss/lesions'),
            '--scores',
            join(SHARED, 'moss/scores.csv'),
            '--score',
            'ba45_damage',
            '--deficit',
            'high',
          ];
          const { status, stderr } = await voxelburst(['lesion', ...cohort, ...flags, '--out', out], folder, {
            VOXELBURST_API_KEY: KEYS.moss,
          });
          expect(status, stderr).toBe(0);
          return resultIn(join(folder, out)).numbers;
        };
        const here = await run('here');
        expect(await run('there', '--remote', cloud.url, '--chunk-size', '32')).toEqual(here);
        expect(new Set(chunks().map(({ event }) => event.task.from)).size).toBe(313);

        const random = generator(3);
        const failing = sometimesFailing(random);
        const killing = onChunk(4992, (_, run) => (lambda.kill('orchestrator'), run()));
        lambda.faults = {
          concurrency: 10,
          deliveries: () => 2,
          slowDown: () => random.uniform() < 0.02,
          worker: (event, run) => killing(event, () => failing(event, run)),
        };
        expect(await run('faulty', '--remote', cloud.url, '--chunk-size', '32')).toEqual(here);
      },
      400_000,
    );
  });

  it("counts each function's start-up once, in the job's use and in the month's", async () => {
    const restart = (environment) => ((cloud.environment = environment), lambda.kill());
    lambda.faults.deliveries = (event) => Number(event.type !== 'sweep');
    await until(() => lambda.inFlight === 0);
    restart({ LONGER_START_UP: '10000' });
    const used = async () => {
      const before = (await client.usage()).gbSeconds;
      const { usage } = await client.wait(await client.start(dataset, 'check', { ...study.options, workers: 1 }));
      await until(() => lambda.inFlight === 0);
      return [usage.gbSeconds, (await client.usage()).gbSeconds - before].map((gbSeconds) =>
        Math.round(gbSeconds / 1000),
      );
    };
    const [cold, warm] = [await used(), await used()];
    restart({});
    // 10,000 s each of an orchestrator, a worker and a merge are 10,000 × (1,769 + 1,769 + 3,008) / 1,024 = 63,926 GB-seconds.
    expect([cold, warm]).toEqual([
      [64, 64],
      [0, 0],
    ]);
  });

  it('answers the daily call that keeps the API awake', async () => {
    const { scheduleExpression, target } = cloud.deployed.named('KeepAwakeSchedule');
    const { result } = await lambda.invoke('api', JSON.parse(target.input));
    expect([scheduleExpression, target.arn, result.statusCode]).toEqual([
      'rate(1 day)',
      cloud.deployed.functions.api.arn,
      200,
    ]);
  });

  it('ends a job whose chunk always fails, and says which and why', async () => {
    lambda.faults.worker = (event, run) => (event.task.from === 700 ? { error: 'Out of memory.' } : run());
    const { state, error } = await client.wait(await start());
    expect([state, error.step, error.cause]).toEqual(['failed', 'permute', 'system']);
    expect(error.message).toMatch(/task 0-700-750. It failed 10 times, the last with: Out of memory/);
  });

  it('pays twice, and not ten times, for a task that times out', async () => {
    lambda.faults.seconds = { merge: 1 };
    const { files, options } = slowMap();
    const { state, error } = await client.wait(
      await client.start(await client.upload(uploadsOf(files)), 'threshold', options),
    );
    expect([state, error.message]).toEqual(['failed', expect.stringMatching(/out of time or memory twice/)]);
    expect(lambda.calls.filter(({ role }) => role === 'merge')).toHaveLength(2);
  });

  it('stops a cancelled kind that has no checkpoints', async () => {
    const { files, options } = slowMap();
    const id = await client.start(await client.upload(uploadsOf(files)), 'threshold', options);
    await until(async () => (await client.job(id)).progress.step === 'merge');
    await new Promise((resolve) => setTimeout(resolve, 1500));
    await client.cancel(id);
    const [, outcome] = await until(() =>
      new RegExp(`"worked","job":"${id}","step":"merge","outcome":"(\\w+)"`).exec(lambda.log),
    );
    expect([outcome, await folderOf(id).list('results/')]).toEqual(['stopped', []]);
  });

  it('deletes the keys that S3 has kept in spite of its 200', async () => {
    const id = await start({ chunkSize: 1000 });
    await client.wait(id);
    let kept = 0;
    lambda.faults.keeps = (key) => key.endsWith(`${id}/results/stat.nii.gz`) && ++kept < 3;
    await new Client(cloud.url, { key: KEYS.moss, retries: 0 }).deleteJob(id);
    expect([kept, await folderOf(id).list('')]).toEqual([3, []]);
  });

  it("stops a job at its lab's monthly cap, and then refuses the lab, but no other", async () => {
    const other = new Client(cloud.url, { key: KEYS.other });
    const { month, gbSeconds, capGbSeconds } = await other.usage();
    expect([gbSeconds, capGbSeconds]).toEqual([0, 2_000_000]);
    await cloud.store.put(`usage/other/${month}/earlier_1999995`, new Uint8Array(0));
    const data = await other.upload(uploadsOf(study.files));
    const { state, error, usage } = await other.wait(
      await other.start(data, 'lesion', { ...study.options, ...ENDLESS }),
    );
    expect([state, error.message]).toEqual(['failed', expect.stringContaining('of its 2,000,000 GB-seconds')]);
    expect((await other.usage()).gbSeconds - 1_999_995).toBeCloseTo(usage.gbSeconds, -1);
    await expect(other.start(data, 'lesion', study.options)).rejects.toMatchObject({ status: 429 });
    await client.deleteJob(await start());
    await until(() => lambda.inFlight === 0);
  });

  it('stops the work of a cancelled job, in the middle of its chunks', async () => {
    const id = await start({ ...ENDLESS, workers: 2 });
    await until(() => chunks().length === 2);
    await client.cancel(id);
    await until(
      () =>
        lambda.log.split(`"job":"${id}","step":"permute","outcome":"stopped"`).length === 3 && lambda.inFlight === 0,
      30,
    );
    expect([chunks().length, await folderOf(id).list('work/')]).toEqual([2, []]);
  });
});

function deferred() {
  let resolve;
  const promise = new Promise((settle) => (resolve = settle));
  return { promise, resolve };
}
