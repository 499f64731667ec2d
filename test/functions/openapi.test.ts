import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { KIND_NAMES, parseRequest, requestSchema } from '../../core/analyses/kinds.ts';
import { fieldsOf } from '../../core/job/options.ts';
import { takeTurn } from '../../functions/orchestrator.ts';
import { bundleStudy } from '../support/bundle-study.ts';
import { filesIn } from '../support/cli.ts';
import { smallStudy } from '../support/cohort.ts';
import { blockExperiment, ICA, LINEAR } from '../support/fmri.ts';
import { groupStudy } from '../support/group.ts';
import { memoryApi } from '../support/memory-api.ts';
import { analyse } from '../support/memory.ts';
import { has, SHARED } from '../support/needs.ts';
import { nifti } from '../support/nifti.ts';
import { uploadsOf } from './api-contract.ts';

const study = smallStudy();
const { linear, ica } = blockExperiment();
const group = groupStudy();
const wired = bundleStudy({ subjects: 30 });
const atlas = nifti(
  study.shape,
  study.lesions[0].map((_, voxel) => voxel % 4),
);
const FOCI = { ...study.options, bootstraps: 2 };
const model = (await analyse('foci', study.files, FOCI)).files['model.json'];

/** Jobs whose answers are held to the document. Every kind needs one. */
const JOBS = [
  [
    'lesion',
    study.files,
    { ...study.options, tails: 2, connectivity: 18, clusterP: [0.01], tfce: true, covariates: ['age', 'site'] },
  ],
  ['lesion', study.files, { ...study.options, score: ['score', 'age'], test: 'welch' }],
  ['check', study.files, study.options],
  ['lesion', study.files, { ...study.options, test: 'svr', clusterP: [0.01], clusterStat: 'mass' }],
  ['foci', study.files, FOCI],
  ['predict', { ...study.files, 'model.json': model }, { model: 'model.json', scores: 'scores.csv' }],
  ['regions', { ...study.files, 'atlas.nii': atlas }, { ...study.options, lesions: ['lesions'], atlas: 'atlas.nii' }],
  ['study', wired.files, { ...wired.options, atlas: 'atlas.nii' }],
  ['disconnection', wired.files, { ...wired.options, atlas: 'atlas.nii', minStreamlines: 1 }],
  ['measure', wired.files, { lesions: ['lesions'], atlas: 'atlas.nii', streamlines: ['bundles'] }],
  ['group', group.files, { ...group.options, effect: 'site', covariates: ['age'], clusterP: [0.01], tfce: true }],
  ['subsample', study.files, { ...study.options, repeats: 2 }],
  ['threshold', linear, { map: 'cope.nii', stat: 'z' }],
  ['threshold', linear, { map: 'cope.nii', stat: 't', df: 30, fwhm: [6], clusterP: [0.001] }],
  ['layers', linear, LINEAR],
  ['layers', ica, ICA],
  ['prior', linear, { effect: ['cope.nii'], variance: ['varcope.nii'], mean: ['mean.nii'] }],
];

let api, document;
const ajv = new Ajv2020({ strict: false });
beforeAll(async () => {
  api = await memoryApi();
  document = (await api.ask('GET', '/openapi.json')).body;
  ajv.addSchema(document, 'api');
});
afterAll(() => api.close());

const schemaAt = (...path) =>
  ajv.getSchema(`api#/${path.map((part) => encodeURIComponent(part.replaceAll('/', '~1'))).join('/')}`);
const faultsOf = (validate, value) => (validate(value) ? [] : validate.errors);

/** Asks the server, and holds its answer to the document. */
async function ask(method, route, id, body, query = '') {
  const answer = await api.ask(method.toUpperCase(), route.replace('{id}', id) + query, body);
  const [status, type] = answer.status < 400 ? [String(answer.status), 'json'] : ['default', 'problem+json'];
  expect(
    faultsOf(
      schemaAt('paths', `/api/v1${route}`, method, 'responses', status, 'content', `application/${type}`, 'schema'),
      answer.body,
    ),
  ).toEqual([]);
  return answer.body;
}

it('gives every route an operationId of its own', () => {
  const ids = Object.values(document.paths).flatMap((methods) =>
    Object.values(methods).map(({ operationId }) => operationId),
  );
  expect([ids.filter((id) => !/^[a-z]\w+$/.test(id ?? '')), new Set(ids).size]).toEqual([[], ids.length]);
});

it.each(KIND_NAMES)('accepts just those values of each option of %s that the server accepts', (kind) => {
  const validate = schemaAt('paths', '/api/v1/jobs', 'post', 'requestBody', 'content', 'application/json', 'schema');
  const [, , base] = JOBS.find(([name]) => name === kind);
  const disagreements = fieldsOf(requestSchema(kind)).flatMap(({ name, choices = [] }) => {
    const lone = [...choices, -1, 0, 0.01, 0.5, 1, 2, 6, 18, 26, 1e9, '', 'a', '10%', 'none', true];
    return [null, [], ...lone, ...lone.map((value) => [value])].flatMap((value) => {
      const options = { ...base, [name]: value };
      let accepted = true;
      try {
        parseRequest(kind, options);
      } catch {
        accepted = false;
      }
      // A rule that ties two options together is beyond the document, which may then be the more lenient.
      const tied =
        !accepted &&
        requestSchema(kind)
          .safeParse(options)
          .error?.issues.every(({ code }) => code === 'custom');
      return tied || validate({ dataset: 'd', kind, options }) === accepted ? [] : [[name, value, accepted]];
    });
  });
  expect(disagreements).toEqual([]);
});

it.each(JOBS)('describes the answers about a %s job, and every field of its summary', async (kind, files, options) => {
  const { id } = await ask('post', '/jobs', '', { dataset: await api.client.upload(uploadsOf(files)), kind, options });
  await ask('get', '/jobs/{id}', id);
  await takeTurn(api.services, { lab: 'lab', id }, 1);
  const { summary, error } = await ask('get', '/jobs/{id}', id);
  expect(error).toBeUndefined();
  const name = `${kind[0].toUpperCase()}${kind.slice(1)}Summary`;
  const validate = schemaAt('components', 'schemas', name);
  expect(Object.keys(document.components.schemas[name].properties)).toEqual(
    expect.arrayContaining(Object.keys(summary)),
  );
  expect([validate({ ...summary, later: 1 }), validate({ ...summary, maps: 1 })]).toEqual([true, false]);
});

it('describes the answers of the other routes, and refusals', async () => {
  const { id } = await ask('post', '/datasets', '', { files: [{ name: 'a.csv', size: 1 }] });
  await ask('get', '/datasets/{id}', id);
  const start = async (options) =>
    (
      await ask('post', '/jobs', '', {
        dataset: await api.client.upload(uploadsOf(study.files)),
        kind: 'lesion',
        options,
      })
    ).id;
  const failing = await start({ ...study.options, score: 'absent' });
  await takeTurn(api.services, { lab: 'lab', id: failing }, 1);
  expect((await ask('get', '/jobs/{id}', failing)).state).toBe('failed');
  expect((await ask('post', '/jobs/{id}/cancel', await start(study.options))).state).toBe('cancelled');
  for (const route of ['/jobs', '/datasets', '/usage', '/health'])
    for (const query of ['', '?limit=1']) await ask('get', route, '', undefined, query);
  expect((await ask('get', '/jobs/{id}', 'none')).status).toBe(404);
});

it.runIf(has('shared'))('describes the summaries that the first release stored', () => {
  const folder = join(SHARED, 'stored-format-1/data');
  const summaries = filesIn(folder).filter((name) => name.endsWith('summary.json'));
  const validate = schemaAt('components', 'schemas', 'Job', 'properties', 'summary');
  expect(summaries.length).toBeGreaterThan(1);
  expect(summaries.flatMap((name) => faultsOf(validate, JSON.parse(readFileSync(join(folder, name), 'utf8'))))).toEqual(
    [],
  );
});
