import { beforeAll, expect, it } from 'vitest';
import { BUNDLE_SHAPE, bundleStudy } from '../../support/bundle-study.ts';
import { analyse } from '../../support/memory.ts';
import { nifti } from '../../support/nifti.ts';

const study = bundleStudy();
const ANATOMY = { atlas: 'atlas.nii', streamlines: ['bundles'] };
const [first, second] = Object.keys(study.files).filter((name) => name.startsWith('lesions/'));
const pagesOf = (result) => JSON.parse(result.text('page.json')).blocks.filter(({ ownPage }) => ownPage);
/** The text and the tables of a page, without its closing paragraph. */
const described = (blocks) => blocks.slice(0, -1).filter(({ type }) => type !== 'figure');

let files;
const predict = (options, more) =>
  analyse('predict', { ...files, ...more }, { model: 'model.json', scores: 'scores.csv', ...ANATOMY, ...options });
beforeAll(async () => {
  const fitted = await analyse('disconnection', study.files, { ...study.options, permutations: 19 });
  files = { ...study.files, 'model.json': fitted.files['model.json'] };
});

it('shows the page of measure below each prediction, and does not warn of the other rows of the table', async () => {
  const lesions = [first, second];
  const [result, measured] = [await predict({ lesions }), await analyse('measure', files, { ...ANATOMY, lesions })];
  expect(result.summary.warnings).toEqual([]);
  expect(result.summary.subjects.excluded).toHaveLength(68);
  expect(result.words()).not.toContain('no image');
  expect(pagesOf(result).map(({ blocks }) => described(blocks.slice(1)))).toEqual(
    pagesOf(measured).map(({ blocks }) => described(blocks)),
  );
  expect(pagesOf(result).map(({ blocks }) => blocks[0].spans[0].strong)).toEqual(
    result
      .rows('predictions.tsv')
      .slice(1)
      .map(([, value]) => `Predicted wired: ${Number(Number(value).toPrecision(3))}`),
  );
  expect(pagesOf(result)[1].blocks.at(-1).spans.join('')).toContain('research software');
});

it('still warns of a lesion that has no row', async () => {
  const stranger = { 'lesions/stranger.nii': nifti(BUNDLE_SHAPE, study.lesions[2]) };
  const { summary } = await predict({ lesions: [first, 'lesions/stranger.nii'] }, stranger);
  expect(summary.warnings).toEqual([expect.stringMatching(/^Left out: stranger \(no row in the table/)]);
});

it('gives a large cohort the pages that are asked for', async () => {
  const result = await predict({ lesions: ['lesions'], pages: ['41'] });
  expect(pagesOf(result).map(({ title }) => title)).toEqual([`Patient ${result.summary.subjects.used[40]}`]);
  expect(result.words()).toMatch(/a page for 1 of the 70 patients.*--pages/);
});
