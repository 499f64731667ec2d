import { zipSync } from 'fflate';
import { expect, it } from 'vitest';
import { Client } from '../../core/api/client.ts';
import { bundleStudy } from '../support/bundle-study.ts';
import { KEYS } from '../support/cloud/index.ts';
import { csv, times } from '../support/cohort.ts';
import { blockExperiment, ICA } from '../support/fmri.ts';
import { fociStudy } from '../support/foci-study.ts';
import { GROUP_SHAPE, groupStudy } from '../support/group.ts';
import { analyse } from '../support/memory.ts';
import { nifti } from '../support/nifti.ts';
import { resultOfJob, uploadsOf } from './api-contract.ts';

/** The forms of input that take a path of their own. Each kind's plain form is its example, which the doctor runs. */
function formsOf(study) {
  const { shape, ids, lesions, options } = study;
  const [group, foci, wired] = [groupStudy(), fociStudy(), bundleStudy({ subjects: 24 })];
  const image = (value) =>
    nifti(
      shape,
      lesions[0].map((_, voxel) => value(voxel)),
    );
  const scores = { 'scores.csv': study.files['scores.csv'] };
  const cohort = { ...options, lesions: ['lesions'] };
  const regions = {
    ...study.files,
    'atlas.nii': image((voxel) => voxel % 4),
    'mask.nii': image((voxel) => Number(voxel > 99)),
  };
  const tracts = Object.fromEntries(times(9, (k) => [`tracts/t${k}.nii`, image((voxel) => ((voxel + k) % 9) / 10)]));
  const matrix = (rows) => `/NumWaves 2\n/Matrix\n${csv(rows, ' ')}`;
  const { ica, linear } = blockExperiment();
  return [
    [
      'lesion',
      'a zip, and two scores',
      { ...scores, 'all.zip': zipSync(study.images) },
      { ...options, lesions: ['all.zip'], score: ['score', 'age'] },
    ],
    [
      'lesion',
      'a 4D image',
      {
        'scores.csv': csv([['score'], ...study.score.map((y) => [y])]),
        'all.nii': nifti([...shape, ids.length], lesions.flat()),
      },
      { ...options, lesions: ['all.nii'] },
    ],
    ['lesion', 'SVR, a mask and an atlas', regions, { ...cohort, test: 'svr', mask: 'mask.nii', atlas: 'atlas.nii' }],
    [
      'lesion',
      'a comparison, whose nulls are joined',
      study.files,
      { ...options, score: undefined, compare: ['score', 'age'] },
    ],
    [
      'lesion',
      'subjects who are chosen by their lesions, and a condition as the score',
      study.files,
      { ...options, score: ['score<9'], where: ['volume>0.5', 'age>=42'] },
    ],
    ['foci', 'small chunks', foci.files, foci.options],
    ['regions', 'an atlas', regions, { ...cohort, atlas: 'atlas.nii' }],
    ['regions', 'tracts', { ...study.files, ...tracts }, { ...cohort, tracts: ['tracts'] }],
    [
      'regions',
      'features',
      { ...scores, 'f.csv': csv([['id', 'a', 'b'], ...ids.map((id, s) => [id, study.age[s], (s * 7) % 11])]) },
      { ...options, features: 'f.csv', volumeControl: 'none' },
    ],
    [
      'regions',
      'a table of features for each subject',
      {
        ...scores,
        ...Object.fromEntries(ids.map((id, s) => [`f/${id}.csv`, `a,b\n${study.age[s]},${(s * 7) % 11}\n`])),
      },
      { ...options, features: 'f', volumeControl: 'none' },
    ],
    [
      'disconnection',
      "an atlas, and the patients' maps",
      wired.files,
      { ...wired.options, atlas: 'atlas.nii', saveMaps: true },
    ],
    [
      'measure',
      "an atlas, a tractogram, and the patients' maps",
      wired.files,
      { lesions: ['lesions'], atlas: 'atlas.nii', streamlines: ['bundles'], saveMaps: true },
    ],
    ['subsample', 'small chunks', study.files, { ...options, repeats: 2 }],
    [
      'group',
      'a table',
      group.files,
      { ...group.options, effect: 'dose', covariates: ['age'], clusterP: [0.01], tfce: true },
    ],
    [
      'group',
      "a 4D image, and FSL's design with two contrasts",
      {
        'all.nii': nifti([...GROUP_SHAPE, 18], group.images.flat()),
        'd.mat': matrix(group.dose.map((dose) => [1, dose])),
        'd.con': matrix([
          [0, 1],
          [0, -1],
        ]),
      },
      { images: ['all.nii'], design: 'd.mat', contrasts: 'd.con', permutations: 39 },
    ],
    ['threshold', 'residuals', { ...linear, ...ica }, { map: 'cope.nii', stat: 't', df: 118, residuals: ['bold.nii'] }],
    ['layers', 'an ICA', ica, ICA],
  ];
}

/** What holds under the policies of sst.config.ts. The suite's own afterEach fails on any request outside them. */
export function policyTests(cloudOf, study) {
  const client = () => new Client(cloudOf().url, { key: KEYS.moss, retries: 0 });

  it.each(formsOf(study))('gives the local bytes for %s with %s', async (kind, _, files, options) => {
    const id = await client().start(await client().upload(uploadsOf(files)), kind, {
      ...options,
      chunkSize: kind === 'lesion' ? 70 : 17,
    });
    const [remote, local] = [await resultOfJob(client(), id), await analyse(kind, files, options)];
    expect([remote.numbers, remote.summary.table]).toEqual([local.numbers, local.summary.table]);
  });

  let dataset;
  const start = async (more) =>
    client().start(await (dataset ??= client().upload(uploadsOf(study.files))), 'lesion', {
      ...study.options,
      ...more,
    });
  const forbid = (who, what, pattern) => {
    const refused = [];
    cloudOf().faults.forbids = (role, action, arn) =>
      role === who && action === what && pattern.test(arn) && refused.push(arn);
    return refused;
  };

  it.each([
    ['orchestrator', 's3:GetObject', /jobs\/\w+\/work\/.*plan\/0-0-1$/],
    ['orchestrator', 's3:PutObject', /jobs\/\w+\/heartbeat.json$/],
    ['orchestrator', 'lambda:InvokeFunction', /merge[\w-]*$/i],
    ['api', 'lambda:InvokeFunction', /voxelburst-test-orchestrator$/],
    ['worker', 's3:GetObject', /datasets\/\w+\/files\/3$/],
    ['merge', 's3:PutObject', /jobs\/\w+\/results\/summary.json$/],
  ])('fails a job at once when the %s is denied %s, and names the function and the key', async (role, action, key) => {
    const refused = forbid(role, action, key);
    const id = await start(key.source.includes('heartbeat') && { permutations: 5_000_000, workers: 1 });
    const { state, error } = await client().wait(id);
    const [, name, denied, resource] = /denied the function (\S+) (\S+) on (\S+)\. /.exec(error.message);
    expect([state, error.cause, name, denied]).toEqual([
      'failed',
      'system',
      cloudOf().deployed.functions[role].name,
      action,
    ]);
    expect(resource).toMatch(key);
    // The shares of the merge are called side by side, and a heartbeat is tried again as the turn ends.
    expect(refused.length).toBeLessThanOrEqual(2);
    expect(cloudOf().lambda.log).not.toContain(`"restart","job":"${id}"`);
  });

  it.each([
    ['s3:ListBucket', (own) => own.jobs()],
    ['s3:DeleteObject', async (own) => own.deleteDataset(await own.upload(uploadsOf({ 'a.csv': 'a' })))],
  ])('answers 403 when the API is denied %s, which no client tries again', async (action, act) => {
    const refused = forbid('api', action, /./);
    await expect(act(new Client(cloudOf().url, { key: KEYS.moss }))).rejects.toMatchObject({
      status: 403,
      message: expect.stringContaining(`${cloudOf().deployed.functions.api.name} ${action} on labs/moss/`),
    });
    expect(refused).toHaveLength(1);
  });
}
