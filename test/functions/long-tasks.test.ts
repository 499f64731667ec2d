import { expect, it } from 'vitest';
import { simulate } from '../../bench/simulation.ts';
import { FREE } from '../../bench/traffic.ts';
import { pack } from '../../core/files/stored.ts';
import { CLOUD_PACE } from '../../functions/aws/deployment.ts';
import { WORK } from '../../functions/job-folder.ts';
import { takeTurn } from '../../functions/orchestrator.ts';
import { smallStudy } from '../support/cohort.ts';
import { analyse, storedJob, storedResult } from '../support/memory.ts';

const study = smallStudy();

/** Runs a job at the cloud's pace, as if each permutation took `cost` seconds. Gives the permutations of each chunk. */
async function withCost(kind, options, cost) {
  const { folder, services } = await storedJob(kind, study.files, options);
  const request = await folder.request();
  await folder.store.put(
    `${folder.prefix}request.json`,
    Buffer.from(JSON.stringify({ ...request, pace: { ...request.pace, ...CLOUD_PACE } })),
  );
  const chunks = [];
  const call = async (event) => {
    const reply = await services.invoker.call(event);
    if (event.stage === 'prepare')
      await folder.store.put(`${folder.prefix + WORK}prepare/${event.task.scoreIndex}-0-1`, pack(cost));
    if (event.stage === 'permute') chunks.push(event.task.to - event.task.from);
    return reply;
  };
  await takeTurn({ ...services, invoker: { call } }, folder.ref, 1);
  return { folder, chunks };
}

it.each([
  ['lesion', { ...study.options, chunkSize: 200 }, 200],
  ['subsample', { ...study.options, score: ['score', 'age'], repeats: 2, sizes: [4, 12] }, 2 * 5 * 200],
])("divides %s so that no task nears a worker's 600 seconds, with the same results", async (kind, options, total) => {
  const { folder, chunks } = await withCost(kind, options, 5);
  expect([chunks.reduce((a, b) => a + b, 0), 5 * Math.max(...chunks) <= 300]).toEqual([total, true]);
  expect((await storedResult(folder)).files).toEqual((await analyse(kind, study.files, options)).files);
});

it.each([
  ['lesion', { permutations: 10_000_000 }],
  ['subsample', { permutations: 100_000 }],
])('refuses, before it permutes, a %s job that cannot be so divided', async (kind, options) => {
  const { folder, chunks } = await withCost(kind, { ...study.options, ...options }, 5);
  expect([chunks, (await folder.end()).error]).toMatchObject([
    [],
    { cause: 'input', problems: [{ field: 'permutations' }] },
  ]);
});

it('does not pay turn after turn for a merge that outlasts the orchestrator', async () => {
  const { folder } = await storedJob('threshold', {}, { map: 'z.nii' });
  let merges = 0;
  const { state, error } = await simulate(
    await folder.request(),
    new Map(),
    ({ type }) => (type === 'merge' ? (merges++, { ...FREE, seconds: 1e5 }) : FREE),
    1,
  );
  expect([state, error.message, merges]).toEqual(['failed', expect.stringMatching(/did not finish in 870 seconds/), 2]);
});
