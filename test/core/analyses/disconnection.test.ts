import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { BUNDLE_SHAPE, bundleStudy, OCTANTS } from '../../support/bundle-study.ts';
import { times } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { analyse, filesOf, refusal } from '../../support/memory.ts';
import { has, runPython } from '../../support/needs.ts';
import { AFFINE, coordinates, nifti, restored } from '../../support/nifti.ts';
import { halfSloped, residualiser, tStatistic } from '../../support/reference.ts';
import { tck, trk, trx, tt, zipOf } from '../../support/tractograms.ts';
import { readAll } from '../streamlines/read-all.ts';

const study = bundleStudy();
const { shares, cut, volumes, wired, age } = study;
const all = Object.values(study.streamlines).flat();
const n = wired.length;
const run = (options = {}, more = {}) =>
  analyse('disconnection', { ...study.files, ...more }, { ...study.options, ...options });
const FULL = {
  atlas: 'atlas.nii',
  covariates: ['age'],
  minStreamlines: 1,
  pairP: 0.05,
  v: [1, 5],
  savePermutations: true,
  saveMaps: true,
};
const column = (result, file, name) => {
  const [header, ...rows] = result.rows(file);
  return rows.map((row) => row[header.indexOf(name)]);
};

let result;
beforeAll(async () => void (result = await run(FULL)));

describe('agrees with a plain reference', () => {
  const curve = [volumes, volumes.map(Math.sqrt), volumes.map(Math.log)];
  const residual = residualiser(n, [age, ...curve]);
  const tOf = (features, y) => features.map((x) => tStatistic(residual(x), residual(y), n - 6));
  const damaged = (values) => values.filter(Boolean).length;
  const shuffled = () => {
    const u = halfSloped(wired, [age], curve);
    return result.rows('permutations.tsv').map((order) => order.map((s) => u[s]));
  };
  const nullOf = (name) => column(result, 'null.tsv.gz', name).map(Number);
  const descending = (values) => values.toSorted((a, b) => b - a);

  it("in each bundle's share, t, own p and family-wise p", () => {
    expect(result.rows('cut.tsv')[0]).toEqual(['id', ...Object.keys(shares)]);
    for (const [name, values] of Object.entries(shares))
      expectClose(column(result, 'cut.tsv', name).map(Number), values, 1e-8);
    const t = tOf(Object.values(shares), wired);
    const nulls = shuffled().map((y) => tOf(Object.values(shares), y));
    expectClose(
      result.summary.bundles.map((row) => row.t),
      t,
    );
    expectClose(
      nullOf('bundles'),
      nulls.map((own) => Math.max(...own)),
    );
    const pOf = (reaches) => (1 + nulls.filter(reaches).length) / 200;
    expect(result.summary.bundles.map(({ p, pFwer }) => [p, pFwer])).toEqual(
      t.map((own, b) => [pOf((row) => row[b] >= own), pOf((row) => Math.max(...row) >= own)]),
    );
  });

  it('in the streamlines that survive, their file and their density', async () => {
    const tested = cut.map((own) => damaged(own) >= 7 && n - damaged(own) >= 7);
    const features = cut.filter((_, s) => tested[s]);
    const nulls = shuffled().map((y) => descending(tOf(features, y)));
    expectClose(
      nullOf('v5'),
      nulls.map((own) => own[4]),
    );
    const threshold = descending(nulls.map((own) => own[0]))[9];
    const surviving = tOf(cut, wired).map((t, s) => tested[s] && t > threshold);
    expect(surviving.filter(Boolean).length).toBeGreaterThan(3);
    const { points } = await readAll(filesOf(result.files), ['fwer-v1.tck']);
    expect(points).toEqual(all.filter((_, s) => surviving[s]).map((own) => own.flat()));
    const density = OCTANTS.map(() => 0);
    study.rows.forEach((row, s) => row.forEach((at) => (density[study.voxelAt(at)] += surviving[s])));
    expect([...result.map('fwer-v1')]).toEqual(density);
  });

  it('in the pairs of regions, and their connected sets', () => {
    const endsOf = (row) => [row[0], row.at(-1)].map((at) => OCTANTS[study.voxelAt(at)]).sort();
    const keys = [...new Set(study.rows.map((row) => endsOf(row).join()))].sort();
    const features = keys.map((key) => {
      const members = cut.filter((_, s) => endsOf(study.rows[s]).join() === key);
      return times(n, (s) => members.filter((own) => own[s]).length / members.length);
    });
    expect(
      result
        .rows('pairs.tsv')
        .slice(1)
        .map((row) => row.slice(0, 2).join().replaceAll('region ', '')),
    ).toEqual(keys);
    expectClose(column(result, 'pairs.tsv', 't').map(Number), tOf(features, wired));
    // The one-tailed t of p = 0.05 on 66 degrees of freedom, from tables.
    const largestSet = (y) => {
      let sets = [];
      for (const key of keys.filter((_, p) => tOf([features[p]], y)[0] > 1.668271)) {
        const touches = (set) => set.some((other) => other.split(',').some((end) => key.split(',').includes(end)));
        sets = [...sets.filter((set) => !touches(set)), [key, ...sets.filter(touches).flat()]];
      }
      return Math.max(0, ...sets.map(({ length }) => length));
    };
    const sizes = shuffled().map(largestSet);
    expect([nullOf('pair-sets'), Math.max(...sizes) > 1]).toEqual([sizes, true]);
    expect(result.summary.pairs.sets[0]).toEqual({
      pairs: largestSet(wired),
      p: (1 + sizes.filter((size) => size >= largestSet(wired)).length) / 200,
    });
  });

  it("in each patient's map", () => {
    for (const s of [0, 33, n - 1]) {
      const [through, severed] = [OCTANTS.map(() => 0), OCTANTS.map(() => 0)];
      study.rows.forEach((row, line) =>
        row.map(study.voxelAt).forEach((voxel) => (through[voxel]++, (severed[voxel] += cut[line][s]))),
      );
      expectClose(
        result.map(`maps/p${s + 1}`),
        severed.map((own, voxel) => own && own / through[voxel]),
      );
    }
  });

  it.runIf(has('python'))("in the cross-validated predictions, with NumPy's hat matrix", async () => {
    const result = await run({ ...FULL, volumeControl: 'covariate' });
    const expected = runPython(
      `
X, y, folds = np.sqrt(np.array(data['shares'])).T, np.array(data['wired']), np.array(data['folds'])
Z = np.c_[np.ones(len(y)), data['age'], data['volumes'], np.log(data['volumes'])]
out = np.zeros(len(y))
for fold in set(folds):
    a = folds != fold
    R = np.eye(a.sum()) - Z[a] @ np.linalg.pinv(Z[a])
    x, r = R @ X[a], R @ y[a]
    solve = lambda penalty: np.linalg.solve(x.T @ x + penalty * np.eye(x.shape[1]), x.T)
    gcv = lambda H: ((r - H @ r) ** 2).sum() / (a.sum() - 4 - np.trace(H)) ** 2
    penalties = np.linalg.norm(x, 2) ** 2 * 10 ** (2 - np.arange(57) / 8)
    w = solve(min(penalties, key=lambda penalty: gcv(x @ solve(penalty)))) @ r
    out[~a] = X[~a] @ w + Z[~a] @ np.linalg.pinv(Z[a]) @ (y[a] - X[a] @ w)`,
      { shares: Object.values(shares), wired, age, volumes, folds: column(result, 'predictions.tsv', 'fold') },
    );
    expectClose(column(result, 'predictions.tsv', 'predicted').map(Number), expected);
  });
});

it('names the bundle as a connection, a region as a place, and nothing for luck', async () => {
  const setsOf = ({ summary }) => summary.explanation.sets.map(({ members, kind }) => [members, kind]);
  const [placed, luck] = [
    await run({ atlas: 'atlas.nii', score: ['placed'] }),
    await run({ atlas: 'atlas.nii', score: ['luck'] }),
  ];
  expect([result, placed, luck].map(setsOf)).toEqual([[[['forward'], 'connection']], [[['region 7'], 'place']], []]);
  expect(luck.summary.answer).toMatch(/^No bundle survived/);
  expect([result.summary.warnings, luck.summary.warnings]).toEqual([[], []]);
  expect(result.words()).toMatch(
    /Damage to forward accounts for the effect of location. This is a connection.*healthy people's/s,
  );
});

it('gives the same bytes for any split', async () => {
  expect((await run({ ...FULL, chunkSize: 13, workers: 7 })).files).toEqual(result.files);
});

describe('cuts the same bundles alike', () => {
  const names = Object.keys(shares);
  const groups = Object.fromEntries(names.map((name, b) => [name, times(9, (s) => 9 * b + s)]));
  // A TT holds each step in one byte.
  const inShortSteps = (points) =>
    points.flatMap((at, p) => (p ? [at.map((x, a) => (x + points[p - 1][a]) / 2), at] : [at]));
  const each = (ending, write) =>
    Object.fromEntries(names.map((name) => [`own/${name}${ending}`, write(study.streamlines[name])]));
  it.each([
    ['gzipped TRKs', 'own', each('.trk.gz', (own) => gzipSync(trk(own, { order: 'PIL' })))],
    ['a zip', 'all.zip', { 'all.zip': zipOf(each('.tck', tck)) }],
    ['a TRX', 'all.trx', { 'all.trx': trx(all, { groups }) }],
    [
      'a TT',
      'all.tt.gz',
      {
        'all.tt.gz': gzipSync(tt(all.map(inShortSteps), { clusters: all.map((_, s) => Math.floor(s / 9)) })),
        'all.tt.gz.txt': names.join('\n'),
      },
    ],
  ])('from %s', async (_, name, files) => {
    expect((await run({ streamlines: [name], permutations: 19 }, files)).text('cut.tsv')).toBe(result.text('cut.tsv'));
  });
});

it('tests the streamlines of a tractogram without names, and says what it cannot do', async () => {
  const { summary, files } = await run({ streamlines: ['all.tck'], covariates: ['age'] }, { 'all.tck': tck(all) });
  expect([summary.bundles, summary.prediction, files['model.json']]).toEqual([[], null, undefined]);
  expect(files['fwer-v1.tck']).toEqual(result.files['fwer-v1.tck']);
  expect([summary.answer, ...summary.notes].join(' ')).toMatch(
    /streamlines survived.*names no bundles.*needs named bundles/,
  );
});

it('says that pairs need more streamlines, without a warning', async () => {
  const { summary } = await run({ atlas: 'atlas.nii', minStreamlines: 10 });
  expect([summary.pairs.tested, summary.warnings]).toEqual([0, []]);
  expect(summary.notes.join()).toContain('too few streamlines for pairs');
});

it('compares two scores, and corrects several together', async () => {
  const compared = await run({ score: undefined, compare: ['wired', 'luck'] });
  expect(JSON.parse(compared.text('wired-over-luck/summary.json')).compared).toMatchObject({
    differs: true,
    depends: true,
  });
  const joint = await run({ score: ['wired', 'luck'], joint: true });
  const [a, b] = ['wired', 'luck'].map((name) => JSON.parse(joint.text(`${name}/summary.json`)).threshold);
  expect([a === b, a >= (await run({ score: ['luck'] })).summary.threshold]).toEqual([true, true]);
});

it('leads with a warning where the names tell the wrong sides', async () => {
  const brain = { affine: AFFINE.with(0, [2, 0, 0, -15]) };
  const lesions = Object.fromEntries(
    study.lesions.map((lesion, s) => [`lesions/p${s + 1}.nii`, nifti(BUNDLE_SHAPE, lesion, brain)]),
  );
  const at = (x) => tck(study.streamlines.forward.map((own) => own.map(([, y, z]) => [x, y, z])));
  const { summary } = await run(
    { streamlines: ['own'] },
    { ...lesions, 'own/AF_L.tck': at(7), 'own/AF_R.tck': at(-7) },
  );
  expect(summary.warnings[0]).toMatch(/^Left and right are swapped.*AF_L lies on the right/);
});

it.each([
  ['lies elsewhere', tck(all.map((own) => own.map(([x, y, z]) => [x + 200, y, z]))), /no lesion cuts any/],
  ['is empty', tck([]), /has no streamlines/],
  ['is cut short', tck(all).subarray(0, 1000), /damaged/],
])('refuses a tractogram that %s', async (_, bytes, message) => {
  expect(await refusal(run({ streamlines: ['own.tck'] }, { 'own.tck': bytes }))).toMatch(message);
});

it('refuses a tractogram in voxels, though some of it is cut', async () => {
  const affine = [
    [12, 0, 0, -90],
    [0, 14, 0, -110],
    [0, 0, 12, -60],
  ];
  const lesions = Object.fromEntries(
    study.lesions.map((lesion, s) => [`lesions/p${s + 1}.nii`, nifti(BUNDLE_SHAPE, lesion, { affine })]),
  );
  const inVoxels = tck(study.rows.map((row) => row.map((at) => at.map((index) => 13 * index))));
  expect(await refusal(run({ streamlines: ['own.tck'] }, { ...lesions, 'own.tck': inVoxels }))).toMatch(
    /misses the brain/,
  );
});

describe('its model', () => {
  const predict = (more = {}, options = {}) =>
    analyse(
      'predict',
      { ...study.files, 'model.json': result.files['model.json'], ...more },
      { model: 'model.json', lesions: ['lesions'], scores: 'scores.csv', streamlines: ['bundles'], ...options },
    );
  const predictedBy = async (...given) => column(await predict(...given), 'predictions.tsv', 'predicted').map(Number);
  const images = (make) =>
    Object.fromEntries(study.lesions.map((lesion, s) => [`lesions/p${s + 1}.nii`, make(lesion)]));

  it('predicts by its own numbers, from lesions on any grid', async () => {
    const { format, line, bundles, terms, range } = JSON.parse(result.text('model.json'));
    expect([format, terms]).toEqual([2, ['volume', 'rootVolume', 'logVolume', 'leftShare']]);
    const onLeft = (voxel) => (1 - Math.sign(AFFINE[0][0] * coordinates(BUNDLE_SHAPE, voxel)[0] + AFFINE[0][3])) / 2;
    const expected = volumes.map((voxels, s) => {
      const added = bundles.reduce((total, { name, weight }) => total + weight * Math.sqrt(shares[name][s]), 0);
      const [ml, left] = [
        0.008 * voxels,
        study.lesions[s].reduce((total, is, voxel) => total + is * onLeft(voxel), 0) / voxels,
      ];
      const fitted = [1, age[s], ml, Math.sqrt(ml), Math.log(ml), left].reduce(
        (total, x, k) => total + x * line[k],
        added,
      );
      return Math.min(range[1], Math.max(range[0], fitted));
    });
    const finer = BUNDLE_SHAPE.map((length) => 2 * length);
    const halved = AFFINE.map((row) => [...row.slice(0, 3).map((x) => x / 2), row[3] - 0.5]);
    const doubled = (lesion) =>
      times(8 * lesion.length, (voxel) => lesion[study.voxelAt(coordinates(finer, voxel).map((x) => x >> 1))]);
    expectClose(await predictedBy(), expected);
    expectClose(
      await predictedBy(images((lesion) => nifti(finer, doubled(lesion), { type: 'uint8', affine: halved }))),
      expected,
    );
    const turned = (lesion) => restored(BUNDLE_SHAPE, lesion, [2, 0, 1], [true, false, true]);
    expectClose(
      await predictedBy(
        images((lesion) => nifti(turned(lesion).shape, turned(lesion).values, { affine: turned(lesion).affine })),
      ),
      expected,
    );
  });

  it('refuses another tractogram, and a damaged file', async () => {
    expect(await refusal(predict({ 'bundles/across.tck': tck(all.slice(1, 9)) }))).toMatch(
      /not the tractogram that the model was fitted with/,
    );
    const model = JSON.parse(result.text('model.json'));
    expect(await refusal(predict({ 'model.json': JSON.stringify({ ...model, line: [1] }) }))).toMatch(
      /damaged.*voxelburst disconnection/,
    );
    expect(await refusal(predict({ 'model.json': JSON.stringify({ ...model, format: 3 }) }))).toMatch(
      /later Voxelburst/,
    );
  });
});
