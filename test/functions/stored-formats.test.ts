import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Client } from '../../core/api/client.ts';
import { takeTurn } from '../../functions/orchestrator.ts';
import { filesIn, scratch, serve } from '../support/cli.ts';
import { smallStudy } from '../support/cohort.ts';
import { blockExperiment, ICA } from '../support/fmri.ts';
import { analyse, storedJob, storedResult } from '../support/memory.ts';
import { has, SHARED } from '../support/needs.ts';
import { resultOfJob } from './api-contract.ts';

// A data folder in format 1, spelled out so that it cannot follow a change of the code. Every later release must open it.

const study = smallStudy();
const [DATASET, DONE, UNFINISHED] = ['d', 'a', 'b'].map((digit) => digit.repeat(24));
const created = '2026-01-01T00:00:00.000Z';
const record = (fields) => JSON.stringify({ format: 1, ...fields });
const options = {
  scores: 'scores.csv',
  score: ['score'],
  deficit: 'low',
  tails: 1,
  test: 't',
  permutations: 200,
  seed: 1,
  v: [1, 10, 100, 1000],
  alpha: 0.05,
  fdrQ: 0.05,
  clusterP: [],
  connectivity: 26,
  tfce: false,
  savePermutations: false,
};
const request = (nonce) =>
  record({
    created,
    nonce,
    kind: 'lesion',
    dataset: DATASET,
    options,
    pace: { shortest: 0.1, longest: 1, workers: 2 },
    viewer: true,
  });

it('opens the datasets, results and unfinished jobs of format 1', async () => {
  const files = Object.entries(study.files);
  const server = await serve({
    data: scratch({
      [`labs/local/datasets/${DATASET}/dataset.json`]: record({
        created,
        files: files.map(([name, content]) => ({ name, size: Buffer.byteLength(content) })),
      }),
      ...Object.fromEntries(
        files.map(([, content], index) => [`labs/local/datasets/${DATASET}/files/${index}`, content]),
      ),
      [`labs/local/jobs/${DONE}/request.json`]: request('1'),
      [`labs/local/jobs/${DONE}/end.json`]: record({ state: 'done' }),
      [`labs/local/jobs/${DONE}/results/summary.json`]: record({ kind: 'lesion', voxels: 7 }),
      [`labs/local/jobs/${DONE}/results/stat.nii.gz`]: 'a map',
      [`labs/local/jobs/${UNFINISHED}/request.json`]: request('2'),
      [`labs/local/jobs/${UNFINISHED}/turns/1`]: record({ at: 1, claimant: 'gone' }),
      [`labs/local/jobs/${UNFINISHED}/work/0.1.0/plan/0-0-1`]: 'from another release',
      [`active/local/${UNFINISHED}`]: record({ at: 1 }),
    }),
  });
  try {
    const client = new Client(server.url);
    const done = await resultOfJob(client, DONE);
    expect([
      done.summary.voxels,
      Buffer.from(done.files['stat.nii.gz']).toString(),
      (await client.dataset(DATASET)).complete,
    ]).toEqual([7, 'a map', true]);
    expect((await resultOfJob(client, UNFINISHED)).numbers).toEqual(
      (await analyse('lesion', study.files, { ...study.options, strata: 'none' })).numbers,
    );
  } finally {
    await server.stop();
  }
});

it("finishes ICA layers of format 1 by the paper's rule", async () => {
  const { ica } = blockExperiment({ correlation: 0.6 });
  const { folder, services } = await storedJob('layers', ica, ICA);
  await folder.store.put(
    `${folder.prefix}request.json`,
    Buffer.from(JSON.stringify({ ...(await folder.request()), format: 1 })),
  );
  await takeTurn(services, folder.ref, 1);
  expect((await storedResult(folder)).numbers).toEqual(
    (await analyse('layers', ica, { ...ICA, icaRule: 'paper' })).numbers,
  );
});

it.runIf(has('shared'))(
  'opens a data folder that the first release wrote, and finishes its job with the same maps',
  async () => {
    const source = join(SHARED, 'stored-format-1');
    const expected = JSON.parse(readFileSync(join(source, 'expected.json'), 'utf8'));
    const names = filesIn(join(source, 'data'));
    const server = await serve({
      data: scratch(Object.fromEntries(names.map((name) => [name, readFileSync(join(source, 'data', name))]))),
    });
    const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
    try {
      const client = new Client(server.url);
      expect([(await client.jobs()).length, (await client.dataset(expected.dataset)).complete]).toEqual([5, true]);
      for (const job of expected.jobs) {
        const status = await client.wait(job.id);
        expect([status.state, status.error?.message]).toEqual([job.stateAfterResume ?? job.state, job.error?.message]);
        if (status.state !== 'done') continue;
        const result = await resultOfJob(client, job.id);
        const sums = Object.fromEntries(Object.entries(result.files).map(([name, bytes]) => [name, sha256(bytes)]));
        if (job.files) expect(sums).toEqual(job.files);
        else {
          expect(sha256(result.text('null.tsv.gz'))).toBe(job.nullTsvUnpackedSha256);
          for (const name of Object.keys(job.filesOfUninterruptedRun).filter((name) => /nii|clusters/.test(name)))
            expect(sums[name], name).toBe(job.filesOfUninterruptedRun[name]);
        }
      }
    } finally {
      await server.stop();
    }
  },
);
