import { describe, expect, it } from 'vitest';
import { simulateFdr, TABLE_2 } from '../../../bench/validation/genovese.ts';
import { simulateFields } from '../../../bench/validation/worsley.ts';
import { discreteMaximaLogP, Q } from '../../../core/stats/discrete-maxima.ts';
import { latticeOf, neighboursOf, reselsOf } from '../../../core/stats/lattice.ts';
import { alternativeP } from '../../../core/stats/layers.ts';
import { tLaw } from '../../../core/stats/laws.ts';
import { randomFieldLogP } from '../../../core/stats/random-field.ts';
import { times } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { has, runPython } from '../../support/needs.ts';
import { coordinates } from '../../support/nifti.ts';

const latticeWhere = (shape, inside = () => true) =>
  latticeOf(
    neighboursOf({
      grid: { shape },
      voxels: Uint32Array.from(
        times(shape[0] * shape[1] * shape[2], (voxel) => voxel).filter((voxel) => inside(...coordinates(shape, voxel))),
      ),
    }),
  );

describe('random field theory', () => {
  const SPM = [7, 42.96312275, 269.40914815, 467.07642344];

  it('gives the p of a published SPM analysis', () => {
    expect(Math.exp(randomFieldLogP(SPM, tLaw(84), 1)(6.55745935)) / 9.17574e-5).toBeCloseTo(1, 5);
  });

  it("counts a box's resels from its sides, and holes and pieces in the first", () => {
    const [a, b, c] = [9 / 2, 6 / 3, 4 / 5];
    expectClose(reselsOf(latticeWhere([10, 7, 5]), [2, 3, 5]), [1, a + b + c, a * b + a * c + b * c, a * b * c], 1e-12);
    expectClose(reselsOf(latticeWhere([10, 7, 1]), [2, 3, 0]), [1, a + b, a * b, 0], 1e-12);
    const euler = (inside) => reselsOf(latticeWhere([7, 7, 7], inside), [1, 1, 1])[0];
    expect([
      euler((x) => x !== 3),
      euler((x, y) => x !== 3 || y !== 3),
      euler((x, y, z) => x !== 3 || y !== 3 || z !== 3),
    ]).toEqual([2, 0, 2]);
  });

  it.each([
    [SPM, 84],
    [SPM, 4],
    [SPM, Infinity],
    [[-30, -5, 40, 2], 20],
    [[1, 0.5, 0.1, 0.01], Infinity],
  ])('never rises with the height: %j, %d df', (resels, df) => {
    const logP = randomFieldLogP(resels, tLaw(df), 1);
    const values = times(3000, (i) => logP(i / 100 - 8));
    expect(values.filter((value, i) => !(value <= (values[i - 1] ?? 0) + 1e-6))).toEqual([]);
  });

  it('gives nothing for a t field with too few degrees of freedom', () =>
    expect(randomFieldLogP(SPM, tLaw(3), 1)).toBeUndefined());
});

describe('discrete local maxima', () => {
  it("has the simulated values of Worsley's Q", () => {
    expectClose([Q(0.8, 3), Q(0.5, 1), Q(0.9, -1)], [0.683824, 0.488328, 0.033513], 6e-7);
  });

  it.runIf(has('python'))(
    'matches equations 4 to 8 summed voxel by voxel, with the boundary and the t adjustment',
    () => {
      const cases = [
        [null, 3],
        [null, 4.5],
        [null, 35],
        [12, 5],
        [12, 40],
      ];
      const expected = runPython(
        `
from scipy import stats, integrate
x, y, z = np.indices((6, 5, 4)); inside = np.pad((x + y + z) % 7 > 0, 1)
counts = np.stack([(np.roll(inside, 1, a) * 1 + np.roll(inside, -1, a))[inside] for a in range(3)], 1)
def factor(r, u):
    h = np.sqrt((1 - r) / (1 + r))
    rest = integrate.quad(lambda a: np.exp(-0.5 * (h * u / np.sin(a)) ** 2), 0, np.arcsin(np.sqrt((1 - r * r) / 2)))[0]
    return np.array([1, stats.norm.cdf(h * u), 1 - 2 * stats.norm.sf(h * u) + rest / np.pi])
out = []
for df, t in data:
    rho = np.array([0.9, 0.6, 0.98]); u0 = t
    if df:
        u0 = stats.norm.isf(stats.t.sf(t, df))
        rho **= (((df - 1) / df * t * t - 1) * (1 + t * t / df) ** ((1 - df) / 2) / ((u0 * u0 - 1) * np.exp(-u0 * u0 / 2))) ** (2 / 3)
    total = lambda u: np.prod([factor(rho[a], u)[counts[:, a]] for a in range(3)], 0).sum() * np.exp((u0 * u0 - u * u) / 2)
    out.append(np.log(integrate.quad(total, u0, u0 + 8)[0]) + stats.norm.logpdf(u0))`,
        cases,
      );
      const lattice = latticeWhere([6, 5, 4], (x, y, z) => (x + y + z) % 7 > 0);
      expectClose(
        cases.map(([df, t]) => discreteMaximaLogP(lattice, [0.9, 0.6, 0.98], df ?? Infinity, 1)(t)),
        expected,
        1e-7,
      );
    },
  );

  it.each([0, 3, 8])("reproduces Worsley's figures at FWHM %i", (fwhm) => {
    const fields = 600;
    // Three standard errors of a simulated 5% point.
    const margin = 3 * Math.sqrt((0.05 * 0.95) / fields);
    for (const { df, bonferroni, rft, dlm } of simulateFields(fwhm, fields)) {
      expect(dlm).toBeGreaterThan(0.05 - margin);
      if (fwhm === 0) expect(dlm / bonferroni).toBeCloseTo(1, 3);
      if (fwhm === 3) expect(dlm).toBeLessThan(Math.min(bonferroni, rft) * (df === Infinity ? 0.7 : 1));
      if (fwhm === 8 && df === Infinity) expect(dlm / rft).toBeCloseTo(1, 0);
      if (df === Infinity) expect(dlm).toBeLessThan(0.05 + 2 * margin);
    }
  });
});

describe("Genovese's Table 2", () => {
  it.each(TABLE_2)('has E(FDR) = q·Tᵢ/V for a side of %i and blocks of %i', (side, block, fdr, aboveQ, fnr) => {
    const whole = side === 128 && block === 10;
    const runs = whole ? 800 : 250;
    const row = simulateFdr(side, block, runs);
    expect(Math.abs(row.fdr - row.bound)).toBeLessThanOrEqual(3 * row.fdrError);
    if (!whole) return;
    expect(Math.abs(row.fdr - fdr)).toBeLessThan(3 * row.fdrError);
    expect(Math.abs(row.aboveQ - aboveQ)).toBeLessThan(3 * Math.sqrt(0.25 / runs + 0.25 / 2500));
    expect(row.fnr).toBeCloseTo(fnr, 3);
  });
});

it("gives the alternative p of Durnez's Figure 1", () =>
  expect(alternativeP(1.5, 1, { mu: 2, tau: 1 })).toBeCloseTo(0.3618, 4));
