import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { constants, gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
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

describe.runIf(has('shared'))('a data folder of an earlier release', () => {
  const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
  const contentsOf = (folder, names = filesIn(folder)) =>
    Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name))]));
  /** The recorded checksums are of maps that were packed whole, in zlib's run-length mode, and name no system. */
  const packedAsRecorded = (bytes) => gzipSync(gunzipSync(bytes), { strategy: constants.Z_RLE }).fill(255, 9, 10);

  async function expectRecorded(client, job) {
    const status = await client.wait(job.id);
    expect([status.state, status.error?.message]).toEqual([job.stateAfterResume ?? job.state, job.error?.message]);
    if (status.state !== 'done') return;
    const { files, text } = await resultOfJob(client, job.id);
    const sums = Object.fromEntries(Object.entries(files).map(([name, bytes]) => [name, sha256(bytes)]));
    if (job.files) return expect(sums).toEqual(job.files);
    expect(sha256(text(job.nullFile ?? 'null.tsv.gz'))).toBe(job.nullTsvUnpackedSha256);
    for (const [name, recorded] of Object.entries(job.filesOfUninterruptedRun ?? {})) {
      if (name.endsWith('.nii.gz')) expect(sha256(packedAsRecorded(files[name])), name).toBe(recorded);
      else if (name.includes('clusters')) expect(sums[name], name).toBe(recorded);
    }
  }

  it.each([
    [1, 5],
    [2, 6],
    [3, 3],
  ])('opens in format %i, with its finished jobs unchanged and the others finished alike', async (format, jobs) => {
    const source = join(SHARED, `stored-format-${format}`);
    const expected = JSON.parse(readFileSync(join(source, 'expected.json'), 'utf8'));
    const server = await serve({ data: scratch(contentsOf(join(source, 'data'))) });
    try {
      const client = new Client(server.url);
      expect([(await client.jobs()).length, (await client.dataset(expected.dataset)).complete]).toEqual([jobs, true]);
      for (const job of expected.jobs) await expectRecorded(client, job);
    } finally {
      await server.stop();
    }
  });

  it.each([
    [2, '', undefined],
    [3, '', undefined],
    [3, 'bundles-', ['bundles']],
  ])('gives the same predictions from format %i: %smodel.json', async (format, prefix, streamlines) => {
    const source = join(SHARED, `stored-format-${format}`);
    const names = filesIn(source).filter((name) => !name.startsWith('data/'));
    const result = await analyse('predict', contentsOf(source, names), {
      model: `${prefix}model.json`,
      streamlines,
      lesions: ['new-patients'],
      scores: 'new-patients.csv',
    });
    expect(result.text('predictions.tsv')).toBe(readFileSync(join(source, `${prefix}predictions.tsv`), 'utf8'));
  });
});
