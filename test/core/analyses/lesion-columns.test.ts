import { expect, it } from 'vitest';
import { readTable } from '../../../core/table/table.ts';
import { takeTurn } from '../../../functions/orchestrator.ts';
import { previewOf } from '../../../web/src/setup/preview.ts';
import { csv, generator, times } from '../../support/cohort.ts';
import { analyse, filesOf, refusal, storedJob, storedResult } from '../../support/memory.ts';
import { coordinates, nifti } from '../../support/nifti.ts';

// Voxels of 8 mm³, with the midline between the eighth and the ninth column.
const SHAPE = [16, 6, 6];
const affineFrom = (x) => [
  [2, 0, 0, x],
  [0, 2, 0, 0],
  [0, 0, 2, 0],
];
const random = generator(3);
const sides = times(48, (s) => (s % 6 === 5 ? 'both' : s % 2 ? 'right' : 'left'));
const lesions = sides.map((side) => {
  const [width, depth, height] = times(3, () => 2 + random.below(5));
  const [from, to] = { left: [8 - width, 8], right: [8, 8 + width], both: [8 - width, 8 + width] }[side];
  return times(16 * 36, (voxel) => {
    const [x, y, z] = coordinates(SHAPE, voxel);
    return Number(x >= from && x < to && y < depth && z < height);
  });
});
const volumes = lesions.map((lesion) => (8 * lesion.filter(Boolean).length) / 1000);
const age = times(48, () => 40 + random.below(40));
const y = sides.map((side, s) =>
  s === 2 ? '' : (3 * Number(side === 'left') + volumes[s] + random.normal()).toFixed(2),
);
const ids = times(48, (s) => `p${s + 10}`);

const imagesOf = (x = -15) =>
  Object.fromEntries(
    ids.map((id, s) => [`lesions/${id}.nii`, nifti(SHAPE, lesions[s], { type: 'uint8', affine: affineFrom(x) })]),
  );
const tableOf = (columns) =>
  csv([
    ['id', ...Object.keys(columns)],
    ...ids.map((id, s) => [id, ...Object.values(columns).map((values) => values[s])]),
  ]);
const plain = { ...imagesOf(), 'scores.csv': tableOf({ y, age }) };
/** The same cohort, with the columns that a script would add. */
const scripted = { ...imagesOf(), 'scores.csv': tableOf({ y, age, side: sides, volume: volumes }) };
const OPTIONS = { scores: 'scores.csv', score: ['y'], deficit: 'high' };
const scored = (wanted) => ids.filter((_, s) => s !== 2 && wanted(s));

it.each([
  [{ where: ['side=left'] }, (s) => sides[s] === 'left'],
  [{ where: ['Side != both', 'age>50'] }, (s) => sides[s] !== 'both' && age[s] > 50],
  [{ where: [`volume>=${volumes[0]}`] }, (s) => volumes[s] >= volumes[0]],
  [{ where: ['volume<600 mm3'] }, (s) => volumes[s] < 0.6],
  [{ where: ['side=right'], mirror: 'left' }, (s) => sides[s] === 'right'],
])('chooses the subjects by %j', async (options, wanted) => {
  const { subjects } = (await analyse('check', plain, { ...OPTIONS, ...options })).summary;
  expect(subjects.used).toEqual(scored(wanted));
  expect(subjects.excluded).toHaveLength(48 - subjects.used.length);
  expect(subjects.excluded).toContainEqual({
    id: 'p12',
    reason: expect.stringMatching(/^no (value for y|row where age>50)$/),
  });
});

it.each(['lesion', 'study'])('gives %s the numbers that it has with the columns in the table', async (kind) => {
  const options = { ...OPTIONS, where: ['volume>0.15'], covariates: ['side', 'age'], permutations: 39 };
  const [own, expected] = [
    await analyse(kind, plain, { ...options, workers: 3 }),
    await analyse(kind, scripted, options),
  ];
  expect(own.summary.subjects.used).toEqual(scored((s) => volumes[s] > 0.15));
  expect(own.summary.covariates).toEqual(expected.summary.covariates);
  expect(own.numbers).toEqual(expected.numbers);
});

it("prefers the table's own column", async () => {
  const files = { ...plain, 'scores.csv': tableOf({ y, SIDE: times(48, (s) => (s < 30 ? 'left' : 'right')) }) };
  const { summary } = await analyse('check', files, { ...OPTIONS, where: ['side=left'] });
  expect(summary.subjects.used).toEqual(scored((s) => s < 30));
});

it('reads each image once, and adds a step only where the lesions are asked about', async () => {
  const run = async (options) => {
    const { folder, services } = await storedJob('check', plain, { ...OPTIONS, ...options });
    const [stream, opened, steps] = [services.store.stream.bind(services.store), [], new Set()];
    services.store.stream = (key, range) => (opened.push(key), stream(key, range));
    await takeTurn(services, folder.ref, 1, { onProgress: ({ step, steps: of }) => steps.add(`${step}/${of}`) });
    await storedResult(folder);
    return [[...steps].join(), opened.filter((key) => key.endsWith('/files/0')).length];
  };
  expect(await run({})).toEqual(['plan/3,read/3,merge/3', 1]);
  expect(await run({ covariates: ['side'] })).toEqual(['plan/4,read/4,select/4,merge/4', 1]);
});

it.each([
  [{ where: ['side=L'] }, {}, /left, right or both/],
  [{ where: ['volume>large'] }, {}, /number of millilitres/],
  [{ where: ['volume>900'] }, {}, /no lesion meets volume>900/],
  [{ covariates: ['volume'] }, {}, /no column "volume"/],
  [{ where: ['side=left'] }, imagesOf(200), /--where: the side of the lesion in .* is not known.*standard space/],
  [{ covariates: ['side'] }, imagesOf(200), /--covariates: the side of the lesion in .* is not known/],
  [{ covariates: ['side'] }, { 'lesions/p20.nii': 'no image' }, /^lesions\/p20.nii: /],
])('refuses %j', async (options, files, message) =>
  expect(await refusal(analyse('check', { ...plain, ...files }, { ...OPTIONS, ...options }))).toMatch(message),
);

it('chooses by volume where the sides are not known', async () => {
  const { summary } = await analyse('check', { ...plain, ...imagesOf(200) }, { ...OPTIONS, where: ['volume>0.3'] });
  expect(summary.subjects.used).toEqual(scored((s) => volumes[s] > 0.3));
});

it.each([[['side']], [['age', 'side']], [['side', 'age']]])(
  'predicts from a model of %j with no column for the side',
  async (covariates) => {
    const fitted = await analyse('foci', plain, { ...OPTIONS, covariates, permutations: 39, bootstraps: 0 });
    const predict = async (files, options) => {
      const model = { 'model.json': fitted.files['model.json'] };
      const { rows } = await analyse('predict', { ...files, ...model }, { model: 'model.json', ...options });
      return rows('predictions.tsv')
        .slice(1)
        .map((row) => row.slice(0, 2));
    };
    const [files, options] = covariates.length > 1 ? [plain, { scores: 'scores.csv' }] : [imagesOf(), {}];
    const expected = await predict(scripted, { scores: 'scores.csv' });
    expect(await predict(files, options)).toEqual(expected);
    expect(await predict(files, { ...options, where: ['side=right'] })).toEqual(
      expected.filter((_, s) => sides[s] === 'right'),
    );
  },
);

it("shows no false error in the site's preview, and a true one at once", async () => {
  const table = await readTable(filesOf(plain), 'scores.csv');
  const preview = (options) => previewOf(table, Object.keys(imagesOf()), 1, { score: ['y'], ...options });
  expect(preview({ where: ['side=left', 'volume>1'], covariates: ['side', 'age'], moderator: 'side' })).toMatchObject({
    problems: [],
    warnings: [],
    provisional: true,
  });
  expect(preview({ where: ['side=up'] }).problems).toEqual([expect.stringContaining('left, right or both')]);
});
