import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { oddsFitter } from '../../../core/sample/odds.ts';
import { aucOf, calibrationSlopeOf, rocOf } from '../../../core/stats/discrimination.ts';
import { effectFitter } from '../../../core/stats/effects.ts';
import { holmAdjusted } from '../../../core/stats/fdr.ts';
import { basisOf } from '../../../core/stats/regression.ts';
import { generator, times } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { has, runPython } from '../../support/needs.ts';

const N = 90;
const random = generator(12);
const age = times(N, () => 40 + random.below(45));
const x = times(N, () => Math.max(0, random.uniform() - 0.5) * 2);
const y = x.map((own, s) => 2 * own + 0.03 * age[s] + (0.5 + 2 * own) * random.normal());
const events = y.map((value) => Number(value > 2.5));
const grades = y.map((value) => Math.min(4, Math.max(0, Math.round(value))));
const designOf = (deficit, ...columns) => ({
  deficit,
  terms: [deficit.map(() => 1), ...columns].map((values) => ({ name: '', role: 'covariate', values })),
});
const logsOf = ({ oddsRatio, oddsRatioInterval }) => [oddsRatio, ...oddsRatioInterval].map(Math.log);
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

it("gives Firth's odds ratio of a 2 × 2 table, which adds a half to each cell", () => {
  const cell = fc.integer({ min: 0, max: 12 });
  fc.assert(
    fc.property(cell, cell, cell, cell, (a, b, c, d) => {
      fc.pre(a + b > 0 && c + d > 0 && a + c > 0 && b + d > 0);
      const rows = [a, b, c, d].flatMap((count, k) => times(count, () => [Number(k < 2), Number(k % 2 === 0)]));
      const { oddsRatio } = oddsFitter(
        designOf(rows.map(([, event]) => event)),
        'binary',
      )(rows.map(([damaged]) => damaged));
      expect(Math.log(oddsRatio)).toBeCloseTo(Math.log(((a + 0.5) * (d + 0.5)) / ((b + 0.5) * (c + 0.5))), 4);
    }),
    { seed: 1 },
  );
});

it('has no odds ratio for levels that damage separates, or for a column that the design holds', () => {
  const none = { oddsRatio: null, oddsRatioInterval: null };
  expect(oddsFitter(designOf(grades, age), 'ordinal')(grades)).toEqual(none);
  expect(oddsFitter(designOf(events, age), 'binary')(age)).toEqual(none);
});

it('counts the pairs for the AUC, with ties as a half, and the ROC curve encloses it', () => {
  const scores = x.map((own) => Math.round(4 * own));
  const [ill, well] = [1, 0].map((event) => scores.filter((_, s) => events[s] === event));
  const pairs = ill.flatMap((a) => well.map((b) => (Math.sign(a - b) + 1) / 2));
  const expected = pairs.reduce((a, b) => a + b) / pairs.length;
  const roc = rocOf(events, scores);
  const area = roc
    .slice(1)
    .reduce((total, [right, top], k) => total + ((right - roc[k][0]) * (top + roc[k][1])) / 2, 0);
  expect([aucOf(events, scores), area]).toEqual(near([expected, expected], 12));
});

it("adjusts by Holm's method", () => expectClose(holmAdjusted([0.01, 0.04, 0.03, 0.005]), [0.03, 0.06, 0.06, 0.02]));

describe.runIf(has('python'))('against statsmodels and SciPy', () => {
  it('has the same HC3 errors, proportional odds, calibration slope and Firth fit', () => {
    const risks = x.map((own) => 0.2 + 0.6 * own);
    const expected = runPython(
      `
import statsmodels.api as sm
from scipy import optimize, special
from statsmodels.miscmodels.ordinal_model import OrderedModel
x, age, y, events, grades, risks = (np.array(data[key], float) for key in ("x", "age", "y", "events", "grades", "risks"))
X = np.column_stack([np.ones(len(x)), (age - 60) / 10, x])
wald = lambda b, se: [b, b - 1.959964 * se, b + 1.959964 * se]
ols = sm.OLS(y, X).fit()
ordered = OrderedModel(grades, X[:, 1:], distr="logit").fit(method="bfgs", gtol=1e-9, disp=0)
def information(b):
    p = special.expit(X @ b)
    return X.T @ (X * (p * (1 - p))[:, None])
penalised = lambda b: np.sum(np.logaddexp(0, X @ b) - events * (X @ b)) - np.linalg.slogdet(information(b))[1] / 2
b = optimize.minimize(penalised, np.zeros(3), method="Nelder-Mead", options=dict(xatol=1e-9, fatol=1e-13, maxiter=9999)).x
out = dict(
    linear=[ols.params[2], ols.bse[2], ols.HC3_se[2]],
    ordinal=wald(ordered.params[1], ordered.bse[1]),
    firth=wald(b[2], np.sqrt(np.linalg.inv(information(b))[2, 2])),
    slope=sm.Logit(events, sm.add_constant(special.logit(risks))).fit(disp=0).params[1],
)`,
      { x, age, y, events, grades, risks },
    );
    const { slope, ordinarySe, robustSe } = effectFitter(y, basisOf(N, [age]))(x);
    expect([slope, ordinarySe, robustSe]).toEqual(near(expected.linear, 9));
    expect(logsOf(oddsFitter(designOf(grades, age), 'ordinal')(x))).toEqual(near(expected.ordinal, 4));
    expect(logsOf(oddsFitter(designOf(events, age), 'binary')(x))).toEqual(near(expected.firth, 5));
    expect(calibrationSlopeOf(events, risks)).toBeCloseTo(expected.slope, 4);
  });
});
