import { describe, expect, it } from 'vitest';
import { explanationInWords } from '../../../core/report/explanation-words.ts';
import { namerOf } from '../../../core/report/namer.ts';
import { pCell, pInWords } from '../../../core/report/p-values.ts';
import { BUNDLE_SHAPE, bundleStudy } from '../../support/bundle-study.ts';
import { csv, studyFiles, times } from '../../support/cohort.ts';
import { analyse } from '../../support/memory.ts';
import { AFFINE } from '../../support/nifti.ts';
import { putamenStudy } from '../../support/templates.ts';

const study = bundleStudy();
const run = (kind, options = {}, more = {}) =>
  analyse(kind, { ...study.files, ...more }, { ...study.options, streamlines: undefined, ...options });
const withTable = (columns) => studyFiles(BUNDLE_SHAPE, study.lesions, columns);

describe('names', () => {
  it.each([
    ['Putamen_L', 'left', 'the ipsilesional putamen'],
    ['Putamen_L', 'right', 'the contralesional putamen'],
    ['Association_ArcuateFasciculusR', 'right', 'the ipsilesional arcuate fasciculus'],
    ['front_L', 'left', 'the ipsilesional front'],
    ['Left-Thalamus', 'left', 'the ipsilesional-Thalamus'],
    ['HippocampusRight', 'left', 'the Hippocampus contralesional'],
    ['cleft', 'left', 'cleft'],
  ])('%s, mirrored to the %s, is %s', (name, mirror, expected) =>
    expect(namerOf({ options: { mirror } }).withArticle(name)).toBe(expected),
  );

  it('says no side of a finding after --mirror', async () => {
    const { images, table } = putamenStudy({ flipped: 3 });
    const files = { ...images, ...table, 'atlas.img.nii': images['p1.nii'], 'names.txt': '1 Putamen_L\n' };
    const options = {
      lesions: Object.keys(images),
      scores: 'scores.csv',
      atlas: 'atlas.img.nii',
      atlasLabels: 'names.txt',
    };
    const { summary } = await analyse('study', files, { ...options, mirror: 'left', permutations: 199 });
    expect(summary.answer).toMatch(/ipsilesional putamen/);
    expect(summary.answer).not.toMatch(/left|right/i);
  });

  it("uses a label file's long names in sentences, and its short ones in tables", async () => {
    const names = times(8, (r) => `${r + 1}|R${r + 1}|octant number ${'abcdefgh'[r]}`).join('\n');
    const { summary, words } = await run(
      'regions',
      { score: ['placed'], atlas: 'atlas.nii', atlasLabels: 'names.txt' },
      { 'names.txt': names },
    );
    expect(words()).toMatch(/Damage to the octant number g accounts for/);
    expect(summary.explanation.sets[0].members).toEqual(['R7']);
  });

  it('names only the stable sets, and says that more remains', () => {
    const sets = [
      { members: ['a'], named: true },
      { members: ['e'], named: false },
    ];
    expect(explanationInWords({ complete: true, sets }, namerOf({ options: {} }))).toBe(
      'Damage to a accounts for part of the effect of location. A further effect remains, which these lesions cannot place.',
    );
  });
});

it('gives the centre of a region, which has one t throughout', async () => {
  const { summary } = await run('regions', { score: ['placed'], atlas: 'atlas.nii' });
  const [{ position }] = summary.maps.find(({ name }) => name === 'explanation').clusters;
  // Octant 7 runs over the voxels 0–7, 7–13 and 6–11.
  const offsets = [3.5, 10, 8.5].map((index, axis) => (position[axis] - AFFINE[axis][3]) / AFFINE[axis][axis] - index);
  expect(offsets.map(Math.abs)).toEqual([0.5, 0, 0.5].map((offset) => expect.closeTo(offset, 6)));
});

it('writes a p at the floor of the permutations with ≤', async () => {
  expect([pCell(1 / 200, 199), pCell(2 / 200, 199), pInWords(1 / 10001, 10000)]).toEqual([
    '≤ 0.005',
    '0.01',
    'p ≤ 0.0001',
  ]);
  const { summary, words } = await run('study');
  expect(summary.answer).toMatch(/\(p ≤ 0.005, 70 patients\)/);
  expect(words() + words('foci/report.html')).not.toMatch(/p = 0.005/);
});

it('claims no power where almost nothing can be permuted', async () => {
  const block = times(70, (s) => `b${Math.max(s, 2)}`);
  const { summary, text } = await run('study', { blocks: 'block' }, withTable({ wired: study.wired, block }));
  expect([summary.detectable, JSON.parse(text('lesion/summary.json')).detectable]).toEqual([null, undefined]);
  expect(summary.answer).toMatch(/little or nothing could have been found/);
  expect(summary.warnings.join()).toMatch(/Use larger blocks/);
});

it('does not fail a check that has nothing to test', async () => {
  const most = Math.max(...study.lesions[0].map((_, voxel) => study.lesions.filter((lesion) => lesion[voxel]).length));
  const { summary } = await run('study', { minLesions: Math.floor(most / 2) + 1 });
  expect(summary.robustness.minLesions.made).toBe(false);
  expect(summary.robustness.lines).toContainEqual({ doubt: false, text: expect.stringMatching(/could not be made/) });
});

it('does not take the rare value of a binary score for a slip', async () => {
  const { summary } = await run('study', {}, withTable({ wired: times(70, (s) => Number(s === 5 || s === 40)) }));
  expect(summary.robustness.outliers).toEqual([]);
});

it('names everyone who was left out, in a table', async () => {
  const table = csv([['id', 'wired'], ...study.wired.map((value, s) => [`p${s + 1}`, s < 12 ? '' : value])]);
  const { summary, text } = await run('study', {}, { 'scores.csv': table });
  expect(summary.warnings.join()).toMatch(/Left out: 12 with no value for wired/);
  expect(text('report.html').match(/>p\d+<\/td><td class="text">no value/g)).toHaveLength(12);
});
