import { describe, expect, it } from 'vitest';
import { takeTurn } from '../../../functions/orchestrator.ts';
import { acuteStudy, REGIONS } from '../../support/acute-study.ts';
import { csv, times } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { analyse, storedJob, storedResult } from '../../support/memory.ts';
import { inner, residualiser, tStatistic } from '../../support/reference.ts';

const study = acuteStudy();
const { volumes, damage, random } = study;
const N = volumes.length;
const curve = [volumes, volumes.map(Math.sqrt), volumes.map(Math.log)];
/** It levels off with volume, and its spread grows with the damage to its cause. */
const y = volumes.map(
  (volume, s) => 2 * Math.log(volume) + 6 * damage.Insula_L[s] + (0.4 + 3 * damage.Insula_L[s]) * random.normal(),
);
const run = (kind, options = {}, columns = { y }) =>
  analyse(kind, study.files(columns), { ...study.options, ...options });
const regions = (options = {}, columns = { y }) => run('regions', { ...study.atlas, ...options }, columns);

it('tests regions beside volume, its root and its logarithm, and permutes half of their fit in strata of 4', async () => {
  const result = await regions({ savePermutations: true });
  const less = residualiser(N, curve);
  const tOf = (scores) => REGIONS.map((name) => tStatistic(less(damage[name]), less(scores), N - 5));
  expectClose(
    result.summary.regions.map(({ t }) => t),
    tOf(y),
  );
  const residuals = less(y);
  const permuted = residuals.map((residual, s) => residual + (y[s] - residual) / 2);
  const orders = result.rows('permutations.tsv').slice(0, 20);
  expectClose(
    result.rows('null.tsv.gz').slice(1, 21).map(Number),
    orders.map((order) => Math.max(...tOf(order.map((s) => permuted[s])))),
  );
  expect(result.summary).toMatchObject({ df: N - 5, strata: N / 4, options: { volumeControl: 'curve' } });
  expect(result.words()).toMatch(/adjusted for lesion volume, its square root and its logarithm/);
});

it('widens an interval where the spread grows with the damage, unless the numbers of 0.3 are asked for', async () => {
  const widthOver = ({ summary }) => {
    const { effect, t, interval } = summary.regions[1];
    return (interval[1] - interval[0]) / 2 / (effect / t);
  };
  // The 97.5% point of t is 1.981 at these degrees of freedom.
  expect(widthOver(await regions())).toBeGreaterThan(1.5 * 1.981);
  expect(widthOver(await regions({ volumeControl: 'covariate' }))).toBeCloseTo(1.981, 2);
});

it('lets nothing with t ≤ 0 survive, although the line leaves the null off centre', async () => {
  // A measure that only the smallest lesions lack. Beside a line, it takes up the steep part of the curve.
  const small = volumes.map((volume) => Number(volume < 20));
  const feature = small.map((is) => is + 0.3 * random.uniform());
  const scores = volumes.map((volume, s) => 3 * Math.log(volume) + 4 * (feature[s] - small[s]) + 0.1 * random.normal());
  const table = csv([['id', 'f'], ...feature.map((value, s) => [`p${s + 1}`, value])]);
  const options = { ...study.options, features: 'f.csv', volumeControl: 'covariate' };
  const { summary } = await analyse('regions', { ...study.files({ y: scores }), 'f.csv': table }, options);
  const [{ t, p, pFwer, q }] = summary.regions;
  expect(t).toBeLessThan(0);
  expect(p).toBeLessThan(0.05);
  expect([pFwer, q]).toEqual([0.5, 0.5]);
});

it('keeps the line in `lesion`, says when it fits much worse, and offers the curve', async () => {
  const straight = volumes.map((volume) => volume / 100 + random.normal());
  const [line, curved, fine] = [
    await run('lesion'),
    await run('lesion', { volumeControl: 'curve' }),
    await run('lesion', {}, { y: straight }),
  ];
  expect([line.summary.df, curved.summary.df]).toEqual([N - 3, N - 5]);
  const advice = ({ summary }) => summary.warnings.filter((warning) => warning.includes('--volume-control curve'));
  expect([line, curved, fine].map((result) => advice(result).length)).toEqual([1, 0, 0]);
  const peak = curved.map('stat').indexOf(Math.max(...curved.map('stat')));
  const less = residualiser(N, curve);
  expectClose(
    [curved.map('stat')[peak]],
    [tStatistic(less(study.lesions.map((lesion) => lesion[peak])), less(y), N - 5)],
  );
});

it('uses the line for a column of volumes that was centred, and says so', async () => {
  const columns = { y, size: volumes.map((volume) => volume - 100) };
  const [centred, line] = [
    await regions({ volumeColumn: 'size' }, columns),
    await regions({ volumeControl: 'covariate' }),
  ];
  expectClose(
    centred.summary.regions.map(({ t }) => t),
    line.summary.regions.map(({ t }) => t),
  );
  expect(centred.summary.options.volumeControl).toBe('covariate');
  expect(centred.summary.warnings.join()).toMatch(/"size" has negative values.*straight line/);
});

it('says when the least overlap leaves most damaged regions untested', async () => {
  const counts = REGIONS.map((name) => damage[name].filter(Boolean).length).sort((a, b) => b - a);
  const { summary } = await regions({ minLesions: counts[0] });
  expect(summary.warnings.join()).toMatch(/Only \d of the 8 damaged regions .* tested.*--min-lesions 15 would test 8/);
  expect((await regions()).summary.warnings).toEqual([]);
});

it.each(['regions', 'disconnection', 'foci', 'study'])(
  'finishes a stored %s of format 3 as it was begun',
  async (kind) => {
    const more = { regions: study.atlas, foci: { bootstraps: 2 }, study: study.atlas }[kind] ?? {
      streamlines: ['bundles'],
    };
    const columns = { y: y.map((value) => Number(value > 9)) };
    const { folder, services } = await storedJob(kind, study.files(columns), { ...study.options, ...more });
    await folder.store.put(
      `${folder.prefix}request.json`,
      Buffer.from(JSON.stringify({ ...(await folder.request()), format: 3 })),
    );
    await takeTurn(services, folder.ref, 1);
    const stored = await storedResult(folder);
    expect(stored.numbers).toEqual((await run(kind, { ...more, volumeControl: 'covariate' }, columns)).numbers);
    expect(stored.summary.scoreType).toBe('continuous');
  },
);

describe('the side of the lesion', () => {
  const bySide = volumes.map((volume, s) => Math.log(volume) * study.left[s] + 0.5 * random.normal());

  it('is counted, and is said to account for a finding that rests on it', async () => {
    const result = await run('study', study.atlas, { y: bySide });
    expect(result.summary).toMatchObject({
      sides: { left: 60, right: 60, both: 0 },
      p: 0.005,
      robustness: { withinSides: { survives: false } },
    });
    expect(
      result.summary.answer
        .split(/(?<=\.) /)
        .slice(0, 2)
        .join(' '),
    ).toMatch(/side of the lesion alone could account/);
  });

  it('does not take away a place within one hemisphere, and is in the baseline', async () => {
    const y = volumes.map((volume, s) => Math.log(volume) + 20 * damage.Insula_L[s] + 0.5 * random.normal());
    const result = await run('study', study.atlas, { y });
    expect(result.summary.robustness.withinSides).toEqual({ p: expect.closeTo(0.005, 1), survives: true });
    expect(JSON.parse(result.text('foci/model.json')).terms).toEqual([
      'volume',
      'rootVolume',
      'logVolume',
      'leftShare',
    ]);
    // Each fold's baseline is the least-squares fit to the other folds.
    const [, ...rows] = result.rows('foci/predictions.tsv');
    const training = times(N, (s) => s).filter((s) => rows[s][4] !== '1');
    const subject = rows.findIndex((row) => row[4] === '1');
    const own = (values) => [...training, subject].map((s) => values[s]);
    const marker = own(times(N, (s) => Number(s === subject)));
    const less = residualiser(marker.length, [...curve, study.left].map(own));
    const expected = y[subject] - inner(less(marker), less(own(y))) / inner(less(marker), less(marker));
    expect(Number(rows[subject][3])).toBeCloseTo(expected, 4);
  });

  it('is not tested where one hemisphere has under a tenth of the patients', async () => {
    const few = y.map((value, s) => (study.left[s] || s < 10 ? value : ''));
    const { summary } = await run('study', {}, { y: few });
    expect([summary.sides, summary.robustness.withinSides]).toEqual([{ left: 60, right: 5, both: 0 }, null]);
  });
});
