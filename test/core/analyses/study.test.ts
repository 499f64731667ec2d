import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { jointTest } from '../../../core/analyses/study/joint.ts';
import { marginsWithoutEach, outliersOf } from '../../../core/analyses/study/robustness.ts';
import { ranksOf } from '../../../core/stats/ranks.ts';
import { chooseAmong, foldsOf } from '../../../core/stats/accuracy.ts';
import { basisOf, normalised, residualsOf } from '../../../core/stats/regression.ts';
import { takeTurn } from '../../../functions/orchestrator.ts';
import { BUNDLE_SHAPE, bundleStudy } from '../../support/bundle-study.ts';
import { generator, studyFiles, times } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { analyse, refusal, storedJob, storedResult } from '../../support/memory.ts';
import { residualiser, tStatistic } from '../../support/reference.ts';
import { tck } from '../../support/tractograms.ts';

const study = bundleStudy();
const OPTIONS = { ...study.options, atlas: 'atlas.nii' };
const run = (options = {}, more = {}) => analyse('study', { ...study.files, ...more }, { ...OPTIONS, ...options });
/** The same patients with this score, and without the atlas and the tractogram. */
const withScore = (y) =>
  analyse('study', studyFiles(BUNDLE_SHAPE, study.lesions, { y }), {
    ...OPTIONS,
    score: ['y'],
    atlas: undefined,
    streamlines: undefined,
  });
const summaryIn = (result, folder) => JSON.parse(result.text(`${folder}/summary.json`));
const KINDS = ['lesion', 'regions', 'disconnection', 'foci'];

let wired;
beforeAll(async () => void (wired = await run()));

it.each(KINDS)('holds in %s/ what that kind gives alone with the options that it records', async (kind) => {
  const alone = await analyse(kind, study.files, summaryIn(wired, kind).options);
  const own = Object.entries(wired.numbers).filter(([name]) => name.startsWith(`${kind}/`));
  expect(own.length).toBeGreaterThan(3);
  expect(Object.fromEntries(own.map(([name, bytes]) => [name.slice(kind.length + 1), bytes]))).toEqual(alone.numbers);
  expect(wired.text('report.html')).toContain(`href="${kind}/report.html"`);
});

it('names a connection as one, a place as one, and nothing for luck', async () => {
  const [placed, luck] = [await run({ score: ['placed'] }), await run({ score: ['luck'] })];
  expect(wired.summary.answer).toMatch(
    /^Where the lesion lies matters for wired.*Damage to forward accounts for the effect of location\. This is a connection.*the model of bundles predicted.*Not tested: tissue damaged in fewer than 7/,
  );
  expect(placed.summary.answer).toMatch(/Damage to region 7 accounts for the effect of location\. This is a place/);
  expect(luck.summary.answer).toMatch(/^No place was found.*An effect of [\d.]+ standard deviations.*Not tested/);
  expect([
    luck.summary.explanation.sets,
    luck.summary.detectable.median > summaryIn(luck, 'lesion').detectable.median,
  ]).toEqual([[], true]);
  expect(wired.summary.robustness).toMatchObject({
    decisive: [],
    outliers: [],
    ranks: { survives: true },
    minLesions: { least: 14, survives: true },
    halves: { survives: true },
  });
  expect(
    [wired, placed, luck].map(({ summary }) => summary.warnings.filter((warning) => !warning.startsWith('v = '))),
  ).toEqual([[], [], []]);
});

it("takes p from the smallest of the parts' p-values, shuffle by shuffle", async () => {
  const result = await run({ score: ['age'] });
  const columnOf = (kind, name) => {
    const [header, ...rows] = result.rows(`${kind}/null.tsv.gz`);
    return rows.map((row) => Number(row[header.indexOf(name)]));
  };
  const least = (rows) => Math.min(...rows.map(({ pFwer }) => pFwer ?? 1));
  const own = [
    10 ** -Math.max(...result.map('lesion/logp-fwer-v1')),
    least(summaryIn(result, 'regions').regions),
    least(summaryIn(result, 'disconnection').bundles),
    summaryIn(result, 'foci').p,
  ];
  const nulls = [
    columnOf('lesion', 'v1'),
    columnOf('regions', 'v1'),
    columnOf('disconnection', 'bundles'),
    columnOf('foci', 'gate'),
  ];
  // The observed value is one of the draws too: it lies above a shuffle that at least as many others reach.
  const rankOf = (values, value, k) =>
    ((reached) => reached + Number(reached >= Math.round(200 * own[k])))(
      values.filter((other) => other >= value).length,
    );
  const smallest = times(199, (b) => Math.min(...nulls.map((values, k) => rankOf(values, values[b], k))));
  expect(result.summary.analyses.map(({ p }) => p)).toEqual(own.map((p) => expect.closeTo(p, 6)));
  expect(result.summary.p).toBe(
    (1 + smallest.filter((rank) => rank <= Math.round(200 * Math.min(...own))).length) / 200,
  );
  expect(result.summary.p).toBeGreaterThan(Math.min(...own));
});

it('passes at most α of the draws that it is given, whatever their ties', () => {
  const draws = fc.array(fc.array(fc.integer({ min: 0, max: 30 }), { minLength: 40, maxLength: 40 }), {
    minLength: 1,
    maxLength: 4,
  });
  fc.assert(
    fc.property(draws, (tests) => {
      const all = times(40, (b) =>
        jointTest(
          tests.map((own) => ({ observed: own[b], shuffled: Float32Array.from(own.toSpliced(b, 1)) })),
          0.1,
        ),
      );
      expect(all.filter(({ p }) => p <= 0.1).length).toBeLessThanOrEqual(4);
      expect(all.map(({ p }) => p <= 0.1)).toEqual(all.map(({ each, level }) => Math.min(...each) <= level));
    }),
    { seed: 28, numRuns: 40 },
  );
});

describe('robustness', () => {
  it('names the patient whose score is mistyped', async () => {
    const y = study.placed.map((value) => Math.round(50 + 20 * value));
    const { summary, words } = await withScore(y.with(11, 10 * y[11]));
    expect(summary.robustness.outliers).toEqual([{ id: 'p12', score: 10 * y[11], from: 'the other scores' }]);
    expect([summary.answer, words()]).toEqual([
      expect.stringContaining('p12'),
      expect.stringMatching(/The score of p12 .* Check it/),
    ]);
  });

  it('names one whose score is ordinary, but not for that lesion', async () => {
    const y = study.loads[6].map((load, s) => load + 0.01 * study.luck[s]);
    const spared = study.loads[6].indexOf(0);
    const { summary } = await withScore(y.with(spared, Math.max(...y)));
    expect(summary.robustness.outliers).toMatchObject([{ id: `p${spared + 1}`, from: 'its prediction' }]);
  });

  it('works out the t without each patient as refitting does', () => {
    const [y, features] = [study.placed, [study.loads[6], study.loads[2]]];
    const basis = basisOf(70, [study.volumes]);
    const mainTest = {
      model: { basis, scores: normalised(residualsOf(y, basis)) },
      feature: (place) => features[place],
    };
    const expected = y.map((_, left) => {
      const residual = residualiser(69, [study.volumes.toSpliced(left, 1)]);
      return tStatistic(residual(features[0].toSpliced(left, 1)), residual(y.toSpliced(left, 1)), 66) / 4;
    });
    expectClose(marginsWithoutEach([{ mainTest, t: Float64Array.of(9, 3), threshold: 4 }]), expected);
  });

  it('lists the few on whom a weak finding rests', async () => {
    const { summary } = await withScore(study.loads[6].map((load, s) => load + 0.6 * study.luck[s]));
    const { decisive } = summary.robustness;
    expect([summary.p <= 0.05, decisive.length > 0, decisive.length < 35]).toEqual([true, true, true]);
    expect([summary.answer, summary.notes[1]]).toEqual([
      expect.stringContaining('Not every check'),
      expect.stringContaining(decisive[0]),
    ]);
  });

  it('seldom calls a normal score an outlier, and gives ties their mean rank', () => {
    const random = generator(28);
    expect(times(300, () => outliersOf(times(100, random.normal)).length).filter(Boolean).length).toBeLessThan(9);
    expect(ranksOf([5, 1, 5, 2, 9, 5])).toEqual([4, 1, 4, 2, 6, 4]);
  });
});

it('does not flatter the best of several models that are all noise', () => {
  const random = generator(5);
  const errorOf = (observed, predicted) =>
    observed.reduce((total, value, s) => total + (value - predicted[s]) ** 2, 0) / observed.length;
  const trials = times(300, (seed) => {
    const [observed, ...models] = times(5, () => times(40, random.normal));
    const { best, predicted } = chooseAmong(observed, models, foldsOf(40, seed));
    return [errorOf(observed, models[best]), errorOf(observed, predicted)];
  });
  const [naive, honest] = [0, 1].map((k) => trials.reduce((total, own) => total + own[k], 0) / 300);
  // The difference of two standard normals has a mean square of 2.
  expect([naive < 1.7, Math.abs(honest - 2) < 0.1]).toEqual([true, true]);
});

it('leaves out a part that lacks its input, and says how to add it', async () => {
  const { summary, files } = await withScore(study.placed);
  expect(summary.analyses.map(({ state }) => state)).toEqual(['done', 'left out', 'left out', 'done']);
  expect([summary.notes.join(), summary.answer]).toEqual([
    expect.stringMatching(/--atlas.*--streamlines/),
    expect.stringMatching(/peaks at.*; regions; connections\./),
  ]);
  expect(Object.keys(files).filter((name) => /^(regions|disconnection)/.test(name))).toEqual([]);
});

it('lets the others stand when one part fails, and says which and why', async () => {
  const { summary, words } = await run(
    { score: ['placed'] },
    { 'bundles/across.tck': tck(study.streamlines.across).subarray(0, 500) },
  );
  expect(summary.analyses.map(({ state }) => state)).toEqual(['done', 'done', 'failed', 'done']);
  expect(words()).toMatch(
    /Damage to.*Region 7.*A connection would look the same.*Connections could not be tested.*across.tck: .*damaged/s,
  );
});

it.each([
  ['a damaged image', { 'lesions/p3.nii': 'no image' }, {}],
  ['a missing column', {}, { score: ['absent'] }],
  ['too high a least overlap', {}, { minLesions: 60 }],
])('refuses %s in the words of lesion', async (_, files, options) => {
  const message = await refusal(
    analyse('lesion', { ...study.files, ...files }, { ...OPTIONS, ...options, streamlines: undefined }),
  );
  expect(await refusal(run(options, files))).toBe(message);
});

it('takes several scores, even one named like a part, and a comparison', async () => {
  const files = studyFiles(BUNDLE_SHAPE, study.lesions, {
    lesion: study.luck,
    wired: study.wired,
    placed: study.placed,
  });
  const result = await run({ score: ['lesion'], compare: ['wired', 'placed'] }, files);
  expect([result.summary.parts.map(({ folder }) => folder), result.summary.doubleDissociation]).toEqual([
    ['lesion-2', 'wired-over-placed', 'placed-over-wired'],
    true,
  ]);
  const { answer, analyses } = summaryIn(result, 'placed-over-wired');
  expect(answer).toMatch(/matters more for placed than for wired.*region 7/);
  expect(analyses.map(({ folder }) => folder)).toEqual([
    ...KINDS.slice(0, 3).map((kind) => `${kind}/placed-over-wired`),
    undefined,
  ]);
  expect(result.text('lesion-2/report.html')).toMatch(
    /href="..\/regions\/lesion\/report.html".*href="..\/foci\/report.html"/s,
  );
});

it('reads each image once, mends a damaged object, and gives the same bytes for any split', async () => {
  const { folder, services } = await storedJob('study', study.files, { ...OPTIONS, chunkSize: 37, workers: 5 });
  const { store } = services;
  const [stream, get, opened, spoilt] = [store.stream.bind(store), store.get.bind(store), [], new Set()];
  store.stream = (key, range) => (opened.push(key), stream(key, range));
  store.get = async (key) =>
    /permute\/(regions|disconnection)-0-37-74$|prepare\/foci-0-0-1.overall$/.test(key) &&
    !spoilt.has(key) &&
    spoilt.add(key)
      ? new Uint8Array(9)
      : get(key);
  await takeTurn(services, folder.ref, 1);
  expect([(await storedResult(folder)).files, spoilt.size]).toEqual([wired.files, 3]);
  expect(opened.filter((key) => key.endsWith('/files/5'))).toHaveLength(1);
});

it('warns, once, where the score is given the wrong way round', async () => {
  const turned = wired.summary.options.deficit === 'low' ? 'high' : 'low';
  const { warnings } = (await run({ deficit: turned })).summary;
  expect(warnings.filter((warning) => warning.includes('wrong direction'))).toHaveLength(1);
});
