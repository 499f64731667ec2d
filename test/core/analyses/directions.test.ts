import { describe, expect, it } from 'vitest';
import { directionWarnings } from '../../../core/sample/direction.ts';
import { BUNDLE_SHAPE, bundleStudy } from '../../support/bundle-study.ts';
import { generator, studyFiles, times } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { analyse, refusal } from '../../support/memory.ts';
import { nifti } from '../../support/nifti.ts';

const study = bundleStudy();
const random = generator(7);
/** `naming` and `nihss` follow one bundle, and `reach` another. A low `naming` is the deficit, and a high value of the others. */
const columns = {
  naming: study.shares.forward.map((share) => 80 - 50 * share + 4 * random.normal()),
  nihss: study.shares.forward.map((share) => 20 * share + 1.6 * random.normal()),
  reach: study.shares.upward.map((share) => share + 0.08 * random.normal()),
};
const files = { ...study.files, ...studyFiles(BUNDLE_SHAPE, study.lesions, columns) };
const SOURCES = {
  lesion: { v: [1] },
  regions: { atlas: 'atlas.nii' },
  disconnection: { streamlines: ['bundles'] },
  foci: { bootstraps: 0 },
  study: { streamlines: ['bundles'], atlas: 'atlas.nii' },
};
const run = (kind, options, more = {}) =>
  analyse(
    kind,
    { ...files, ...more },
    { lesions: ['lesions'], scores: 'scores.csv', permutations: 199, ...SOURCES[kind], ...options },
  );
const summaryIn = (result, folder) => JSON.parse(result.text(`${folder}/summary.json`));

describe.each(Object.keys(SOURCES))('%s', (kind) => {
  it('gives each of several scores its own direction, and says which', async () => {
    const both = await run(kind, { score: ['naming', 'nihss'], deficit: ['low', 'high'] });
    const alone = await run(kind, { score: ['nihss'], deficit: 'high' });
    const own = Object.entries(both.numbers).filter(([name]) => /(^|\/)nihss\//.test(name));
    expect(Object.fromEntries(own.map(([name, bytes]) => [name.replace('nihss/', ''), bytes]))).toEqual(alone.numbers);
    expect(summaryIn(both, 'nihss').options.deficit).toBe('high');
    expect(both.words('naming/report.html')).toMatch(/Lower naming was taken as the deficit.*--deficit low /s);
    expect(both.words('nihss/report.html')).toMatch(/Higher nihss was taken as the deficit.*--deficit high /s);
    expect(both.summary.warnings.join()).not.toMatch(/direction/);
  });
});

describe.each(['lesion', 'disconnection', 'study'])('a comparison in %s', (kind) => {
  it('is withheld where the scores run opposite ways', async () => {
    const result = await run(kind, { compare: ['naming', 'nihss'] });
    const reason =
      /^No comparison is claimed, because naming and nihss seem to run opposite ways.*goes with higher nihss/;
    expect(result.summary).toMatchObject({
      doubleDissociation: false,
      warnings: expect.arrayContaining([expect.stringMatching(reason)]),
    });
    expect(result.summary.notes[0]).toMatch(reason);
    for (const folder of ['naming-over-nihss', 'nihss-over-naming']) {
      expect(summaryIn(result, folder).compared).toMatchObject({ differs: false, depends: false });
      expect(summaryIn(result, folder).explanation?.sets ?? []).toEqual([]);
      expect(result.text(`${folder}/report.html`)).toMatch(/class="answer">No comparison is claimed/);
    }
  });

  it('finds no dissociation of one cause, and the double dissociation of two, once the directions are given', async () => {
    const same = await run(kind, { compare: ['naming', 'nihss'], deficit: ['low', 'high'] });
    const apart = await run(kind, { compare: ['naming', 'reach'], deficit: ['low', 'high'] });
    expect(same.summary.notes[0]).toMatch(/^No double dissociation was shown. No place.* No place/);
    expect(apart.summary.notes[0]).toMatch(
      /^A double dissociation.*Lower naming and higher reach were taken as the deficit/,
    );
    expect(apart.words('reach-over-naming/report.html')).toMatch(/--deficit low,high .*--compare naming,reach/);
  });
});

it('compares two directions as it does one, with a score reversed in the table', async () => {
  const reversed = studyFiles(BUNDLE_SHAPE, study.lesions, {
    ...columns,
    reach: columns.reach.map((value) => 3 - value),
  });
  const compare = ['naming', 'reach'];
  const [given, byHand] = [
    await run('regions', { compare, deficit: ['low', 'high'] }),
    await run('regions', { compare }, reversed),
  ];
  for (const folder of ['naming-over-reach', 'reach-over-naming'])
    expectClose(given.map(`${folder}/stat`), byHand.map(`${folder}/stat`));
});

it('takes the directions of the scores before those of a comparison', async () => {
  const result = await run('study', {
    score: ['nihss', 'naming'],
    compare: ['naming', 'reach'],
    deficit: ['high', 'low', 'high'],
  });
  expect(
    result.summary.parts.map(({ folder }) => summaryIn(result, folder).directions.map(({ deficit }) => deficit)),
  ).toEqual([['high'], ['low'], ['low', 'high'], ['high', 'low']]);
  expect(summaryIn(result, 'foci/naming').options.deficit).toBe('low');
});

it('refuses a number of directions that is not that of the scores', async () =>
  expect(await refusal(run('lesion', { score: ['naming'], deficit: ['low', 'high'] }))).toMatch(
    /^--deficit: there are 2 directions for 1 score \("naming"\)/,
  ));

it('names no set for a score that does not depend on it by itself', async () => {
  const noise = studyFiles(BUNDLE_SHAPE, study.lesions, { wired: study.wired, luck: study.luck });
  const result = await run('disconnection', { compare: ['wired', 'luck'], deficit: 'high' }, noise);
  const [wired, luck] = ['wired-over-luck', 'luck-over-wired'].map((folder) => summaryIn(result, folder));
  expect(wired.explanation.sets.map(({ members }) => members)).toEqual([['forward']]);
  // Some bundle is cut where `forward` is spared, and so goes with the difference.
  expect(luck.compared).toMatchObject({ differs: true, depends: false });
  expect(luck.explanation.sets).toEqual([]);
  expect(luck.answer).toMatch(/luck by itself was not shown to depend on/);
});

it("shuffles both directions in a comparison's checks", async () => {
  // The mask holds only voxels that twice the least overlap keeps too, so the check must repeat the overall test.
  const options = { compare: ['a', 'b'], minLesions: 1, mask: 'mask.nii', streamlines: undefined, atlas: undefined };
  const common = study.lesions[0].map((_, voxel) => Number(study.lesions.filter((lesion) => lesion[voxel]).length > 9));
  const noise = studyFiles(BUNDLE_SHAPE, [...study.lesions], { a: study.luck, b: study.age });
  const result = await run('study', options, { ...noise, 'mask.nii': nifti(BUNDLE_SHAPE, common) });
  const both = ['a-over-b', 'b-over-a'].map((folder) => summaryIn(result, folder));
  expect(both.map(({ robustness }) => robustness.minLesions.p)).toEqual(both.map(({ p }) => p));
});

describe('the warning on a direction', () => {
  const volumes = times(60, (s) => s + 1);
  const noise = times(60, generator(3).normal);
  const warningsOf = (slope, statistics) =>
    directionWarnings(
      { score: { name: 'y', deficit: 'high', values: noise.map((e, s) => e + slope * s) } },
      volumes,
      statistics,
    );

  it('is silent on a tie, and where the score worsens with volume', () => {
    expect(warningsOf(0, [-6.01, 6])).toEqual([]);
    expect(warningsOf(0.02, [-12, 1])).toEqual([]);
    expect(warningsOf(0.1, [-7, 3])).toEqual([]);
  });

  it('speaks where larger lesions, or the strongest effects, go with better scores', () => {
    expect(warningsOf(-0.1, [-3, 3])).toEqual([
      expect.stringMatching(/larger lesions go with better scores.*use --deficit low/),
    ]);
    expect(warningsOf(-0.01, [-12, 4])).toEqual([expect.stringMatching(/damage goes with better scores \(-12.00/)]);
  });
});
