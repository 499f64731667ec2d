import { beforeAll, describe, expect, it } from 'vitest';
import { scratch } from '../../support/cli.ts';
import { csv, generator, times, volumesOf } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { fociStudy } from '../../support/foci-study.ts';
import { analyse, refusal } from '../../support/memory.ts';
import { has, runPython } from '../../support/needs.ts';
import { coordinates, nifti } from '../../support/nifti.ts';
import { halfSloped, residualiser, tStatistic } from '../../support/reference.ts';

const study = fociStudy({ noise: 0.3 });
const { shape, lesions } = study;
const image = (own, at) => times(own[0] * own[1] * own[2], (voxel) => at(...coordinates(own, voxel)));
/** Eight octants numbered with gaps, and a corner that hardly any lesion reaches. */
const labels = image(shape, (i, j, k) =>
  i + j + k === 0 ? 99 : i === 15 ? 0 : 10 + 2 * ((i > 7) + 2 * (j > 6) + 4 * (k > 5)),
);
const COARSE = {
  shape: [9, 12, 11],
  affine: [
    [0, -3, 0, 11.3],
    [3, 0, 0, -8.4],
    [0, 0, 2.5, -7.1],
  ],
};
const tracts = [4, 10].map((x) => image(shape, (i, j, k) => Math.exp(-((i - x) ** 2 + (k - j) ** 2) / 8)));
const files = {
  ...study.files,
  'atlas.nii': nifti(shape, labels, { type: 'int16' }),
  'coarse.nii': nifti(
    COARSE.shape,
    image(COARSE.shape, (i, j, k) => 1 + (((i >> 2) + 3 * (j >> 2) + k) % 7)),
    { type: 'uint8', affine: COARSE.affine },
  ),
  'names.txt': '10 =first\n12 second\n',
  'tracts.nii': nifti([...shape, 2], tracts.flat()),
  'tracts/arc.nii': nifti(shape, tracts[0]),
  'tracts/slf.nii': nifti(shape, tracts[1]),
};
const OPTIONS = {
  lesions: ['lesions'],
  scores: 'scores.csv',
  score: ['deficit'],
  deficit: 'high',
  covariates: ['age'],
  permutations: 99,
};
const regions = (options, more = {}) => analyse('regions', { ...files, ...more }, { ...OPTIONS, ...options });
const loadsIn = (result) =>
  result
    .rows('loads.tsv')
    .slice(1)
    .map((row) => row.slice(1).map(Number));

let result;
beforeAll(async () => {
  result = await regions({ atlas: 'atlas.nii', atlasLabels: 'names.txt', savePermutations: true });
});

describe.runIf(has('python'))("has nibabel's and NumPy's loads", () => {
  const expected = (name, weights) =>
    runPython(
      `import nibabel as nib
from nibabel.processing import resample_from_to
lesions = [nib.load(f"{data}/lesions/p{s + 1}.nii") for s in range(60)]
image = nib.load(f"{data}/${name}")
${weights}
out = [[(one.get_fdata() * w).sum() / w.sum() for w in weights] for one in lesions]`,
      scratch(files),
    ).flat();

  it.each(['atlas.nii', 'coarse.nii'])('for %s', async (atlas) => {
    const weights = `labels = resample_from_to(image, lesions[0], order=0, mode="grid-constant").get_fdata()
weights = [labels == label for label in np.unique(labels[labels > 0])]`;
    expectClose(loadsIn(await regions({ atlas })).flat(), expected(atlas, weights));
  });

  it.each(['tracts.nii', 'tracts'])('for %s', async (name) => {
    expectClose(
      loadsIn(await regions({ tracts: [name] })).flat(),
      expected('tracts.nii', 'weights = np.moveaxis(image.get_fdata(), 3, 0)'),
    );
  });
});

it.each([1, 2])('equals a float64 reference in t, and permutation by permutation, with %i tails', async (tails) => {
  const own = await regions({ atlas: 'atlas.nii', tails, savePermutations: true });
  const curve = [(volume) => volume, Math.sqrt, Math.log].map((term) => volumesOf(lesions).map(term));
  const residual = residualiser(60, [study.age, ...curve]);
  const loads = times(8, (r) =>
    lesions.map((lesion) => lesion.filter((value, voxel) => value && labels[voxel] === 10 + 2 * r).length),
  );
  const y = halfSloped(study.deficit, [study.age], curve);
  const tOf = (order) => loads.map((load) => tStatistic(residual(load), residual(order.map((s) => y[s])), 54));
  const strength = (t) => (tails === 2 ? Math.abs(t) : t);
  const shuffled = own.rows('permutations.tsv').map((row) => tOf(row.map(Number)).map(strength));
  const nulls = shuffled.map((each) => Math.max(...each));
  expectClose(own.rows('null.tsv.gz').slice(1).map(Number), nulls);
  const [t, rows] = [tOf([...y.keys()]), own.rows('regions.tsv').slice(1, 9)];
  expectClose(
    rows.map((row) => Number(row[2])),
    t,
  );
  expectClose(
    rows.map((row) => Number(row[4])),
    t.map((value) => (1 + nulls.filter((largest) => largest >= strength(value)).length) / 100),
  );
  const p = t.map((value, r) => (1 + shuffled.filter((each) => each[r] >= strength(value)).length) / 100);
  const ranked = p.toSorted((a, b) => a - b).map((value, i) => (8 * value) / (i + 1));
  expectClose(
    rows.flatMap((row) => [Number(row[3]), Number(row[5])]),
    p.flatMap((value) => [value, Math.min(...ranked.slice(p.filter((other) => other < value).length))]),
  );
  expectClose(
    [...own.map('stat')],
    labels.map((label) => t[(label - 10) / 2] ?? 0),
  );
});

it.runIf(has('python'))("has SciPy's p, q and intervals, where they are to be parametric", async () => {
  const line = { atlas: 'atlas.nii', volumeControl: 'covariate' };
  const [result, { summary }] = [await regions(line), await regions({ ...line, pValues: 'parametric' })];
  expect(result.summary.regions.map(({ pParametric }) => pParametric)).toEqual(summary.regions.map(({ p }) => p));
  const expected = runPython(
    `from scipy import stats
y = np.array(data["y"]); out = []
for load in np.array(data["loads"]).T[:8]:
    X = np.c_[load, np.ones(60), data["age"], data["volumes"]]
    beta, rss = np.linalg.lstsq(X, y, rcond=None)[:2]
    se = (rss[0] / 56 * np.linalg.inv(X.T @ X)[0, 0]) ** 0.5
    out.append([stats.t.sf(beta[0] / se, 56), beta[0], *stats.t.interval(0.95, 56, beta[0], se)])
p = np.array(out)[:, 0]
out = [[min(1, *(8 * p / stats.rankdata(p))[p >= row[0]]), *row] for row in out]`,
    { y: study.deficit, loads: loadsIn(result), age: study.age, volumes: volumesOf(lesions) },
  );
  expectClose(
    summary.regions.slice(0, 8).flatMap(({ q, p, effect, interval }) => [q, p, effect, ...interval]),
    expected.flat(),
  );
});

it('names the regions as text, in the order of their numbers, and lists a rare one as not tested', () => {
  expect(result.rows('regions.tsv')[0]).toEqual(['region', 'subjects', 't', 'p', 'p_fwer', 'q', 'p_parametric']);
  expect(result.rows('loads.tsv')[0].slice(0, 4)).toEqual([
    'id',
    expect.stringMatching(/^[^=]+=first/),
    'second',
    'region 14',
  ]);
  expect(result.summary.regions.at(-1)).toMatchObject({ region: 'region 99', t: null, pFwer: null });
});

it('gives the same bytes for any split', async () => {
  const split = await regions({ atlas: 'atlas.nii', atlasLabels: 'names.txt', chunkSize: 5, workers: 4 });
  expect([split.numbers, split.text('regions.tsv')]).toEqual([result.numbers, result.text('regions.tsv')]);
});

describe('ready-made measures', () => {
  const table = (edit = (rows) => rows) =>
    csv([
      ['id', 'ml', ...times(8, (r) => `r${r}`)],
      ...edit(loadsIn(result).map((row, s) => [`p${s + 1}`, volumesOf(lesions)[s], ...row.slice(0, 8)])),
    ]);
  const tIn = ({ summary }) => summary.regions.slice(0, 8).map(({ t }) => t);
  const alone = (text, options) =>
    analyse(
      'regions',
      { 'scores.csv': files['scores.csv'], 'f.csv': text },
      { ...OPTIONS, lesions: undefined, features: 'f.csv', ...options },
    );

  it('are matched by id, and need no lesions when a column holds the volume', async () => {
    const own = await alone(
      table((rows) => rows.toReversed()),
      { volumeColumn: 'ml' },
    );
    expectClose(tIn(own), tIn(result));
    expect(own.summary.warnings).toEqual([]);
  });

  it('leave out a subject who lacks one, and say so', async () => {
    const { summary } = await alone(
      table((rows) => rows.slice(1).with(0, rows[1].with(3, ''))),
      { volumeColumn: 'ml' },
    );
    expect(summary.subjects.excluded).toEqual([
      { id: 'p1', reason: 'no row of measures' },
      { id: 'p2', reason: 'no value for r1' },
    ]);
  });

  it('are refused without a volume, or with an id twice', async () => {
    expect(await refusal(alone(table()))).toMatch(/lesion volume is needed/);
    expect(
      await refusal(
        alone(
          table((rows) => [...rows, rows[0]]),
          { volumeColumn: 'ml' },
        ),
      ),
    ).toMatch(/"p1" stands in rows 2, 62/);
  });
});

it('refuses no source or two, a map of probability as an atlas, and a signed map as a tract', async () => {
  expect(await refusal(regions({}))).toMatch(/exactly one/);
  expect(await refusal(regions({ atlas: 'atlas.nii', tracts: ['tracts'] }))).toMatch(/exactly one/);
  expect(await refusal(regions({ atlas: 'tracts/arc.nii' }))).toMatch(/holds whole region numbers/);
  expect(
    await refusal(
      regions(
        { tracts: ['t.nii'] },
        {
          't.nii': nifti(
            shape,
            tracts[0].map((value) => value - 0.5),
          ),
        },
      ),
    ),
  ).toMatch(/no map of probability/);
});

it('tests every edge of a connectome of 400 parcels, and finds the one that the score follows', async () => {
  const [edges, patients, cause] = [(400 * 399) / 2, 24, 61_803];
  const random = generator(400);
  const rows = times(patients, () => times(edges, () => Math.max(0, Math.round(9 * random.normal()))));
  const files = {
    'edges.csv': csv([['id', ...times(edges, (edge) => `e${edge}`)], ...rows.map((row, s) => [`p${s}`, ...row])]),
    'scores.csv': csv([['id', 'y'], ...rows.map((row, s) => [`p${s}`, random.normal() / 9 - row[cause]])]),
  };
  const options = { features: 'edges.csv', scores: 'scores.csv', volumeControl: 'none', permutations: 99 };
  const { regions, explanation } = (await analyse('regions', files, options)).summary;
  expect([regions.length, explanation.sets[0].members]).toEqual([edges, [`e${cause}`]]);
});
