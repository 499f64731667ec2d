import { beforeAll, describe, expect, it } from 'vitest';
import { nullDeficits } from '../../../bench/validation/null-scores.ts';
import { evidence } from '../../../core/foci/evidence.ts';
import { generator, studyFiles, times, volumesOf } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { referenceFoci } from '../../support/foci-reference.ts';
import { fociStudy } from '../../support/foci-study.ts';
import { analyse, refusal } from '../../support/memory.ts';
import { has, runPython } from '../../support/needs.ts';

const study = fociStudy();
const foci = (options = {}, files = study.files) => analyse('foci', files, { ...study.options, ...options });
const column = (result, name, file = 'predictions.tsv') => {
  const [header, ...rows] = result.rows(file);
  return rows.map((row) => Number(row[header.indexOf(name)]));
};

let result;
beforeAll(async () => {
  result = await foci({ covariates: ['age'] });
});

it.each([
  [1, [[6, 7, 6]], 8],
  [
    2,
    [
      [4, 5, 5],
      [11, 9, 7],
    ],
    8,
  ],
  [3, [[9, 6, 6]], 16],
])(
  'equals a plain float64 reference, in its weights and shuffle by shuffle in its gate (study %i)',
  async (seed, places, fwhm) => {
    const own = fociStudy({ seed, places });
    const options = {
      ...own.options,
      fwhm,
      covariates: ['age'],
      permutations: 39,
      bootstraps: 0,
      volumeControl: 'covariate',
    };
    const found = await analyse('foci', own.files, options);
    const expected = referenceFoci({ ...own, covariates: [own.age], least: 6, fwhm });
    const peak = Math.max(...expected.weights);
    expect(
      Math.max(...found.map('weights').map((value, voxel) => Math.abs(value - expected.weights[voxel]))),
    ).toBeLessThan(1e-5 * peak);
    expect([...found.map('foci')].map(Boolean)).toEqual(expected.weights.map((weight) => weight > peak / 10));
    expect(found.summary.effects).toBe(expected.effects);

    const { scores, score, deficit, covariates, permutations } = options;
    const saved = await analyse('lesion', own.files, {
      scores,
      score,
      deficit,
      covariates,
      permutations,
      savePermutations: true,
    });
    const nulls = saved.rows('permutations.tsv').map((row) => expected.gate(row.map(Number)));
    expectClose(column(found, 'gate', 'null.tsv.gz'), nulls);
    expect(column(found, 'v1', 'null.tsv.gz')).toEqual(column(saved, 'v1', 'null.tsv.gz'));
    const observed = expected.gate([...own.deficit.keys()]);
    expect(found.summary.p).toBe((1 + nulls.filter((value) => value >= observed).length) / 40);
  },
);

it.runIf(has('python'))("tabulates exp(z²/2)·Φ(z) to SciPy's value", () => {
  const z = times(500, (i) => -7.999 + i * 0.03205);
  const expected = runPython('from scipy.special import erfcx\nout = erfcx(-np.array(data) / 2 ** 0.5) / 2', z);
  expect(Math.max(...z.map((value, i) => Math.abs(evidence(value) / expected[i] - 1)))).toBeLessThan(1e-10);
});

it('finds one stable focus that holds the true region, and predicts better than volume', () => {
  const map = result.map('foci');
  expect([result.summary.maps[0].clusterCount, study.truth[map.indexOf(Math.max(...map))]]).toEqual([1, 1]);
  expect(study.truth.filter((inside, voxel) => inside && !map[voxel])).toEqual([]);
  expect(result.map('stability')[6 + 16 * (7 + 14 * 6)]).toBe(1);
  const { r2, baselineR2, r2Interval } = result.summary.prediction;
  expect(r2Interval[0]).toBeGreaterThan(baselineR2);
  const [observed, predicted] = ['observed', 'predicted'].map((name) => column(result, name));
  const squares = (values) => values.reduce((total, value, s) => total + (value - observed[s]) ** 2, 0);
  const mean = observed.reduce((a, b) => a + b) / observed.length;
  expect(r2).toBeCloseTo(1 - squares(predicted) / squares(observed.map(() => mean)), 4);
});

it('predicts no patient from a fit that saw their score, or that of anyone in their fold', async () => {
  const folds = column(result, 'fold');
  const deficit = study.deficit.map((value, s) => (folds[s] === 3 ? 1 - value : value));
  const changed = await foci(
    { covariates: ['age'] },
    studyFiles(study.shape, study.lesions, { deficit, age: study.age }),
  );
  const same = column(changed, 'predicted').map((value, s) => value === column(result, 'predicted')[s]);
  expect(same).toEqual(folds.map((fold) => fold === 3));
});

it.each([
  { chunkSize: 7, workers: 3 },
  { chunkSize: 199, workers: 50 },
])('gives the same bytes when split as %j', async (split) => {
  const other = await foci({ covariates: ['age'], ...split });
  expect(other.numbers).toEqual(result.numbers);
  for (const name of ['predictions.tsv', 'model.json', 'clusters.tsv'])
    expect(other.text(name)).toBe(result.text(name));
});

it("gives the same foci where low is worse, and predictions in the score's own units", async () => {
  const low = await foci({ covariates: ['age'], score: ['naming'], deficit: 'low' });
  expect(low.numbers['foci.nii.gz']).toBe(result.numbers['foci.nii.gz']);
  expectClose(
    column(low, 'predicted'),
    column(result, 'predicted').map((value) => -value),
  );
});

describe('with nothing to find', () => {
  it('says that the gate failed, draws no foci, and predicts nothing', async () => {
    const none = await foci({ score: ['luck'] });
    expect(none.summary.p).toBeGreaterThan(0.05);
    expect([
      none.summary.voxels,
      ...['foci', 'weights', 'stability'].map((name) => none.map(name).some(Boolean)),
    ]).toEqual([0, false, false, false]);
    expect(none.summary.prediction.r2).toBeLessThan(0.05);
    expect(none.words()).toMatch(/no foci: the overall test did not show/);
  });

  it('opens the gate in about 5% of the studies whose spread grows with volume', async () => {
    const [{ normal }, volumes] = [generator(5), volumesOf(study.lesions)];
    const columns = Object.fromEntries(times(40, (k) => [`s${k}`, nullDeficits('spread', volumes, normal)]));
    const files = studyFiles(study.shape, study.lesions, columns);
    const opened = [];
    for (const name of Object.keys(columns))
      opened.push((await foci({ score: [name], permutations: 19, bootstraps: 0 }, files)).summary.voxels > 0);
    // Seven or more of 40 has a chance of 0.003.
    expect(opened.filter(Boolean).length).toBeLessThan(7);
  });

  it('says that twelve patients are too few', async () => {
    const few = await foci({}, fociStudy({ subjects: 12 }).files);
    expect([few.summary.p, few.summary.voxels, few.summary.prediction, 'model.json' in few.files]).toEqual([
      null,
      0,
      null,
      false,
    ]);
    expect(few.words()).toMatch(/12 patients are too few/);
  });
});

it('refuses bad input in the words of lesion', async () => {
  for (const bad of [{ score: ['absent'] }, { covariates: ['deficit'] }, { minLesions: 59 }]) {
    const options = { scores: 'scores.csv', score: ['deficit'], ...bad };
    expect(await refusal(analyse('foci', study.files, options))).toBe(
      await refusal(analyse('lesion', study.files, options)),
    );
  }
});
