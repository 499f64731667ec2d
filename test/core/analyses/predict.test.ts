import { beforeAll, expect, it } from 'vitest';
import { csv, times } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { fociStudy } from '../../support/foci-study.ts';
import { analyse, refusal } from '../../support/memory.ts';
import { coordinates, nifti, reboxed, restored } from '../../support/nifti.ts';
import { residualiser } from '../../support/reference.ts';

const [known, fresh] = [fociStudy({ subjects: 100 }), fociStudy({ subjects: 120, seed: 9 })];
const column = (result, name) => {
  const [header, ...rows] = result.rows('predictions.tsv');
  return rows.map((row) => row[header.indexOf(name)]);
};
const numbers = (result, name) => column(result, name).map(Number);

let fitted, result;
const predict = (files, options = {}) =>
  analyse(
    'predict',
    { 'model.json': fitted.files['model.json'], ...files },
    { model: 'model.json', scores: 'scores.csv', ...options },
  );
beforeAll(async () => {
  fitted = await analyse('foci', known.files, {
    ...known.options,
    score: ['naming'],
    deficit: 'low',
    covariates: ['age', 'site'],
    bootstraps: 0,
  });
  result = await predict(fresh.files);
});

it('predicts its own patients by the weight map, plus least squares on the covariates and volume', async () => {
  const weights = fitted.map('weights');
  const explained = known.lesions.map(
    (lesion) => -0.008 * lesion.reduce((total, value, voxel) => total + value * weights[voxel], 0),
  );
  const volumes = known.lesions.map((lesion) => lesion.filter(Boolean).length);
  const sites = ['north', 'south'].map((site) => known.site.map((own) => Number(own === site)));
  // The voxels of index 10 lie on the midline.
  const onLeft = (voxel) => (1 - Math.sign(coordinates(known.shape, voxel)[0] - 10)) / 2;
  const left = known.lesions.map(
    (lesion, s) => lesion.reduce((total, is, voxel) => total + is * onLeft(voxel), 0) / volumes[s],
  );
  const residual = residualiser(100, [
    known.age,
    ...sites,
    volumes,
    volumes.map(Math.sqrt),
    volumes.map(Math.log),
    left,
  ]);
  const own = await predict(known.files);
  const less = (errors) =>
    known.naming.map((value, s) =>
      Math.min(Math.max(...known.naming), Math.max(Math.min(...known.naming), value - errors[s])),
    );
  expectClose(numbers(own, 'predicted'), less(residual(known.naming.map((value, s) => value - explained[s]))));
  expectClose(numbers(own, 'baseline'), less(residual(known.naming)));
});

it('predicts new patients better than the baseline, with intervals that hold about 95% of them', () => {
  const [lower, upper] = [numbers(result, 'lower'), numbers(result, 'upper')];
  const inside = fresh.naming.filter((value, s) => value >= lower[s] && value <= upper[s]).length / 120;
  expect(inside).toBeGreaterThan(0.88);
  expect(inside).toBeLessThan(1);
  expect(result.summary.prediction.r2Interval[0]).toBeGreaterThan(result.summary.prediction.baselineR2);
  expect(result.words()).toMatch(/research software/);
});

const finer = (shape, values) => ({
  shape: shape.map((n) => 2 * n),
  values: times(8 * values.length, (voxel) => {
    const [i, j, k] = coordinates(
      shape.map((n) => 2 * n),
      voxel,
    ).map((index) => index >> 1);
    return values[i + shape[0] * (j + shape[1] * k)];
  }),
  affine: [
    [1, 0, 0, -20.5],
    [0, 1, 0, -10.5],
    [0, 0, 1, -6.5],
  ],
});

it('gives the same on any grid: flipped and turned, in a larger box, or finer, all in one cohort', async () => {
  const forms = [
    (shape, values) => restored(shape, values, [2, 0, 1], [true, false, true]),
    (shape, values) => reboxed(shape, values, [3, 0, 1], [0, 2, 5]),
    finer,
  ];
  const files = Object.fromEntries(
    times(9, (s) => {
      const { shape, values, affine } = forms[s % 3](fresh.shape, fresh.lesions[s]);
      return [`lesions/p${s + 1}.nii`, nifti(shape, values, { type: 'uint8', affine })];
    }),
  );
  const moved = await predict({ ...files, 'scores.csv': fresh.files['scores.csv'] });
  expectClose(numbers(moved, 'predicted'), numbers(result, 'predicted').slice(0, 9));
});

it('flags a lesion outside what the model saw, and leaves out a level that it has not seen', async () => {
  const far = [
    [2, 0, 0, 40],
    [0, 2, 0, -10],
    [0, 0, 2, -6],
  ];
  const large = fresh.lesions.find(
    (lesion, s) => lesion.filter(Boolean).length > 100 && Number(column(result, 'outside')[s]) < 0.1,
  );
  const own = await predict({
    'lesions/a.nii': nifti(fresh.shape, large),
    'lesions/b.nii': nifti(fresh.shape, large, { affine: far }),
    'lesions/c.nii': nifti(fresh.shape, large),
    'scores.csv': csv([
      ['id', 'age', 'site'],
      ['a', 50, 'North'],
      ['b', 50, 'north'],
      ['c', 50, 'west'],
    ]),
  });
  expect([column(own, 'id'), column(own, 'flag').map((flag) => /mostly outside/.test(flag))]).toEqual([
    ['a', 'b'],
    [false, true],
  ]);
  expect(own.summary.warnings.join()).toMatch(/"west", which the model has not seen/);
  expect(own.summary.prediction).toBeNull();
});

it("keeps no patient's id in the model, and no score but the two ends of their range", () => {
  const text = fitted.text('model.json');
  const values = text.match(/-?\d+\.\d+(e-?\d+)?/g).map((word) => Math.abs(word));
  expect(text).not.toMatch(/"p\d+/);
  expect(
    known.deficit.filter((score) => values.some((value) => Math.abs(value - score) < 1e-9)).sort((a, b) => a - b),
  ).toEqual([Math.min(...known.deficit), Math.max(...known.deficit)]);
  expect(JSON.parse(text).format).toBe(3);
});

it.each([
  [() => 'id,score', /this is not a model/],
  [() => JSON.stringify(fitted.summary), /this is not a model/],
  [(model) => JSON.stringify({ ...model, format: 4 }), /from a later Voxelburst/],
  [(model) => JSON.stringify({ ...model, line: model.line.slice(1) }), /damaged/],
  [(model) => JSON.stringify({ ...model, mask: model.mask.toReversed() }), /damaged/],
  [(model) => JSON.stringify({ ...model, line: model.line.map(() => NaN) }), /damaged: its line.0/],
  [(model) => JSON.stringify({ ...model, line: model.line.map(() => 1e308) }), /damaged: its line.0/],
  [(model) => JSON.stringify({ ...model, interval: { intercept: 1, slope: 0, least: -1 } }), /its interval/],
  [(model) => JSON.stringify({ ...model, interval: { ...model.interval, below: [-1, -1, -1] } }), /its interval/],
  [(model) => JSON.stringify({ ...model, weights: model.weights.map((weight) => -weight) }), /its weights/],
  [(model) => JSON.stringify({ ...model, fwhm: 1e-9 }), /its fwhm/],
  [(model) => JSON.stringify({ ...model, grid: { ...model.grid, shape: [600, 600, 600] } }), /its grid.shape/],
])('refuses a file that is no sound model (%#)', async (make, message) => {
  expect(await refusal(predict({ ...fresh.files, 'model.json': make(JSON.parse(fitted.text('model.json'))) }))).toMatch(
    message,
  );
});

it('asks for the covariates that the model needs', async () => {
  expect(await refusal(predict(fresh.files, { scores: undefined }))).toMatch(/needs each patient's "age", "site"/);
});

it('flags a covariate far outside the fitted range, and predicts the same from a model that has no ranges', async () => {
  const ages = { p1: 85, p2: -99, p3: 60 * 12, p4: 60 };
  const files = {
    ...Object.fromEntries(Object.keys(ages).map((id) => [`lesions/${id}.nii`, known.files['lesions/p2.nii']])),
    'scores.csv': csv([['id', 'age', 'site'], ...Object.entries(ages).map((row) => [...row, 'north'])]),
  };
  const own = await predict(files);
  expect(column(own, 'flag').map((flag) => /age far outside/.test(flag))).toEqual([false, true, true, false]);
  expect(own.summary.warnings.join()).toContain(
    `${Math.min(...known.age)} to ${Math.max(...known.age)}, for p2 (-99), p3 (720)`,
  );
  expect(result.summary.warnings.join()).not.toMatch(/range/);
  const without = fitted.text('model.json').replace(/,"range":\[[^\]]*\]/, '');
  expect(column(await predict({ ...files, 'model.json': without }), 'predicted')).toEqual(column(own, 'predicted'));
});
