import { describe, expect, it } from 'vitest';
import { allExampleFiles } from '../../../core/example/files.ts';
import { EXAMPLES } from '../../../core/example/options.ts';
import { patientPages } from '../../../core/measures/patient-pages.ts';
import { reportHtml } from '../../../core/report/html.ts';
import { namerOf } from '../../../core/report/namer.ts';
import { page } from '../../../core/report/page.ts';
import { BUNDLE_SHAPE, bundleStudy } from '../../support/bundle-study.ts';
import { generator, times } from '../../support/cohort.ts';
import { analyse, refusal } from '../../support/memory.ts';
import { coordinates, nifti } from '../../support/nifti.ts';
import { expectClose } from '../../support/design.ts';

const study = bundleStudy();
const ANATOMY = { atlas: 'atlas.nii', streamlines: ['bundles'] };
const measure = (options, files = study.files) => analyse('measure', files, { lesions: ['lesions'], ...options });
const numbers = (result, name) =>
  result
    .rows(name)
    .slice(1)
    .map((row) => row.slice(1).map(Number));
const withoutIds = (result, name) => result.rows(name).map((row) => row.slice(1));
const pagesOf = (result) => JSON.parse(result.text('page.json')).blocks.filter(({ ownPage }) => ownPage);
const tablesOf = ({ blocks }) => blocks.find(({ type }) => type === 'side-by-side').blocks.map(({ rows }) => rows);

describe('a cohort with an atlas and a tractogram', async () => {
  const result = await measure({ ...ANATOMY, saveMaps: true });

  it('has the shares and the overlap that a count of voxels and streamlines gives', () => {
    const byPatient = (columns) => times(70, (s) => columns.map((column) => column[s])).flat();
    expectClose(numbers(result, 'loads.tsv').flat(), byPatient(study.loads), 1e-8);
    expectClose(numbers(result, 'cut.tsv').flat(), byPatient(Object.values(study.shares)), 1e-8);
    expect([...result.map('overlap')]).toEqual(
      times(16 * 14 * 12, (voxel) => study.lesions.filter((lesion) => lesion[voxel]).length),
    );
    expect(result.summary.warnings).toEqual([]);
  });

  it('has the very measures of regions and disconnection', async () => {
    const options = { ...study.options, permutations: 19 };
    const regions = await analyse('regions', study.files, { ...options, streamlines: undefined, atlas: 'atlas.nii' });
    const disconnection = await analyse('disconnection', study.files, { ...options, saveMaps: true });
    expect(withoutIds(result, 'loads.tsv')).toEqual(withoutIds(regions, 'loads.tsv'));
    expect(withoutIds(result, 'cut.tsv')).toEqual(withoutIds(disconnection, 'cut.tsv'));
    const maps = ({ numbers: all }) =>
      Object.keys(all).flatMap((name) => (/^(maps|overlap)/.test(name) ? all[name] : []));
    expect(maps(result)).toHaveLength(71);
    expect(maps(result)).toEqual(maps(disconnection));
  });

  it('gives pages for the first patients only, and says how to get the others', async () => {
    const ids = result.summary.subjects.used;
    expect(pagesOf(result).map(({ title }) => title)).toEqual(ids.slice(0, 5).map((id) => `Patient ${id}`));
    expect(result.words()).toMatch(/a page for 5 of the 70 patients.*--pages/);
    const [own] = pagesOf(await measure({ ...ANATOMY, pages: ['41'] }));
    const alone = await measure({
      ...ANATOMY,
      lesions: [Object.keys(study.files).find((name) => name.includes(ids[40]))],
    });
    expect(own.title).toBe(`Patient ${ids[40]}`);
    expect(pagesOf(alone)).toEqual([own]);
    const listed = (names, columns) =>
      names
        .map((name, c) => [name, columns[c][40]])
        .filter(([, share]) => share > 0)
        .sort((a, b) => b[1] - a[1]);
    const percent = (share) => `${(100 * share).toFixed(1)}%`;
    expect(tablesOf(own).map((rows) => rows.slice(1))).toEqual([
      listed(
        times(8, (r) => `Region ${r + 1}`),
        study.loads,
      ).map(([name, share]) => [name, percent(share), (share * 336 * 0.008).toFixed(2)]),
      listed(['Across', 'Beside', 'Forward', 'Upward'], Object.values(study.shares)).map(([name, share]) => [
        name,
        percent(share),
      ]),
    ]);
    expect(JSON.stringify(own)).toContain('research software');
  });
});

/** A lesion from x = `from` to `to`, in four rows of 8 µl voxels. The grid's x runs from −20 to 10 mm. */
const bar = (from, to) =>
  times(16 * 14 * 12, (voxel) => {
    const [i, j, k] = coordinates(BUNDLE_SHAPE, voxel);
    return Number(2 * i - 20 >= from && 2 * i - 20 <= to && j < 2 && k < 2);
  });
const imagesOf = (lesions, options) =>
  Object.fromEntries(
    Object.entries(lesions).map(([id, own]) => [`lesions/${id}.nii`, nifti(BUNDLE_SHAPE, own, options)]),
  );
const BARS = { a: bar(-20, -2), b: bar(2, 10), c: bar(-4, 4), d: bar(99, 99) };

it('gives each volume and side, with lesions alone', async () => {
  const result = await measure({}, { ...imagesOf(BARS), 'lesions/aal_atlas.nii': study.files['atlas.nii'] });
  expect(result.rows('patients.tsv')).toEqual([
    ['id', 'ml', 'side', 'outside_brain'],
    ['a', '0.32', 'left', '0'],
    ['b', '0.16', 'right', '0'],
    ['c', '0.16', 'both', '0'],
    ['d', '0', 'n/a', '0'],
  ]);
  expect(result.summary.answer).toBe(
    'The 4 lesions have a median volume of 0.16 ml (quartiles 0.12 to 0.2). Of them, 1 lies on the left, 1 lies on the right and 1 lies in both hemispheres.',
  );
  expect(result.summary.warnings).toEqual([expect.stringMatching(/^The lesion is empty for d/)]);
  expect(result.words()).toMatch(/aal_atlas.nii is named as an atlas.*Patient d\s+The lesion is empty/s);
  expect(Object.keys(result.files).filter((name) => name.endsWith('.tsv'))).toEqual(['patients.tsv']);
});

it('names no side in another space', async () => {
  const affine = [
    [2, 0, 0, 500],
    [0, 2, 0, 0],
    [0, 0, 2, 0],
  ];
  const result = await measure({}, imagesOf({ a: BARS.a }, { affine }));
  expect(result.rows('patients.tsv')[1]).toEqual(['a', '0.32', 'n/a', 'n/a']);
  expect(result.words()).toContain('The lesion has a volume of 0.32 ml. Its side is not known.');
});

it('numbers the volumes of a 4D image, and gives no advice on mirroring', async () => {
  const lesions = [...times(5, (s) => bar(-20, -4 - 2 * s)), BARS.b];
  const result = await measure(
    { lesions: ['all.nii'], pages: ['6'] },
    { 'all.nii': nifti([...BUNDLE_SHAPE, 6], lesions.flat()) },
  );
  expect(result.summary.table).toEqual([
    ['Patient', 'ml', 'Side'],
    ['6', '0.16', 'right'],
  ]);
  expect(result.summary.warnings).toEqual([
    'Only 6 has a lesion in the right hemisphere; the others are in the left. Check for a left-right flip.',
  ]);
});

it('adds the regions of an extra atlas', async () => {
  const whole = nifti(
    BUNDLE_SHAPE,
    times(16 * 14 * 12, () => 1),
  );
  const files = { ...imagesOf({ a: BARS.a }), 'atlas.nii': study.files['atlas.nii'], 'whole.nii': whole };
  const result = await measure({ lesions: undefined, atlas: 'atlas.nii', extraAtlas: 'whole.nii' }, files);
  expectClose(numbers(result, 'loads.tsv').flat(), [32 / 336, 8 / 336, 0, 0, 0, 0, 0, 0, 40 / (8 * 336)], 1e-8);
});

it('accepts one lesion that cuts nothing', async () => {
  const files = { ...study.files, ...imagesOf({ small: bar(-20, -20) }) };
  const result = await measure({ lesions: ['lesions/small.nii'], streamlines: ['bundles'] }, files);
  expect(numbers(result, 'cut.tsv')).toEqual([[0, 0, 0, 0]]);
});

it.each([
  [{ saveMaps: true }, /needs a tractogram. Add --streamlines/],
  [{ pages: ['nobody'] }, /no patient is called "nobody". The ids are/],
])('refuses %o', async (options, message) => {
  expect(await refusal(measure(options))).toMatch(message);
});

it('shows a patient of the example on slices and on the surface, with no warning', async () => {
  const files = Object.fromEntries(allExampleFiles().map(({ name, bytes }) => [name, bytes]));
  const result = await analyse('measure', files, { ...EXAMPLES.measure, pages: ['new-101'] });
  expect(pagesOf(result)[0].blocks.flatMap(({ id }) => id ?? [])).toEqual(['lesion-slices', 'surface']);
  expect(result.summary.warnings).toEqual([]);
});

it('keeps the pages under 20 MB, even on an underlay that cannot be compressed', () => {
  const random = generator(1);
  const grid = { shape: [256, 256, 13], affine: times(3, (row) => times(4, (c) => Number(c === row))), space: 0 };
  const greys = new Uint8Array(256 * 256 * 13).map(() => 1 + random.below(255));
  const patient = { id: 'a', millilitres: 1, side: null, outsideBrain: null, grid, runs: Uint32Array.of(9, 12) };
  const pages = patientPages(
    times(60, () => patient),
    { grid, greys },
    namerOf({ options: {} }),
  );
  expect(pages.length).toBeLessThan(50);
  expect(reportHtml(page({ title: '', warnings: [], sections: pages })).length).toBeLessThan(15e6);
});
