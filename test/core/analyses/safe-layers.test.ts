import { describe, expect, it } from 'vitest';
import { generator, times } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { blockExperiment, ICA, PRIOR, taskExperiment } from '../../support/fmri.ts';
import { analyse } from '../../support/memory.ts';
import { has, runPython } from '../../support/needs.ts';
import { nifti } from '../../support/nifti.ts';

const line = (values) => nifti([values.length, 1, 1], values);
const shareRuledOut = (layers) => layers.filter((layer) => layer === 1).length / layers.length;

/** The shares ruled out of each of taskExperiment's three groups of voxels. */
async function ruledOut(files, icaRule) {
  const layers = (await analyse('layers', files, { ...ICA, component: 1, icaRule })).map('layers');
  return times(3, (group) => shareRuledOut(layers.filter((_, voxel) => voxel % 3 === group)));
}

describe('ICA layers', () => {
  it.each([
    [{ correlation: 0.4 }],
    [{ correlation: 0.63 }],
    [{ correlation: 0.8 }],
    [{ correlation: 0.8, split: true }],
    [{ correlation: 0.63, autocorrelation: 0.4 }],
  ])("rule out at most 22% of active voxels, where the paper's rule fails: %j", async (setting) => {
    const files = taskExperiment(setting);
    const [[first, second, inactive], paper] = [await ruledOut(files), await ruledOut(files, 'paper')];
    expect(Math.max(first, second)).toBeLessThanOrEqual(0.22);
    expect(paper[1]).toBeGreaterThan(0.25);
    expect(inactive).toBeGreaterThan(0.85);
  });

  it.runIf(has('python'))("ask NumPy's least squares on every column of the design", async () => {
    const { ica, voxels } = blockExperiment({ correlation: 0.5 });
    const design = times(120, (t) => [Math.floor(t / 10) % 2, Math.sin(t / 7), 1]);
    const files = { ...ica, 'design.mat': design.map((row) => row.join(' ')).join('\n') };
    const [effect, se, agrees] = runPython(
      `
from scipy import stats
Y, X = np.array(data[0], np.float32).astype(float).T, np.array(data[1]); Y = 100 * Y / Y.mean(0)
b, rss = np.linalg.lstsq(X, Y, rcond=None)[:2]; se = np.sqrt(rss / 117 * np.linalg.inv(X.T @ X)[0, 0])
out = [b[0], se, (stats.t.sf(b[0] / se, 117) >= 0.001) & (stats.norm.cdf((b[0] - 0.73) / np.hypot(se, 0.21)) < 0.2)]`,
      [voxels.slice(0, 300), design],
    );
    const [both, paper] = [
      await analyse('layers', files, ICA),
      await analyse('layers', files, { ...ICA, icaRule: 'paper' }),
    ];
    expectClose(
      [...both.map('linear-effect').slice(0, 300), ...both.map('linear-se').slice(0, 300)],
      [...effect, ...se],
    );
    expect([...both.map('layers').slice(0, 300)]).toEqual(
      [...paper.map('layers').slice(0, 300)].map((layer, voxel) => (layer === 1 && !agrees[voxel] ? 2 : layer)),
    );
  });

  it('find the autocorrelation of the noise, and say what ran', async () => {
    const result = await analyse('layers', taskExperiment({ correlation: 0.8, autocorrelation: 0.4 }), ICA);
    expect(Math.abs(result.summary.linearModel.autocorrelation - 0.4)).toBeLessThan(0.04);
    expect(result.words()).toMatch(/chosen automatically[^]*percent of each voxel's mean[^]*only if a linear model/);
  });
});

it('counts the ruled-out voxels that survive FDR, or are strongly deactivated', async () => {
  // z = 2.8 survives FDR among so many active voxels, and is not significant at α = 0.001.
  const effects = [...times(20, () => 1), 0.28, 0.28, -0.5, -0.4, -0.32, -0.3, 0, 0.1];
  const files = { e: line(effects), s: line(effects.map(() => 0.1)) };
  const result = await analyse('layers', files, { ...PRIOR, effect: 'e', se: 's' });
  expect(result.summary.ruledOut).toEqual({ survivingFdr: 2, deactivated: 3 });
  expect(result.words()).toContain(
    'Of the 8 voxels ruled out, 2 survive FDR at q = 0.05 and 3 are strongly deactivated',
  );
});

describe("prior's mixture", () => {
  function patients(noise) {
    const random = generator(8);
    const maps = times(3, () => {
      const se = times(12_000, () => noise * Math.exp(0.3 * random.normal()));
      const truth = times(12_000, (voxel) => (voxel % 5 ? 0 : PRIOR.mu + PRIOR.tau * random.normal()));
      return { se, effect: se.map((error, voxel) => truth[voxel] + error * random.normal()) };
    });
    const files = Object.fromEntries(
      maps.flatMap(({ effect, se }, i) => [
        [`e${i}`, line(effect)],
        [`s${i}`, line(se)],
      ]),
    );
    return { maps, run: () => analyse('prior', files, { effect: ['e0', 'e1', 'e2'], se: ['s0', 's1', 's2'] }) };
  }

  it.each([
    [0.1, false],
    [0.5, true],
  ])("finds the true μ at a standard error of %f, and warns if the paper's is far off", async (noise, far) => {
    const { summary } = await patients(noise).run();
    expect(Math.abs(summary.mixture.mu - PRIOR.mu)).toBeLessThan(0.07);
    expect([summary.mu > 1.25 * PRIOR.mu, /differ much/.test(summary.warnings.join())]).toEqual([far, far]);
    expect(summary.notes[0]).toContain(`--mu ${Number(summary.mixture.mu.toPrecision(3))} `);
  });

  it.runIf(has('python'))("is SciPy's maximum of the likelihood over every voxel", async () => {
    const { maps, run } = patients(0.3);
    const expected = runPython(
      `
from scipy import optimize, stats
e, s = (np.concatenate([m[k] for m in data]) for k in ("effect", "se"))
misfit = lambda p: -np.log((1 - p[2]) * stats.norm.pdf(e, 0, s) + p[2] * stats.norm.pdf(e, p[0], np.hypot(p[1], s))).sum()
out = optimize.minimize(misfit, [0.7, 0.2, 0.2], method="L-BFGS-B", bounds=[(0, 3), (0, 2), (0.01, 0.99)], tol=1e-13).x[:2]`,
      maps,
    );
    const { mixture } = (await run()).summary;
    expectClose([mixture.mu, mixture.tau], expected, 1e-3);
  });
});
