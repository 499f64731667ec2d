import { describe, expect, it } from 'vitest';
import { gaussianFields } from '../../../bench/validation/fields.ts';
import { Random } from '../../../core/random.ts';
import { crossing } from '../../../core/stats/distributions.ts';
import { chiSquareLaw, fLaw, tLaw } from '../../../core/stats/laws.ts';
import { clusterLaw, randomFieldLogP } from '../../../core/stats/random-field.ts';
import { scratch, voxelburst } from '../../support/cli.ts';
import { times } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { PRIOR } from '../../support/fmri.ts';
import { analyse, refusal } from '../../support/memory.ts';
import { has, runPython } from '../../support/needs.ts';
import { coordinates, nifti, reboxed, withExtension } from '../../support/nifti.ts';
import { clusterSizes } from '../../support/reference.ts';

const SHAPE = [18, 16, 14];
const draw = gaussianFields(SHAPE, [3, 3, 3], new Random(4));
const from = (centre) =>
  times(4032, (voxel) => Math.hypot(...coordinates(SHAPE, voxel).map((x, axis) => x - centre[axis])));
const inBrain = from([8.5, 7.5, 6.5]).map((r) => r < 7.5);
const [large, small] = [from([6, 6, 6]), from([13, 10, 8])];
const z = Array.from(draw(), (noise, voxel) =>
  inBrain[voxel] ? noise + 5 * (large[voxel] < 2.5) + 6 * (small[voxel] < 0.5) : 0,
);
const masked = (values, background = 0) => values.map((value, voxel) => (inBrain[voxel] ? value : background));
const run = (map, options, more = {}) =>
  analyse('threshold', { 'map.nii': map, ...more }, { map: 'map.nii', ...options });
const survivors = (map) => [...map.keys()].filter((voxel) => map[voxel]);
const scipy = (expression) => runPython(`from scipy import stats; z = np.array(data); out = ${expression}`, z);

describe('the background', () => {
  it.each([7e-5, -3e-4, 0.5, 1])('is left out when it is %f', async (background) => {
    const result = await run(nifti(SHAPE, masked(z, background)), { stat: 'z' });
    expect([result.numbers, result.summary.warnings]).toEqual([
      (await run(nifti(SHAPE, z), { stat: 'z' })).numbers,
      [],
    ]);
  });

  it('holds no data in the layers either', async () => {
    const layers = async (background) => {
      const files = {
        e: nifti(
          SHAPE,
          masked(
            z.map((value) => value / 5),
            background,
          ),
        ),
        s: nifti(
          SHAPE,
          masked(
            z.map(() => 0.2),
            background,
          ),
        ),
      };
      return (await analyse('layers', files, { ...PRIOR, effect: 'e', se: 's' })).numbers;
    };
    expect(await layers(7e-5)).toEqual(await layers(0));
  });
});

describe.runIf(has('python'))('against SciPy', () => {
  it("reads randomise's 1 − p, and warns when it is taken as p", async () => {
    const rounded = (sign) => masked(scipy(`np.minimum(np.round(stats.norm.cdf(${sign} * z) * 500), 499) / 500`));
    const exact = nifti(SHAPE, masked(scipy('stats.norm.cdf(z)')));
    const [right, asZ] = [await run(exact, { stat: '1-p' }), await run(nifti(SHAPE, z), { stat: 'z' })];
    expect([survivors(right.map('fdr-bh')), right.summary.warnings]).toEqual([survivors(asZ.map('fdr-bh')), []]);
    const warns = async (name, bytes) =>
      /--stat 1-p/.test(
        (await analyse('threshold', { [name]: bytes }, { map: name, stat: 'p' })).summary.warnings.join(),
      );
    const trueP = nifti(SHAPE, masked(scipy('stats.norm.sf(z)'), 1), { type: 'float64' });
    expect([
      await warns('a.nii', exact),
      await warns('a.nii', nifti(SHAPE, rounded(-1).with(2000, 0.998).with(2001, 0.998))),
      await warns('a_vox_p_tstat2.nii', nifti(SHAPE, masked(scipy('stats.norm.sf(z)')))),
      await warns('a.nii', trueP),
    ]).toEqual([true, true, true, false]);
  });

  it('gives the tails of F and χ²', () => {
    const heights = [1e-4, 0.3, 1, 2.5, 9, 40, 300, 1200];
    const freedoms = [
      [1, 40],
      [3, 12],
      [7.5, 500],
      [60, 3],
    ];
    const [f, chi] = runPython(
      'from scipy import stats; out = [[stats.f.logsf(data[0], k, v) for k, v in data[1]], [stats.chi2.logsf(data[0], k) for k, v in data[1]]]',
      [heights, freedoms],
    );
    expectClose(
      freedoms.flatMap(([k, df]) => heights.map(fLaw(k, df).logTail)),
      f.flat(),
      1e-9,
    );
    expectClose(
      freedoms.flatMap(([k]) => heights.map(chiSquareLaw(k).logTail)),
      chi.flat(),
      1e-9,
    );
  });
});

it.each([
  [{ intent: 4, df: [1, 30] }, {}, { stat: 't', df: 30 }],
  [{ description: 'SPM{F_[1.0,30.0]} - contrast 2' }, {}, { stat: 't', df: 30 }],
  [{}, { stat: 'f', df: [1, 30] }, { stat: 't', df: 30 }],
  [{ intent: 6, df: 1 }, {}, { stat: 'z' }],
])('thresholds a squared map (%j, %j) as two tails of its root', async (header, options, root) => {
  const squared = await run(
    nifti(
      SHAPE,
      z.map((value) => value * value),
      header,
    ),
    { ...options, fwhm: [12] },
  );
  const signed = await run(nifti(SHAPE, z), { ...root, tails: 2, fwhm: [12] });
  for (const name of ['fdr-bh', 'bonferroni', 'rft'])
    expect(survivors(squared.map(name))).toEqual(survivors(signed.map(name)));
  expectClose([squared.summary.rft.threshold], [signed.summary.rft.threshold ** 2], 1e-7);
  expect([squared.summary.dlm, /Worsley, 2005/.test(squared.words())]).toEqual([null, false]);
});

it('holds the family-wise rate in simulated χ² and F fields of several degrees of freedom', () => {
  const field = gaussianFields([12, 12, 12], [7, 7, 7], new Random(5));
  const resels = [1, 33 / 7, 3 * (11 / 7) ** 2, (11 / 7) ** 3];
  const [chi, f] = [chiSquareLaw(3), fLaw(3, 15)].map((law) =>
    crossing(randomFieldLogP(resels, law, 1), Math.log(0.1), 5, 50),
  );
  const pool = times(1500, () => field().map((value) => value * value));
  const random = new Random(6);
  const rates = [0, 0];
  const total = (n) => times(n, () => pool[random.below(pool.length)]).reduce((a, b) => a.map((x, i) => x + b[i]));
  for (let set = 0; set < 1000; set++) {
    const [top, bottom] = [total(3), total(15)];
    rates[0] += top.some((value) => value > chi) / 1000;
    rates[1] += top.some((value, i) => (5 * value) / bottom[i] > f) / 1000;
  }
  // The theory is for a continuous field, so on a lattice it is a little strict.
  for (const rate of rates) expect(Math.abs(rate - 0.09)).toBeLessThan(0.035);
});

describe("AFNI's sub-bricks", () => {
  const attribute = (name, body) => `<AFNI_atr\n  ni_type="String"\n  atr_name="${name}" >\n ${body}\n</AFNI_atr>\n`;
  const bucket = (volumes, ...attributes) =>
    withExtension(
      nifti([...SHAPE, 1, volumes.length], volumes.flat()),
      4,
      `<?xml version='1.0' ?>\n<AFNI_attributes>${attributes.join('')}</AFNI_attributes>`,
    );
  const effect = z.map((value) => value / 7);
  const full = bucket(
    [z.map((value) => value * value), effect, z],
    attribute('BRICK_LABS', '"Full_Fstat~a#0_Coef~a#0_Tstat"'),
    attribute('BRICK_STATSYM', '"Ftest(2,22);none;Tte"\n "st(22)"'),
  );
  const plain = run(nifti(SHAPE, z), { stat: 't', df: 22 });

  it.each([
    ['the one statistic', bucket([effect, z], attribute('BRICK_STATSYM', '"none;Ttest(22)"')), {}],
    ['the older attribute', bucket([effect, z], attribute('BRICK_STATAUX', '1\n 3\n 1\n 22')), {}],
    ['the one t', full, { stat: 't' }],
    ['the chosen one', full, { volume: 3 }],
    ['a volume of any series', nifti([...SHAPE, 2], [...effect, ...z]), { volume: 2, stat: 't', df: 22 }],
  ])('give %s', async (_, bytes, options) =>
    expect((await run(bytes, options)).numbers).toEqual((await plain).numbers),
  );

  it('are listed where the choice is open or wrong', async () => {
    const listed = /give 1 for "Full_Fstat", F\(2, 22\), 3 for "a#0_Tstat", t\(22\)/;
    expect(await refusal(run(full, {}))).toMatch(listed);
    expect(await refusal(run(full, { volume: 2 }))).toMatch(listed);
    expect((await run(full, { volume: 2, stat: 't', df: 22 })).summary.warnings.join()).toMatch(listed);
  });
});

it("takes SPM's residuals as files, as a folder, or before the map, and a mask in another box", async () => {
  const volumes = times(6, () => [...draw()]);
  const box = reboxed(SHAPE, inBrain.map(Number), [1, 0, 2], [0, 1, 0]);
  const folder = scratch({
    ...Object.fromEntries(volumes.map((volume, i) => [`spm/Res_000${i + 1}.nii`, nifti(SHAPE, volume)])),
    'spm/ResMS.nii': nifti(SHAPE, z),
    'spm/beta_0001.nii': nifti(SHAPE, z),
    'res4d.nii': nifti([...SHAPE, 6], volumes.flat()),
    'z.nii': nifti(SHAPE, z),
    'mask.nii': nifti(box.shape, box.values, box),
  });
  const summaryOf = async (words) =>
    JSON.parse((await voxelburst(`threshold --stat z --out out --json ${words}`, folder)).stdout);
  const { fwhm, voxels, options } = await summaryOf('--residuals res4d.nii z.nii');
  expect(options.residuals).toBe('res4d.nii');
  for (const given of ['spm --mask mask.nii', times(6, (i) => `spm/Res_000${i + 1}.nii`).join(' '), 'spm/Res_*.nii'])
    expect(await summaryOf(`z.nii --residuals ${given}`)).toMatchObject({ fwhm, voxels });
});

describe('clusters', () => {
  it('have the p-values of a published SPM analysis', () => {
    const law = clusterLaw([7, 42.96312275, 269.40914815, 467.07642344], 132.9076, tLaw(84), 1, 4.852417);
    const ratios = [
      law.expectedClusters / 0.0512933,
      law.expectedVoxels / 4.028347,
      law.p(12) / 0.0818393,
      law.familywiseP(12) / 0.00418901,
    ];
    expectClose(ratios, [1, 1, 1, 1], 2e-5);
  });

  it('are all listed with their p, and survive where it is at most α', async () => {
    const result = await run(nifti(SHAPE, z), { stat: 'z', fwhm: [6], clusterP: [0.001] });
    const sizes = clusterSizes(
      SHAPE,
      z.map((value) => value > 3.090232),
    );
    const { expectedClusters, expectedVoxels } = result.summary.clusters[0];
    const p = (k) => 1 - Math.exp(-expectedClusters * Math.exp(-(((1.3293404 * k) / expectedVoxels) ** (2 / 3))));
    const rows = result.rows('clusters.tsv').filter(([name]) => name === 'uncorrected-p0.001');
    expect(new Set(rows.map((row) => Number(row[2])))).toEqual(new Set(sizes.filter(Boolean)));
    expectClose(
      rows.map((row) => Number(row[8])),
      rows.map((row) => p(Number(row[2]))),
    );
    expect(survivors(result.map('cluster-p0.001'))).toEqual(survivors(sizes.map((k) => k && p(k) <= 0.05)));
    expect([rows.some((row) => row[8] > 0.05), result.summary.warnings]).toEqual([true, []]);
    expect((await run(nifti(SHAPE, z), { stat: 'z', fwhm: [6], clusterP: [0.01] })).summary.warnings.join()).toMatch(
      /too small/,
    );
  });

  it('follow --connectivity and --min-voxels', async () => {
    const corner = 2 + 18 * (7 + 16 * 6);
    const values = masked(z.map((value) => Math.sign(value) / 10 + value / 100))
      .with(corner, 9)
      .with(corner + 19, 9);
    const kept = async (options) =>
      (await run(nifti(SHAPE, values), { stat: 'z', ...options })).summary.bonferroni.voxels;
    expect([
      await kept({}),
      await kept({ minVoxels: 2 }),
      await kept({ minVoxels: 2, connectivity: 6 }),
      await kept({ minVoxels: 3 }),
    ]).toEqual([2, 2, 0, 0]);
  });
});

it.each([
  [{ stat: 'z', clusterP: [0.001] }, /--cluster-p: .* Add --fwhm or --residuals/],
  [{ stat: 'f', df: 20 }, /--df: map.nii is an F map. Give two/],
  [{ stat: 'f', df: [2, 20] }, /values run down to .* not F/],
  [{ stat: 'chi2', df: 2, tails: 2 }, /--tails: χ² has no sign/],
  [{ stat: 'z', volume: 2 }, /--volume: map.nii has only 1 volume/],
])('refuses %j', async (options, pattern) => expect(await refusal(run(nifti(SHAPE, z), options))).toMatch(pattern));

it('refuses a grid that it could not hold, from the header alone', async () =>
  expect(await refusal(run(nifti([512, 512, 512], []), { stat: 'z' }))).toMatch(
    /512×512×512 voxels; .* the limit is 60,000,000/,
  ));
