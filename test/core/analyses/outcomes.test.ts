import { beforeAll, describe, expect, it } from 'vitest';
import { acuteStudy } from '../../support/acute-study.ts';
import { times } from '../../support/cohort.ts';
import { analyse, refusal } from '../../support/memory.ts';

const study = acuteStudy();
const { damage, random } = study;
const signal = damage.Angular_L.map((share, s) => 7 * share + 0.2 * Math.log(study.volumes[s]));
const latent = signal.map((value) => value + random.normal());
const columns = {
  y: latent.map((value) => Number(value > 1.6)),
  spared: latent.map((value) => (value > 1.6 ? 1 : 2)),
  steep: latent.map((value, s) => Math.min(5, Math.max(0, Math.round(value + 23 * damage.Angular_L[s])))),
  grade: latent.map((value) => Math.min(5, Math.max(0, Math.round(value)))),
};
const SOURCES = { regions: study.atlas, disconnection: { streamlines: ['bundles'] }, foci: { bootstraps: 0 } };
SOURCES.study = { ...SOURCES.regions, ...SOURCES.disconnection };
const run = (kind, options = {}, own = columns) =>
  analyse(kind, study.files(own), { ...study.options, ...SOURCES[kind], ...options });
const columnIn = (result, name, file = 'predictions.tsv') => {
  const [header, ...rows] = result.rows(file);
  return rows.map((row) => Number(row[header.indexOf(name)]));
};
const predictWith = (result, own = columns) =>
  analyse(
    'predict',
    { ...study.files(own), 'model.json': result.files['model.json'] },
    { model: 'model.json', lesions: ['lesions'], scores: 'scores.csv', streamlines: ['bundles'] },
  );
function aucOf(events, risks) {
  const [ill, well] = [1, 0].map((event) => risks.filter((_, s) => events[s] === event));
  return (
    ill.flatMap((a) => well.map((b) => (Math.sign(a - b) + 1) / 2)).reduce((a, b) => a + b) / (ill.length * well.length)
  );
}

describe('a study of a binary score', () => {
  let result;
  beforeAll(async () => void (result = await run('study')));

  it('counts the events, and states effects as odds ratios', () => {
    const [set] = result.summary.explanation.sets;
    expect(result.summary).toMatchObject({ scoreType: 'binary', events: columns.y.filter(Boolean).length });
    expect(set.members).toContain('Angular_L');
    expect(set.oddsRatioInterval[0]).toBeGreaterThan(1);
    expect(result.words()).toMatch(/odds ratio.*AUC/is);
    expect(result.rows('regions/regions.tsv')[0].slice(-3)).toEqual([
      'odds_ratio',
      'odds_ratio_low',
      'odds_ratio_high',
    ]);
    expect(Object.keys(result.files)).toEqual(
      expect.arrayContaining(['figures/roc-curve.svg', 'figures/calibration.svg']),
    );
  });

  it("gives the odds ratio at each cluster's peak, with a caution", () => {
    const [cluster] = JSON.parse(result.text('lesion/summary.json')).maps[0].clusters;
    expect(cluster.oddsRatioInterval[0]).toBeGreaterThan(1);
    expect(result.words('lesion/report.html')).toMatch(/chosen because its effect is the largest/);
  });

  it('gives the same bytes for any split', async () =>
    expect((await run('study', { chunkSize: 13, workers: 30 })).summary.files).toEqual(result.summary.files));

  it('states power as a difference in risk', async () => {
    const { summary } = await run('study', {}, { y: times(120, () => random.below(2)) });
    expect(summary.answer).toMatch(/\d+ percentage points/);
  });
});

it('has the same odds of the deficit, whichever way the score is coded', async () => {
  const [high, low] = [await run('regions'), await run('regions', { score: ['spared'], deficit: 'low' })];
  expect(low.summary.regions.map(({ oddsRatio }) => Math.log(oddsRatio))).toEqual(
    high.summary.regions.map(({ oddsRatio }) => expect.closeTo(Math.log(oddsRatio), 5)),
  );
});

it('gives odds ratios for an ordinal score only when it is declared, and refuses a wrong type', async () => {
  const [plain, ordinal] = [
    await run('regions', { score: ['grade'] }),
    await run('regions', { score: ['grade'], scoreType: 'ordinal' }),
  ];
  expect(plain.summary.regions[2]).not.toHaveProperty('oddsRatio');
  expect(ordinal.summary.regions[2].oddsRatioInterval[0]).toBeGreaterThan(1);
  expect(ordinal.summary.regions.map(({ pFwer }) => pFwer)).toEqual(plain.summary.regions.map(({ pFwer }) => pFwer));
  expect(await refusal(run('regions', { score: ['grade'], scoreType: 'binary' }))).toMatch(
    /^--score-type: a binary score has two values, and "grade" has 6/,
  );
});

describe.each([
  ['foci', 3],
  ['disconnection', 2],
])('the model of %s', (kind, format) => {
  it('predicts a probability, in cross-validation and for new patients', async () => {
    const result = await run(kind);
    const predicted = await predictWith(result);
    expect(JSON.parse(result.text('model.json')).format).toBe(format);
    for (const own of [result, predicted]) {
      const risks = columnIn(own, 'predicted');
      expect(risks.filter((risk) => !(risk >= 0 && risk <= 1))).toEqual([]);
      const { auc, baselineAuc, brier } = own.summary.prediction;
      expect(auc).toBeCloseTo(aucOf(columns.y, risks), 3);
      expect(baselineAuc).toBeCloseTo(aucOf(columns.y, columnIn(own, 'baseline')), 3);
      expect(brier).toBeCloseTo(risks.reduce((total, risk, s) => total + (risk - columns.y[s]) ** 2, 0) / 120, 5);
      // The true signal gives the best AUC that a model can expect.
      expect(auc).toBeGreaterThan(aucOf(columns.y, signal) - 0.1);
      expect(own.files).toHaveProperty(['figures/roc-curve.svg']);
    }
  });

  it('predicts the higher value of a score that is worse when low', async () => {
    const [high, low] = [
      await predictWith(await run(kind)),
      await predictWith(await run(kind, { score: ['spared'], deficit: 'low' })),
    ];
    expect(columnIn(low, 'predicted')).toEqual(columnIn(high, 'predicted').map((risk) => expect.closeTo(1 - risk, 4)));
    expect(low.summary.prediction.auc).toBeCloseTo(high.summary.prediction.auc, 6);
  });

  it('predicts nothing outside the scores that it saw, as a model of 0.3 did', async () => {
    const predictionsOf = async (options) => {
      const result = await run(kind, { score: ['steep'], ...options });
      return [...columnIn(result, 'predicted'), ...columnIn(await predictWith(result), 'predicted')];
    };
    const outside = (values) => values.filter((value) => value < 0 || value > 5).length;
    expect(outside(await predictionsOf({}))).toBe(0);
    expect(outside(await predictionsOf({ methods: '0.3' }))).toBeGreaterThan(0);
  });

  it.each([
    ['one event, so that a fold has none', times(120, (s) => Number(s === 8))],
    ['events that volume separates', study.volumes.map((volume) => Number(volume > 100))],
  ])('stays finite with %s', async (_, y) => {
    const result = await run(kind, { strata: 'none' }, { y });
    expect(columnIn(result, 'predicted').filter((risk) => !(risk >= 0 && risk <= 1))).toEqual([]);
    expect(
      Object.values(result.summary.prediction)
        .flat()
        .filter((value) => typeof value !== 'boolean' && !Number.isFinite(value)),
    ).toEqual([]);
    expect(/Only 1 of 120 subjects/.test(result.summary.warnings.join())).toBe(y.filter(Boolean).length === 1);
  });
});
