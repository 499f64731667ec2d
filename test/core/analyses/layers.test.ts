import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { times } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { blockExperiment, ICA, LINEAR, PRIOR, VOXELS } from '../../support/fmri.ts';
import { analyse, refusal } from '../../support/memory.ts';
import { has, runPython, SHARED } from '../../support/needs.ts';
import { nifti } from '../../support/nifti.ts';

const line = (values) => nifti([values.length, 1, 1], values);
const ruledOut = ({ summary }) => summary.layers.inactive / VOXELS;
/** Three binomial standard errors. */
const MARGIN = 3 * Math.sqrt((0.2 * 0.8) / VOXELS);
const experiment = blockExperiment();

it.runIf(has('shared'))('gives the counts of fmri-av', async () => {
  const files = Object.fromEntries(
    ['Contrast', 'ContrastStandardError', 'GrandMean', 'Mask'].map((name) => [
      name,
      readFileSync(join(SHARED, `fmri-av/${name}.nii.gz`)),
    ]),
  );
  const { summary } = await analyse('layers', files, {
    ...PRIOR,
    effect: 'Contrast',
    se: 'ContrastStandardError',
    mean: 'GrandMean',
    mask: 'Mask',
    df: 41,
  });
  expect(summary).toMatchObject({
    layers: { inactive: 5502, uncertain: 709, small: 26, active: 277 },
    voxelsWithoutData: 1022,
  });
});

it("gives Figure 1's p-values and each layer, and never rules out a voxel without data", async () => {
  const files = {
    e: line([1.5, -1, 0.4, 5, 35, 0, 0, NaN, 0, 0]),
    s: line([1, 1, 0.1, 1, 1, 0, NaN, 1, 1, 1]),
    m: line([...times(8, () => 100), 0, NaN]),
  };
  const result = await analyse('layers', files, { effect: 'e', se: 's', mean: 'm', mu: 2, tau: 1 });
  expect(Array.from(result.map('layers'))).toEqual([2, 1, 3, 4, 4, 0, 0, 0, 0, 0]);
  expectClose([result.map('p0')[0], result.map('p1')[0]], [0.0668, 0.3618], 5e-5);
  // The tail at z = 35, from its asymptotic series.
  expect(
    result.map('p0')[4] / ((Math.exp(-612.5) / Math.sqrt(2 * Math.PI) / 35) * (1 - 1 / 35 ** 2 + 3 / 35 ** 4)),
  ).toBeCloseTo(1, 6);
  expect(result.text('report.html')).toMatch(/not a medical device[^]*No data/);
});

it('scales by the mean and the height of the regressor, and warns of numbers that are no percentages', async () => {
  const files = { e: line([6, 12]), v: line([25, 100]), m: line([1000, 4000]) };
  const scaled = await analyse('layers', files, { ...PRIOR, effect: 'e', variance: 'v', mean: 'm', scale: 2 });
  expectClose([...scaled.map('effect'), ...scaled.map('se')], [1.2, 0.6, 1, 0.5]);
  expect((await analyse('layers', files, { ...PRIOR, effect: 'e', variance: 'v' })).summary.warnings.join()).toMatch(
    /cannot be in percent/,
  );
});

describe('rules out about β of active voxels', () => {
  it('in the linear model', async () =>
    expect(Math.abs(ruledOut(await analyse('layers', experiment.linear, LINEAR)) - 0.2)).toBeLessThan(MARGIN));

  it('for a component that follows the design, whatever its sign', async () => {
    const [upright, flipped] = [
      await analyse('layers', experiment.ica, ICA),
      await analyse('layers', blockExperiment({ sign: -1 }).ica, { ...ICA, component: 2 }),
    ];
    expect(Math.abs(ruledOut(upright) - 0.2)).toBeLessThan(MARGIN);
    expect([upright.summary.ica.component, flipped.summary.ica.flipped, flipped.summary.layers]).toEqual([
      2,
      true,
      upright.summary.layers,
    ]);
    expect([upright, flipped].map(({ summary }) => /circular/.test(summary.warnings.join()))).toEqual([true, false]);
    expect(upright.text('report.html')).toContain('Time course against the design');
  });

  it('for a component that follows it poorly, once the effect is attenuated by their correlation', async () => {
    const attenuated = await analyse('layers', blockExperiment({ correlation: 0.4, follows: 'component' }).ica, {
      ...ICA,
      icaRule: 'paper',
    });
    expect(attenuated.summary.ica.correlation).toBeCloseTo(0.4, 6);
    expect(Math.abs(ruledOut(attenuated) - 0.2)).toBeLessThan(MARGIN);
    // Voxels that follow the design itself load on such a component by ρ², not ρ: hence the warning.
    const missed = await analyse('layers', blockExperiment({ correlation: 0.4 }).ica, { ...ICA, icaRule: 'paper' });
    expect(ruledOut(missed)).toBeGreaterThan(0.5);
    expect(missed.summary.warnings.join()).toMatch(/follows the design poorly[^]*--ica-rule paper/);
  });
});

it.runIf(has('python'))("matches equations 10 to 13 for a component, by NumPy's least squares", async () => {
  const { ica, voxels, mixing } = blockExperiment({ correlation: 0.7 });
  const [p0, p1] = runPython(
    `
from scipy import stats
Y, M, d = np.array(data[0], np.float32).astype(float).T, np.array(data[1]).T, np.arange(120) // 10 % 2
b, rss = np.linalg.lstsq(M, Y - Y.mean(0), rcond=None)[:2]; se = np.sqrt(rss / (120 - 3) * np.linalg.inv(M.T @ M)[1, 1])
line = stats.linregress(d, M[:, 1]); s = line.rvalue / line.slope / (100 * se / Y.mean(0)); c = b[1] / se
out = [stats.norm.sf(c), stats.norm.cdf((c - s * 0.73) / np.sqrt(1 + (s * 0.21) ** 2))]`,
    [voxels.slice(0, 50), mixing],
  );
  const result = await analyse('layers', ica, ICA);
  expectClose([...result.map('p0').slice(0, 50), ...result.map('p1').slice(0, 50)], [...p0, ...p1], 1e-7);
});

it.each([
  [{ ...LINEAR, variance: undefined }, /--se: the effect needs either/],
  [{ ...LINEAR, effect: 'varcope.nii', variance: 'negative.nii' }, /negative.nii: it holds values down to -1/],
  [{ ...LINEAR, bold: 'bold.nii' }, /Give the options of one/],
  [{ ...ICA, design: undefined }, /--design is missing/],
  [{ ...ICA, design: 'short.txt' }, /short.txt: it has 3 rows, but bold.nii has 120 volumes/],
  [{ ...ICA, component: 4 }, /--component: there are only 3/],
  [{ ...LINEAR, mu: undefined }, /--mu is required/],
])('refuses %j', async (options, pattern) => {
  const files = {
    ...experiment.linear,
    ...experiment.ica,
    'short.txt': '0\n1\n0\n',
    'negative.nii': nifti(
      [20, 20, 10],
      times(VOXELS, (i) => (i % 3) - 1),
    ),
  };
  expect(await refusal(analyse('layers', files, options))).toMatch(pattern);
});

describe('prior', () => {
  const rest = times(50, (i) => (i % 2 ? 0.01 : -0.01));
  const files = {
    a: line([1, 2, 3, ...rest]),
    b: line([0.5, 1.5, 0, ...rest]),
    none: line([0, 0, 0, ...rest]),
    se: line(times(53, () => 0.1)),
  };

  it("averages the means and variances of each patient's surviving effects", async () => {
    const { summary } = await analyse('prior', files, { effect: ['a', 'b', 'none'], se: ['se', 'se', 'se'] });
    expectClose([summary.mu, summary.tau], [(2 + 1) / 2, Math.sqrt((1 + 0.5) / 2)]);
    expect(summary.warnings).toEqual([expect.stringMatching(/^none has fewer than two/)]);
  });

  it('refuses lists of different lengths', async () => {
    expect(await refusal(analyse('prior', files, { effect: ['a', 'b'], se: ['se'] }))).toMatch(
      /--se: there are 1 for 2 effects/,
    );
  });
});
