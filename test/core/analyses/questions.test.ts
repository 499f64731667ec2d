import { describe, expect, it } from 'vitest';
import { acuteStudy } from '../../support/acute-study.ts';
import { csv, times } from '../../support/cohort.ts';
import { analyse, refusal } from '../../support/memory.ts';
import { has, runPython } from '../../support/needs.ts';

const study = acuteStudy();
const { damage, volumes, random } = study;
const sex = times(120, (s) => (s % 6 < 2 ? 'M' : s === 9 ? '' : 'F'));
const age = times(120, () => 40 + random.below(45));
/** The left insula matters in everyone, and twice as much in women. */
const y = damage.Insula_L.map(
  (share, s) => (sex[s] === 'F' ? 20 : 10) * share + Math.log(volumes[s]) + random.normal(),
);
const columns = { y, sex, age, poor: y.map((value) => Number(value > 5)) };
const SOURCES = { regions: study.atlas, disconnection: { ...study.atlas, streamlines: ['bundles'] } };
SOURCES.study = SOURCES.disconnection;
const run = (kind, options = {}) =>
  analyse(kind, study.files(columns), { ...study.options, ...SOURCES[kind], ...options });

describe('a hypothesis', () => {
  it('is corrected over the hypotheses alone, and changes nothing of the search', async () => {
    const names = ['Angular_R', 'Insula_L'];
    const [asked, plain] = [
      await run('regions', { hypothesis: ['the right angular gyrus', 'insula_l'] }),
      await run('regions'),
    ];
    const table = csv([['id', ...names], ...times(120, (s) => [`p${s + 1}`, ...names.map((name) => damage[name][s])])]);
    const alone = await analyse(
      'regions',
      { ...study.files(columns), 'f.csv': table },
      { ...study.options, features: 'f.csv' },
    );
    const figures = (rows) =>
      rows.map(({ region, p, pFwer, interval }) => [region, p, pFwer, interval.map((end) => end.toFixed(6))]);
    expect(figures(asked.summary.hypotheses)).toEqual(figures(alone.summary.regions));
    expect([asked.summary.regions, asked.numbers]).toEqual([plain.summary.regions, plain.numbers]);
  });

  it.each(['disconnection', 'study'])(
    'may be a region or a bundle in %s, and leads its report with an interval',
    async (kind) => {
      const result = await run(kind, { hypothesis: ['tract_R', 'left insula'] });
      expect(result.summary.hypotheses.map(({ region, pFwer }) => [region, pFwer <= 0.05])).toEqual([
        ['tract_R', false],
        ['Insula_L', true],
      ]);
      expect(result.summary.answer).toMatch(/^Hypothes.*tract_R.*not supported.*95% interval/s);
      expect(result.rows('hypotheses.tsv')).toHaveLength(3);
    },
  );

  it.each(['regions', 'disconnection', 'study'])('that matches nothing gets the nearest names in %s', async (kind) =>
    expect(await refusal(run(kind, { hypothesis: ['left putamin'] }))).toMatch(
      /^--hypothesis: no region or bundle is called "left putamin". The nearest names are "Putamen_L" \(left putamen\)/,
    ),
  );
});

describe('a moderator', () => {
  it.each(['regions', 'disconnection', 'study'])(
    'is tried on the hypotheses and the named findings in %s',
    async (kind) => {
      const result = await run(kind, { hypothesis: ['Angular_R'], moderator: 'sex' });
      const [hypothesis, finding] = result.summary.moderation;
      expect([hypothesis.region, finding.region]).toEqual(['Angular_R', 'Insula_L']);
      expect(finding.interval[0]).toBeGreaterThan(0);
      expect(finding.pHolm).toBeCloseTo(result.summary.moderation.length * finding.p, 12);
      expect(finding.groups.map(({ label }) => label)).toEqual(['M', 'F']);
      expect(finding.groups[1].effect - finding.groups[0].effect).toBeCloseTo(finding.effect, 8);
      expect([result.summary.subjects.used.length, result.summary.moderator.subjects]).toEqual([120, 119]);
      expect(result.files).toHaveProperty(['figures/effects-by-moderator.svg']);
    },
  );

  it('is a difference of risk for a binary score, and says so', async () =>
    expect((await run('regions', { score: ['poor'], hypothesis: ['Insula_L'], moderator: 'sex' })).words()).toMatch(
      /difference (of|in) risk/,
    ));

  it.runIf(has('python')).each(['sex', 'age'])('agrees with statsmodels for %s', async (moderator) => {
    const { summary } = await run('regions', { moderator, covariates: ['age'] });
    const m = moderator === 'age' ? age : sex.map((own) => (own ? Number(own === 'F') : null));
    const expected = runPython(
      `
import statsmodels.api as sm
from scipy import stats
y, x, V, age, m = (np.array(data[key], float) for key in ("y", "x", "volumes", "age", "m"))
columns = [x * m, x, m, m * np.sqrt(V), np.ones(len(y)), V, np.sqrt(V), np.log(V)] + ([] if (m == age).all() else [age])
fit = sm.OLS(y, np.column_stack(columns), missing="drop").fit()
t = fit.params[0] / max(fit.HC3_se[0], fit.bse[0])
out = [fit.params[0], t, 2 * stats.t.sf(abs(t), fit.df_resid)]`,
      { y, x: damage.Insula_L, volumes, age, m },
    );
    const { effect, t, p } = summary.moderation.find(({ region }) => region === 'Insula_L');
    expect([effect, t, p]).toEqual(expected.map((value) => expect.closeTo(value, 6)));
  });
});
