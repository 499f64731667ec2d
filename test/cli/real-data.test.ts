import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { beforeAll, describe, expect, it } from 'vitest';
import { filesIn, resultIn, scratch, voxelburst } from '../support/cli.ts';
import { csv, generator } from '../support/cohort.ts';
import { expectClose } from '../support/design.ts';
import { has, runPython, SHARED } from '../support/needs.ts';

const MOSS = join(SHARED, 'moss');

async function lesion(...args) {
  const out = scratch();
  const { status, stderr } = await voxelburst(['lesion', ...args, '--out', out]);
  expect(status, stderr).toBe(0);
  return out;
}

describe.runIf(has('shared'))('the moss cohort', () => {
  const expected = has('shared') ? JSON.parse(readFileSync(join(MOSS, 'expected.json'), 'utf8')) : { runs: [] };
  const cohort = ['--lesions', join(MOSS, 'lesions'), '--scores', join(MOSS, 'scores.csv')];
  const folders = [];

  it.each(expected.runs.map((run) => [run.score, run.test, run.volumeControl, run]))(
    'meets expected.json: %s, %s, volume %s',
    async (score, test, volumeControl, run) => {
      const sizes = run.clusterSizeThresholdsFrom500Permutations;
      const permutations = run.df ? '5000' : '19';
      const more = sizes ? ['--cluster-p', Object.keys(sizes).join(), '--save-permutations'] : [];
      folders.push(
        await lesion(
          ...cohort,
          '--score',
          score,
          '--deficit',
          run.deficit,
          '--test',
          test,
          '--volume-control',
          volumeControl,
          '--strata',
          'none',
          '--permutations',
          permutations,
          ...more,
        ),
      );
      const result = resultIn(folders.at(-1));
      const { summary } = result;
      const stat = result.map('stat');
      expect([summary.voxels, summary.patches]).toEqual([expected.voxels, expected.patches]);
      expectClose(
        expected.sampleVoxelsIjk.map(([i, j, k]) => stat[i + 181 * (j + 217 * k)]),
        run.sampleStats,
      );
      expectClose(
        [stat.reduce((a, b) => Math.max(a, b)), stat.reduce((a, b) => Math.min(a, b))],
        [run.maxStat, run.minStat],
      );
      if (!run.df) return;
      expect([summary.df, summary.fdr.bh.voxels, summary.fdr.by.voxels, summary.bonferroni.voxels]).toEqual([
        run.df,
        run.fdrBhVoxels,
        run.fdrByVoxels,
        run.bonferroniVoxels,
      ]);
      run.fwerFrom5000Permutations.forEach(({ threshold, standardError }, k) => {
        // Both thresholds are estimates: three standard errors of their difference.
        expect(Math.abs(summary.fwer[k].threshold - threshold)).toBeLessThan(3 * standardError * Math.SQRT2);
      });
      const [header, ...rows] = result.rows('null.tsv.gz');
      for (const [p, size] of Object.entries(sizes ?? {})) {
        const reaching = rows.filter((row) => Number(row[header.indexOf(`size-p${p}`)]) >= size).length / rows.length;
        expect(Math.abs(reaching - 0.05)).toBeLessThan(3 * Math.sqrt(0.05 * 0.95 * (1 / 500 + 1 / rows.length)));
      }
    },
  );

  it.runIf(has('python'))('has the largest clusters of scipy.ndimage, permutation by permutation', () => {
    const result = resultIn(folders[2]);
    const sizes = runPython(
      `
import glob, nibabel as nib
from scipy import ndimage, stats
mask = np.asarray(nib.load(data["mask"]).dataobj) > 0
X, volumes = zip(*((image[mask], image.sum()) for image in (np.asarray(nib.load(path).dataobj) > 0 for path in sorted(glob.glob(data["moss"] + "/lesions/*")))))
Z = np.linalg.qr(np.column_stack([np.ones(131), volumes]))[0]
def residual(a): a = a - Z @ (Z.T @ a); return a / np.linalg.norm(a, axis=0)
X = residual(np.array(X, float)); y = residual(np.loadtxt(data["moss"] + "/scores.csv", delimiter=",", skiprows=1, usecols=2))
out = []
for order in data["orders"]:
    r = residual(y[order]) @ X; t = np.zeros(mask.shape); t[mask] = r * np.sqrt(128 / (1 - r * r)); t = t[ndimage.find_objects(mask * 1)[0]]
    out.append([np.bincount(ndimage.label(t > stats.t.isf(p, 128), np.ones((3, 3, 3)))[0].ravel())[1:].max(initial=0) for p in (0.05, 0.01, 0.001, 0.0001)])`,
      {
        moss: MOSS,
        mask: join(folders[2], 'mask.nii.gz'),
        orders: result
          .rows('permutations.tsv')
          .slice(0, 20)
          .map((row) => row.map(Number)),
      },
    );
    expect(
      result
        .rows('null.tsv.gz')
        .slice(1, 21)
        .map((row) => row.slice(4).map(Number)),
    ).toEqual(sizes);
  });

  it('gives the same bytes from behavior.txt and a zip', async () => {
    const entries = Object.fromEntries(
      filesIn(join(MOSS, 'lesions')).map((name) => [`cohort/${name}`, readFileSync(join(MOSS, 'lesions', name))]),
    );
    const zip = join(
      scratch({
        'cohort.zip': zipSync({ ...entries, '__MACOSX/cohort/._Subject_001.nii.gz': new Uint8Array(9) }, { level: 1 }),
      }),
      'cohort.zip',
    );
    const result = resultIn(
      await lesion(
        '--lesions',
        zip,
        '--scores',
        join(MOSS, 'behavior.txt'),
        '--strata',
        'none',
        '--permutations',
        '5000',
      ),
    );
    expect(result.numbers).toEqual(resultIn(folders[1]).numbers);
    expect(result.summary.warnings.join()).toMatch(/Subject_001.nii.gz = 0.345585175741843/);
  });

  it.runIf(has('python'))("is read by nibabel with the input's affine, and zero outside the mask", () => {
    const facts = runPython(
      `
import glob, nibabel as nib
source = nib.load(data[0]); outside = np.asarray(nib.load(data[1] + "/mask.nii.gz").dataobj) == 0
images = [nib.load(path) for path in glob.glob(data[1] + "/*.nii.gz")]
same = lambda affine: bool(np.array_equal(affine, source.affine))
out = dict(intent=nib.load(data[1] + "/stat.nii.gz").header.get_intent()[:2],
    good=[same(i.get_sform()) and same(i.get_qform()) and i.shape == source.shape and not np.asarray(i.dataobj)[outside].any() and not nib.Nifti1Header.diagnose_binaryblock(i.header.binaryblock) for i in images])`,
      [join(MOSS, 'lesions/Subject_001.nii.gz'), folders[0]],
    );
    expect(facts).toEqual({ intent: ['t test', [129]], good: Array(17).fill(true) });
  });
});

describe.runIf(has('shared', 'python'))("MRIcron's tutorial, from its .val file alone", () => {
  let expected;
  beforeAll(() => {
    expected = runPython(
      `
import gzip
from scipy import stats
L = np.array([np.frombuffer(gzip.open(f"{data}/{i}.voi").read(), np.uint8, offset=352) > 0 for i in range(1, 25)])
counts = L.sum(0); voxels = np.flatnonzero((counts >= 4) & (counts <= 20)); X = L[:, voxels]
y = np.loadtxt(f"{data}/continuous.val", skiprows=5, usecols=1); r = stats.zscore(X * 1.0).T @ stats.zscore(-y) / 24
p = stats.hypergeom.sf(X[:12].sum(0), 26, 13, X.sum(0) + 1)
out = dict(voxels=voxels, z=stats.norm.isf(p), logp=-np.log10(p), t=r * np.sqrt(22 / (1 - r * r)))`,
      join(SHARED, 'mricron'),
    );
  });
  const atVoxels = (map) => expected.voxels.map((voxel) => map[voxel]);

  it('gives the hypergeometric tail for the binary table', async () => {
    const result = resultIn(
      await lesion(
        '--scores',
        join(SHARED, 'mricron/binomial.val'),
        '--test',
        'liebermeister',
        '--permutations',
        '100',
      ),
    );
    expect([result.summary.options.minLesions, result.summary.voxels]).toEqual(['16%', expected.voxels.length]);
    expectClose(atVoxels(result.map('stat')), expected.z);
    expectClose(atVoxels(result.map('logp')), expected.logp);
  });

  it('gives t for the continuous table', async () => {
    const result = resultIn(
      await lesion(
        '--scores',
        join(SHARED, 'mricron/continuous.val'),
        '--volume-control',
        'none',
        '--permutations',
        '100',
      ),
    );
    expectClose(atVoxels(result.map('stat')), expected.t);
  });
});

describe.runIf(has('shared'))('disconnection in the moss cohort', () => {
  it("gives NumPy's shares and the known figures, from a TT whose names lie beside it", async () => {
    const [out, folder] = [scratch(), join(SHARED, 'tractography')];
    const given = ['--lesions', join(MOSS, 'lesions'), '--scores', join(MOSS, 'scores.csv'), '--score', 'behavior'];
    const { status, stderr } = await voxelburst([
      'disconnection',
      ...given,
      '--volume-control',
      'covariate',
      '--streamlines',
      join(folder, 'ICBM152_adult.tt.gz'),
      '--permutations',
      '999',
      '--out',
      out,
    ]);
    expect(status, stderr).toBe(0);
    const { rows, summary } = resultIn(out);
    const [header, ...expected] = readFileSync(join(folder, 'moss-cut.tsv'), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split('\t'));
    const numbers = (table) => table.flatMap((row) => row.slice(1).map(Number));
    expect(rows('cut.tsv')[0]).toEqual(header);
    expectClose(numbers(rows('cut.tsv').slice(1)), numbers(expected));
    const tested = summary.bundles.filter(({ t }) => t !== null).sort((a, b) => b.t - a.t);
    const arcuate = tested.find(({ region }) => region === 'Association_ArcuateFasciculusL');
    expect([tested.length, tested[0].region, summary.streamlines.tested, summary.warnings]).toEqual([
      41,
      'Association_SuperiorLongitudinalFasciculusL_3',
      4812,
      [],
    ]);
    expect([tested[0].t, arcuate.t, summary.streamlines.largestT, summary.prediction.r]).toEqual([
      expect.closeTo(4.723, 3),
      expect.closeTo(2.762, 3),
      expect.closeTo(9.101, 3),
      expect.closeTo(0.62, 1),
    ]);
    expect(summary.answer).toContain('the left superior longitudinal fasciculus III');
  });
});

describe.runIf(has('shared'))('a study of the moss cohort', () => {
  it('names the left inferior frontal gyrus as a place, and the arcuate as a connection', async () => {
    const table = (path, delimiter) =>
      readFileSync(join(SHARED, path), 'utf8')
        .trim()
        .split(/\r?\n/)
        .map((line) => line.split(delimiter));
    const [[names, ...scores], [bundles, ...cuts], random] = [
      table('moss/scores.csv', ','),
      table('tractography/moss-cut.tsv', '\t'),
      generator(1),
    ];
    const rows = scores.map((row, s) => [
      row[0],
      row[names.indexOf('ba45_damage')],
      Number(cuts[s][bundles.indexOf('Association_ArcuateFasciculusL')]) + 0.2 * random.normal(),
    ]);
    const folder = scratch({ 'scores.csv': csv([['id', 'ba45', 'arcuate'], ...rows]) });
    const anatomy = [
      '--atlas',
      join(SHARED, 'atlases/aal.nii.gz'),
      '--atlas-labels',
      join(SHARED, 'atlases/aal.nii.txt'),
      '--streamlines',
      join(SHARED, 'tractography/ICBM152_adult.tt.gz'),
    ];
    const { status, stderr } = await voxelburst(
      [
        'study',
        '--lesions',
        join(MOSS, 'lesions'),
        ...anatomy,
        ...'--scores scores.csv --score ba45,arcuate --deficit high --permutations 999 --out out'.split(' '),
      ],
      folder,
    );
    expect(status, stderr).toBe(0);
    const [place, connection] = ['ba45', 'arcuate'].map((score) =>
      JSON.parse(readFileSync(join(folder, 'out', score, 'summary.json'), 'utf8')),
    );
    expect(place.answer).toMatch(/amage to the left inferior frontal gyrus[^.]*\. This is a place/);
    expect(connection.answer).toContain(
      'Damage to the left arcuate fasciculus accounts for the effect of location. This is a connection',
    );
    expect(
      [place, connection].map(({ warnings, robustness }) => [warnings, robustness.decisive, robustness.outliers]),
    ).toEqual([
      [[], [], []],
      [[], [], []],
    ]);
  });
});
