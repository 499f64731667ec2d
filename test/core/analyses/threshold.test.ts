import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { gaussianFields } from '../../../bench/validation/fields.ts';
import { Random } from '../../../core/random.ts';
import { times } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { analyse, refusal } from '../../support/memory.ts';
import { has, runPython, SHARED } from '../../support/needs.ts';
import { AFFINE, nifti, parseNifti, restored } from '../../support/nifti.ts';

const SHAPE = [16, 14, 12];
const noise = gaussianFields(SHAPE, [3, 3, 3], new Random(1))();
const at = (i, j, k) => i + 16 * (j + 14 * k);
const spiked = (spikes) => Array.from(noise, (value, voxel) => spikes[voxel] ?? value);
const values = spiked({ [at(3, 4, 5)]: 7, [at(10, 10, 2)]: -9, [at(12, 2, 8)]: 4.4 });
const run = (map, options, more = {}) =>
  analyse('threshold', { 'map.nii': map, ...more }, { map: 'map.nii', ...options });
const survivors = (map) => [...map.keys()].filter((voxel) => map[voxel]);

it.runIf(has('shared'))('gives the counts of fmri-av', async () => {
  const [map, mask] = ['TStatistic', 'Mask'].map((name) => readFileSync(join(SHARED, `fmri-av/${name}.nii.gz`)));
  const { summary } = await run(
    map,
    { mask: 'mask.nii.gz', df: 41, fwhm: [6.51, 6.893, 6.567] },
    { 'mask.nii.gz': mask },
  );
  expect(summary).toMatchObject({
    voxels: 6514,
    voxelsLeftOut: 7536 - 6514,
    fdr: { bh: { voxels: 369 }, by: { voxels: 225 } },
    bonferroni: { voxels: 133 },
  });
  expect(summary.fdr.bh.threshold).toBeCloseTo(2.92079, 5);
  expect(summary.best.threshold).toBeCloseTo(
    Math.min(summary.bonferroni.threshold, summary.rft.threshold, summary.dlm.threshold),
    9,
  );
});

it('takes the statistic and its degrees of freedom from the intent or from SPM, unless flags say otherwise', async () => {
  const stated = await run(nifti(SHAPE, values), { stat: 't', df: 30 });
  for (const header of [{ intent: 3, df: 30 }, { description: 'SPM{T_[30.0]} - contrast 1: faces' }])
    expect((await run(nifti(SHAPE, values, header), {})).numbers).toEqual(stated.numbers);
  const overridden = await run(nifti(SHAPE, values, { intent: 3, df: 12 }), { df: 30 });
  expect([overridden.numbers, overridden.summary.warnings]).toEqual([
    stated.numbers,
    [expect.stringMatching(/gives 12 degrees of freedom/)],
  ]);
  expect(parseNifti(stated.files['fdr-bh.nii.gz'])).toMatchObject({ intent: 3, df: 30 });
  expect([stated.summary.rft, stated.files['dlm.nii.gz']]).toEqual([null, undefined]);
});

it('keeps either sign with two tails, and lists peaks in mm that survive exactly where their p is at most α', async () => {
  const result = await run(nifti(SHAPE, values), { stat: 'z', tails: 2, fwhm: [6] });
  const [header, ...peaks] = result.rows('peaks.tsv');
  expect(header.join(' ')).toBe('x y z stat p_bonferroni p_rft p_dlm p_best');
  expect(peaks.slice(0, 3).map((row) => row.slice(0, 4).map(Number))).toEqual([
    [0, 10, -2, -9],
    [-14, -2, 4, 7],
    [4, -6, 10, 4.4],
  ]);
  ['bonferroni', 'rft', 'dlm', 'best'].forEach((name, column) => {
    const map = result.map(name);
    for (const row of peaks.map((cells) => cells.map(Number)))
      expect(map[at((row[0] + 20) / 2, (row[1] + 10) / 2, (row[2] + 6) / 2)] !== 0).toBe(row[4 + column] <= 0.05);
  });
  expect(survivors((await run(nifti(SHAPE, values), { stat: 'z' })).map('bonferroni'))).not.toContain(at(10, 10, 2));
});

describe.runIf(has('python'))('against SciPy', () => {
  it('treats a p map as the z map that it came from', async () => {
    const p = runPython('from scipy import stats; out = stats.norm.sf(data)', spiked({ 100: 35, 900: 5 }));
    const [asZ, asP] = [
      await run(nifti(SHAPE, spiked({ 100: 35, 900: 5 })), { stat: 'z', fwhm: [6] }),
      await run(nifti(SHAPE, p, { type: 'float64' }), { stat: 'p', fwhm: [6] }),
    ];
    for (const name of ['fdr-bh', 'fdr-by', 'bonferroni', 'rft', 'dlm', 'best'])
      expect(survivors(asP.map(name))).toEqual(survivors(asZ.map(name)));
    expect([asP.map('best')[100], asP.summary.maps[0].clusters.some(({ peak }) => peak < 1e-260)]).toEqual([
      p[100],
      true,
    ]);
    expectClose([asP.summary.bonferroni.threshold * values.length], [0.05], 1e-12);
  });

  it.each([
    ['z', 1, 'np.sign(t) * stats.norm.isf(stats.t.sf(abs(t), 9))'],
    ['z', 2, 'np.sign(t) * stats.norm.isf(stats.t.sf(abs(t), 9))'],
    ['p', 2, '2 * stats.t.sf(abs(t), 9)'],
  ])('works on the t behind a %s map with --df, with %i tails', async (stat, tails, formula) => {
    const t = spiked(Object.fromEntries(times(12, (i) => [200 * i + 7, 4.5 + 0.5 * i])));
    const converted = nifti(SHAPE, runPython(`from scipy import stats; t = np.array(data); out = ${formula}`, t), {
      type: 'float64',
    });
    const options = { tails, fwhm: [16] };
    const [asT, withDf, without] = [
      await run(nifti(SHAPE, t, { type: 'float64' }), { ...options, stat: 't', df: 9 }),
      await run(converted, { ...options, stat, df: 9 }),
      await run(converted, { ...options, stat }),
    ];
    for (const name of ['fdr-bh', 'bonferroni', 'rft', 'dlm', 'best'])
      expect(survivors(withDf.map(name))).toEqual(survivors(asT.map(name)));
    const correctedPs = (result) =>
      result
        .rows('peaks.tsv')
        .slice(1, 13)
        .flatMap((row) => row.slice(4).map(Number));
    expectClose(correctedPs(withDf), correctedPs(asT));
    expect(without.summary.best.voxels).toBeGreaterThan(withDf.summary.best.voxels);
    expect([withDf.summary.df, withDf.summary.warnings]).toEqual([9, []]);
  });

  it.each([
    ['t', 40, 'stats.t.sf(40, 20)'],
    ['z', 35, 'stats.norm.sf(35)'],
  ])('keeps p right at %s = %i', async (stat, height, tail) => {
    const [, peak] = (
      await run(nifti(SHAPE, spiked({ 100: height })), { stat, df: stat === 't' ? 20 : undefined, fwhm: [6] })
    ).rows('peaks.tsv');
    expect(Number(peak[4]) / (values.length * runPython(`from scipy import stats; out = ${tail}`))).toBeCloseTo(1, 5);
    expect(peak.slice(5).every((p) => Number(p) > 0 && Number(p) < 1e-12)).toBe(true);
  });
});

it('recovers the smoothness of each axis from residuals within 5%, in any storage order', async () => {
  const shape = [28, 26, 24];
  const draw = gaussianFields(shape, [2, 3.5, 6], new Random(2));
  // Residuals of a mean, with a variance that differs from voxel to voxel.
  const series = times(30, draw);
  const volumes = series.map((field) =>
    Array.from(
      field,
      (value, voxel) => (1 + (voxel % 7)) * (value - series.reduce((sum, other) => sum + other[voxel], 0) / 30),
    ),
  );
  const estimate = async (file) =>
    (await run(nifti(shape, draw()), { stat: 'z', residuals: 'res4d.nii' }, { 'res4d.nii': file })).summary.fwhm;
  const fwhm = await estimate(nifti([...shape, 30], volumes.flat()));
  expectClose(fwhm, [4, 7, 12], 0.05);
  const turned = volumes.map((volume) => restored(shape, volume, [2, 0, 1], [true, false, true]));
  expectClose(
    await estimate(
      nifti(
        [...turned[0].shape, 30],
        turned.flatMap((one) => one.values),
        { affine: turned[0].affine },
      ),
    ),
    fwhm,
    1e-9,
  );
});

it('asks for --df where few residuals show a small group behind a z map', async () => {
  const draw = gaussianFields(SHAPE, [3, 3, 3], new Random(3));
  const warningsAt = async (volumes, df) => {
    const residuals = nifti([...SHAPE, volumes], times(volumes, () => [...draw()]).flat());
    return (await run(nifti(SHAPE, values), { stat: 'z', df, residuals: 'r.nii' }, { 'r.nii': residuals })).summary
      .warnings;
  };
  expect([await warningsAt(10), await warningsAt(10, 9), await warningsAt(60)]).toEqual([
    [expect.stringMatching(/only 10 volumes.*--df \(9 /)],
    [],
    [],
  ]);
});

it('cites random field theory only where it gave a threshold', async () => {
  const cites = async (options) =>
    /Worsley et al., 1996/.test((await run(nifti(SHAPE, values), { stat: 't', ...options })).words());
  expect([await cites({ df: 20, fwhm: [6] }), await cites({ df: 2, fwhm: [6] }), await cites({ df: 20 })]).toEqual([
    true,
    false,
    false,
  ]);
});

it('works on a single slice', async () => {
  const { summary, text } = await run(nifti([16, 14], spiked({ 50: 6 }).slice(0, 16 * 14)), { stat: 'z', fwhm: [6] });
  expectClose(summary.rft.resels, [1, 28 / 3, (15 * 13) / 9, 0], 1e-9);
  expect([summary.best.voxels, summary.warnings, text('report.html').includes('z = -6')]).toEqual([1, [], true]);
});

it.each([
  [values.map((value) => (value > 1.6 ? value : 0)), 'z', /looks thresholded already/],
  [values.map((value) => (value > 0 ? 0.999 - value / 1000 : 0.5 + value / 20)), 'p', /holds 1 − p/],
])('warns of a map that is not what it should be (%#)', async (map, stat, pattern) => {
  expect((await run(nifti(SHAPE, map), { stat })).summary.warnings.join()).toMatch(pattern);
});

it.each([
  [{ stat: 't' }, /--df: map.nii is a t map, and its header gives no degrees of freedom/],
  [{}, /--stat: the header/],
  [{ stat: 'p' }, /not p-values/],
  [{ stat: 'z', fwhm: [1, 2] }, /--fwhm: give one value in mm, or three/],
  [{ stat: 'z', fwhm: [6], residuals: 'map.nii' }, /Give one/],
  [{ stat: 'z', residuals: 'map.nii' }, /at least 4 volumes/],
  [{ stat: 'z', mask: 'other.nii' }, /other.nii: its grid is 2×2×2/],
])('refuses %j', async (options, pattern) => {
  expect(
    await refusal(
      run(nifti(SHAPE, values), options, {
        'other.nii': nifti(
          [2, 2, 2],
          times(8, () => 1),
          { affine: AFFINE.map((row) => row.map((entry) => 2 * entry)) },
        ),
      }),
    ),
  ).toMatch(pattern);
});
