import { describe, expect, it } from 'vitest';
import { detectableShift } from '../../../core/voxelwise/power.ts';
import { times, volumesOf } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { fociStudy } from '../../support/foci-study.ts';
import { analyse, refusal } from '../../support/memory.ts';
import { has, runPython } from '../../support/needs.ts';
import { clusterSizes, residualiser, tStatistic } from '../../support/reference.ts';

const study = fociStudy({ subjects: 40, noise: 0.2 });
const OPTIONS = {
  scores: 'scores.csv',
  score: ['deficit'],
  deficit: 'high',
  covariates: ['age'],
  permutations: 39,
  v: [1, 10],
};
const lesion = (options) => analyse('lesion', study.files, { ...OPTIONS, ...options });
const testedIn = (result) => [...result.map('mask').keys()].filter((voxel) => result.map('mask')[voxel]);
const at = (map, voxels) => voxels.map((voxel) => map[voxel]);
const residual = residualiser(40, [study.age, volumesOf(study.lesions)]);

describe('SVR', () => {
  it.runIf(has('python')).each([{}, { svrCost: 3, svrGamma: 1, svrEpsilon: 5 }, { svrCost: 500, svrGamma: 0.3 }])(
    "has the β of scikit-learn's libsvm, with %j",
    async (settings) => {
      const result = await lesion({ test: 'svr', ...settings });
      const { svrCost = 30, svrGamma = 5, svrEpsilon = 0.1 } = settings;
      const beta = runPython(
        `from sklearn.svm import SVR
X = np.array(data["lesions"], float); X /= np.sqrt(X.sum(1, keepdims=True))
y = np.array(data["y"]); y *= 100 / abs(y).max()
fit = SVR(C=${svrCost}, gamma=${svrGamma}, epsilon=${svrEpsilon}, tol=1e-6).fit(X, y)
out = fit.dual_coef_[0] @ fit.support_vectors_`,
        { lesions: study.lesions, y: residual(study.deficit) },
      );
      const [tested, own] = [testedIn(result), result.map('beta')];
      const worst = Math.max(...tested.map((voxel) => Math.abs(own[voxel] - beta[voxel])));
      expect(worst).toBeLessThan(1e-3 * Math.max(...at(beta, tested)));
    },
  );

  it.runIf(has('python'))("standardises every shuffle's β as it does the observed one", async () => {
    const runs = await Promise.all(
      ['high', 'low'].map((deficit) => lesion({ test: 'svr', deficit, savePermutations: true })),
    );
    const tested = testedIn(runs[0]);
    expectClose(
      at(runs[1].map('stat'), tested),
      at(runs[0].map('stat'), tested).map((z) => -z),
    );
    const { largest, observed } = runPython(
      `from sklearn.svm import SVR
from sklearn.metrics.pairwise import rbf_kernel
X = np.array(data["lesions"], float); V = X.sum(1); X /= np.sqrt(V)[:, None]
K, Z, y = rbf_kernel(X, gamma=5), np.c_[np.ones(40), data["age"], V], np.array(data["y"])
def beta(order):
    r = y[order] - Z @ np.linalg.lstsq(Z, y[order], rcond=None)[0]
    fit = SVR(kernel="precomputed", C=30, epsilon=0.1).fit(K, 100 * r / abs(r).max())
    return fit.dual_coef_[0] @ X[fit.support_][:, data["tested"]]
def draw(random):
    order = np.arange(40)
    for stratum in np.array_split(np.argsort(V, kind="stable"), 6): order[stratum] = random.permutation(stratum)
    return order
random = np.random.default_rng(1)
own = np.array([beta(draw(random)) for _ in range(1000)])
z = lambda order: (beta(order) - own.mean(0)) / own.std(0)
out = {"largest": [z(order).max() for order in data["orders"]], "observed": z(np.arange(40))}`,
      {
        lesions: study.lesions,
        y: residual(study.deficit),
        age: study.age,
        tested,
        orders: runs[0].rows('permutations.tsv').map((row) => row.map(Number)),
      },
    );
    // Each side measures the mean and spread in 1,000 shuffles of its own, which leaves about 0.1 between them.
    const typical = (a, b) => Math.sqrt(a.reduce((total, value, i) => total + (value - b[i]) ** 2, 0) / a.length);
    expect(
      typical(
        runs[0]
          .rows('null.tsv.gz')
          .slice(1)
          .map(([v1]) => Number(v1)),
        largest,
      ),
    ).toBeLessThan(0.15);
    expect(typical(at(runs[0].map('stat'), tested), observed)).toBeLessThan(0.15);
  });

  it('takes every correction, gives the same bytes for any split, and reports its accuracy', async () => {
    const options = { test: 'svr', tails: 2, clusterP: [0.01], clusterStat: 'mass', tfce: true };
    const [whole, split] = [await lesion(options), await lesion({ ...options, chunkSize: 5, workers: 3 })];
    expect(split.numbers).toEqual(whole.numbers);
    expect(whole.rows('null.tsv.gz')[0]).toEqual(['v1', 'v10', 'mass-p0.01', 'tfce-v1', 'tfce-v10']);
    expect(whole.words()).toMatch(/cross-validation, SVR predicted the score with R² = .* against .* alone/);
  });

  it('has settings that no other test takes', async () => {
    expect(await refusal(lesion({ svrCost: 3 }))).toMatch(/--test svr/);
  });
});

describe('effect and power', () => {
  it('has the published detectable effects', () => {
    const shift = detectableShift(4.5, 129, 1);
    expect([14, 30, 65].map((n) => (shift / Math.sqrt((n * (131 - n)) / 131)).toFixed(3))).toEqual([
      '1.517',
      '1.116',
      '0.938',
    ]);
  });

  it.runIf(has('python')).each([{ tails: 1 }, { tails: 2, v: [10] }])("has SciPy's maps, with %j", async (options) => {
    const result = await lesion(options);
    const { threshold } = (await lesion({ ...options, v: [1] })).summary.fwer[0];
    const tested = testedIn(result);
    const columns = tested.map((voxel) => residual(study.lesions.map((own) => own[voxel])));
    const roots = columns.map((column) => Math.hypot(...column));
    const shift = runPython(
      `from scipy import optimize, stats
t, tails = data
out = optimize.brentq(lambda d: stats.nct.sf(t, 36, d) + (tails - 1) * stats.nct.cdf(-t, 36, d) - 0.8, 0, t + 4, xtol=1e-12)`,
      [threshold, options.tails],
    );
    expectClose(
      at(result.map('detectable'), tested),
      roots.map((root) => shift / root),
    );
    expectClose(
      at(result.map('effect'), tested),
      columns.map((column, i) => tStatistic(column, residual(study.deficit), 36) / roots[i]),
    );
  });
});

it.each([1, 2])("measures each permutation's clusters by the sum of their t, with %i tails", async (tails) => {
  const result = await lesion({
    tails,
    clusterP: [0.05],
    clusterStat: 'mass',
    savePermutations: true,
    permutations: 19,
  });
  const [mask, y] = [result.map('mask'), residual(study.deficit)];
  const columns = times(mask.length, (voxel) => mask[voxel] && residual(study.lesions.map((own) => own[voxel])));
  // Student's t on 36 degrees of freedom, at p = 0.05 and 0.025.
  const forming = [1.6882977141, 2.0280940009][tails - 1];
  const largest = result.rows('permutations.tsv').map((row) => {
    const shuffled = residual(row.map((s) => y[s]));
    const t = columns.map((column) => (column ? tStatistic(column, shuffled, 36) : 0));
    const sides = [t, t.map((value) => -value)].slice(0, tails);
    return Math.max(
      ...sides.flatMap((side) =>
        clusterSizes(
          study.shape,
          side.map((value) => value > forming),
          side,
        ),
      ),
    );
  });
  expect(result.rows('null.tsv.gz')[0].at(-1)).toBe('mass-p0.05');
  expectClose(
    result
      .rows('null.tsv.gz')
      .slice(1)
      .map((row) => Number(row.at(-1))),
    largest,
  );
});
