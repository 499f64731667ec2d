import { expect, it } from 'vitest';
import { ASSUMED, simulate } from '../../bench/simulation.ts';
import { FREE } from '../../bench/traffic.ts';
import { pack } from '../../core/files/stored.ts';
import { smallStudy } from '../support/cohort.ts';
import { storedJob } from '../support/memory.ts';
import { CLOUD_SETTINGS } from '../../functions/aws/deployment.ts';
import { WORK } from '../../functions/job-folder.ts';

const study = smallStudy();

/** A million permutations, at `cost` seconds each on this machine. */
async function simulated(cost, workers, { traffic, settings } = {}) {
  const { folder, services } = await storedJob('lesion', study.files, { ...study.options, permutations: 1e6 });
  await services.invoker.call({
    type: 'task',
    job: folder.ref,
    stage: 'plan',
    task: { scoreIndex: 0, from: 0, to: 1 },
  });
  const objects = new Map([
    ['plan/0-0-1', await folder.store.get(`${folder.prefix + WORK}plan/0-0-1`)],
    ['prepare/0-0-1', pack(cost)],
  ]);
  return simulate(
    await folder.request(),
    objects,
    ({ stage, task }) => (stage === 'permute' ? { ...FREE, ...traffic, seconds: cost * (task.to - task.from) } : FREE),
    workers,
    settings,
  );
}

it.each([10, 100])('keeps %i workers busy, across hand-overs, and bills their time', async (workers) => {
  const work = 1e6 * 0.01 * ASSUMED.slowdown;
  const { seconds, state, usage } = await simulated(0.01, workers);
  expect([state, usage.workers]).toEqual(['done', workers]);
  expect(seconds / (work / workers)).toSatisfy((ratio) => ratio > 1 && ratio < 1.25);
  expect(usage.gbSeconds / ((1769 / 1024) * (work + seconds))).toBeCloseTo(1, 1);
});

it('fails a job that cannot finish within its hand-overs', async () => {
  expect(await simulated(0.1, 10)).toMatchObject({
    state: 'failed',
    error: { message: expect.stringContaining('did not finish in 12 runs') },
  });
});

it('runs out of descriptors unless the calls in flight are bounded', async () => {
  const unbounded = await simulated(0.01, 1000, { settings: { ...CLOUD_SETTINGS, calls: Infinity } });
  expect([unbounded.error.message, (await simulated(0.01, 1000)).state]).toEqual([
    expect.stringMatching(/EMFILE/),
    'done',
  ]);
});

it("holds the tasks to S3's 5,500 reads a second", async () => {
  const { seconds, usage } = await simulated(0.001, 1000, {
    traffic: { rounds: [{ reads: 550, writes: 0, bytes: 0 }] },
  });
  expect(seconds / (usage.invocations / 10)).toBeCloseTo(1, 1);
});

it("bills the orchestrator's start-up", async () => {
  const gigabytes = { orchestrator: 1, task: 0, merge: 0 };
  const { seconds, usage } = await simulated(1e-5, 100, { settings: { ...CLOUD_SETTINGS, beat: 100, gigabytes } });
  // Of the job's time it misses only its invocation, and the few requests before and after its count.
  expect(seconds - usage.gbSeconds).toSatisfy((missed) => missed > 0 && missed < ASSUMED.coldStart / 2);
});

it("saves the merge's cold start by starting it ahead", async () => {
  // A heartbeat that is under way would hold up the end.
  const run = (warmUps) => simulated(1e-5, 100, { settings: { ...CLOUD_SETTINGS, beat: 100, warmUps } });
  const [warmed, cold] = [await run(true), await run(false)];
  expect(cold.seconds - warmed.seconds).toBeCloseTo(ASSUMED.coldStart, 2);
});
