import { describe, expect, it } from 'vitest';
import { dissociationOf } from '../../../core/sample/comparison.ts';
import { csv, studyFiles, times } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { fociStudy } from '../../support/foci-study.ts';
import { analyse, refusal } from '../../support/memory.ts';
import { coordinates, nifti } from '../../support/nifti.ts';
import { inner, residualiser } from '../../support/reference.ts';

const [one, two] = [[[4, 7, 6]], [[11, 7, 6]]].map((places) => fociStudy({ subjects: 80, places, noise: 0.1 }));
const { shape, lesions } = one;
const columns = {
  a: one.deficit,
  b: two.deficit.toReversed().map((_, s) => two.deficit[s] * 50 + 7),
  luck: one.luck,
  gappy: one.naming.map((value, s) => (s % 9 ? -value : '')),
};
const atlas = nifti(
  shape,
  lesions[0].map((_, voxel) => 1 + ((voxel % 16) >> 2) + 4 * Number(coordinates(shape, voxel)[1] > 9)),
);
const files = { ...studyFiles(shape, lesions, columns), 'atlas.nii': atlas };
const OPTIONS = { lesion: { v: [1, 10], clusterP: [0.01] }, regions: { atlas: 'atlas.nii' } };
const run = (kind, options, more = {}) =>
  analyse(
    kind,
    { ...files, ...more },
    { scores: 'scores.csv', deficit: 'high', permutations: 99, ...OPTIONS[kind], ...options },
  );
const nullIn = (result, folder) => result.rows(`${folder}/null.tsv.gz`).slice(1).flat().map(Number);
const summaryIn = (result, folder) => JSON.parse(result.text(`${folder}/summary.json`));

describe.each(['lesion', 'regions'])('%s', (kind) => {
  it.each([[['a', 'b', 'luck']], [['a', 'gappy']]])(
    '--joint over %j has the largest of the separate nulls, in any split',
    async (score) => {
      const [apart, joint] = [await run(kind, { score }), await run(kind, { score, joint: true })];
      const nulls = score.map((name) => nullIn(apart, name));
      const largest = nulls[0].map((_, i) => Math.max(...nulls.map((own) => own[i])));
      const width = largest.length / 99;
      const fifth = largest.filter((_, i) => i % width === 0).sort((x, y) => y - x)[4];
      for (const name of score) {
        const summary = summaryIn(joint, name);
        expect([nullIn(joint, name), summary.threshold ?? summary.fwer[0].threshold]).toEqual([largest, fifth]);
        expect(joint.map(`${name}/stat`)).toEqual(apart.map(`${name}/stat`));
        expect(joint.words(`${name}/report.html`)).toMatch(new RegExp(`--score ${score.join()} .*--joint`));
      }
      expect([apart.summary.notes[0], summaryIn(apart, 'a').notes.join()]).toEqual(
        times(2, () => expect.stringMatching(/corrected alone/)),
      );
      expect(/subjects differ/.test(joint.summary.notes.join())).toBe(score.includes('gappy'));
      expect((await run(kind, { score, joint: true, chunkSize: 7, workers: 40 })).numbers).toEqual(joint.numbers);
    },
  );

  it('--compare tests the standardised difference each way, over those who have both, at one threshold', async () => {
    const result = await run(kind, { compare: ['gappy', 'b'] });
    const both = times(80, (s) => s).filter((s) => s % 9);
    const z = (values) => {
      const centred = residualiser(both.length, [])(both.map((s) => values[s]));
      return centred.map((value) => value / Math.sqrt(inner(centred, centred) / (both.length - 1)));
    };
    const [first, second] = [z(columns.gappy), z(columns.b)];
    const table = csv([['id', 'd'], ...both.map((s, k) => [`p${s + 1}`, first[k] - second[k]])]);
    const byHand = await run(kind, { tails: 2 }, { 'scores.csv': table });
    expect(result.summary.parts.map(({ folder }) => folder)).toEqual(['gappy-over-b', 'b-over-gappy']);
    expectClose(result.map('gappy-over-b/stat'), byHand.map('stat'));
    expectClose(
      result.map('b-over-gappy/stat'),
      byHand.map('stat').map((t) => -t),
    );
    const largest = (rows) => rows.slice(1).map(([v1]) => Number(v1));
    expectClose(largest(result.rows('b-over-gappy/null.tsv.gz')), largest(byHand.rows('null.tsv.gz')));
    expect([result.summary.doubleDissociation, 'figures/comparison-of-two-scores.svg' in result.files]).toEqual([
      true,
      true,
    ]);
    expect(result.words()).toMatch(/A double dissociation.*less reliable/s);
    expect(result.summary.warnings.join()).not.toMatch(/direction/);
  });

  it('claims no double dissociation for a score that depends on nothing', async () => {
    const { summary } = await run(kind, { compare: ['a', 'luck'] });
    expect([summary.doubleDissociation, summary.notes[0]]).toEqual([
      false,
      expect.stringMatching(/matters more for a than for luck/),
    ]);
  });
});

it('a difference each way is no double dissociation unless each score depends on its own place', () => {
  const side = (scores, depends) => ({ scores, differs: true, depends });
  expect(dissociationOf([side(['a', 'b'], true), side(['b', 'a'], false)])).toEqual({
    doubleDissociation: false,
    verdict: expect.stringMatching(/Where b stands out over a, it was not itself shown/),
  });
});

it.each([
  [{ compare: ['a', 'a'] }, /^--compare: give two different/],
  [{ compare: ['a', 'b', 'luck'] }, /^--compare: give two different/],
  [{ compare: ['a', 'nothing'] }, /^--compare: .* has no column "nothing"/],
  [{ compare: ['a', 'gappy'] }, /^--compare: "a-over-gappy" is constant/],
  [{ compare: ['a', 'b'], covariates: ['b'] }, /^--covariates: "b" is the score itself/],
  [{ compare: ['a', 'b'], tails: 2 }, /^--tails: a comparison tests each way/],
])('refuses %j', async (options, message) => expect(await refusal(run('lesion', options))).toMatch(message));

it('warns where the compared scores run opposite ways', async () => {
  const turned = studyFiles(shape, lesions, { a: one.deficit, b: two.naming });
  expect((await run('regions', { compare: ['a', 'b'] }, turned)).summary.warnings.join()).toMatch(
    /opposite ways.*goes with lower b/,
  );
});
