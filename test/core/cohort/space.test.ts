import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { notPatients } from '../../../core/cohort/not-patients.ts';
import { sidesAreKnown } from '../../../core/image/space.ts';
import { csv, smallStudy, times } from '../../support/cohort.ts';
import { analyse, refusal } from '../../support/memory.ts';
import { nifti, restored } from '../../support/nifti.ts';

const placed = ([x, y, z], mm = 2) => [
  [mm, 0, 0, x],
  [0, mm, 0, y],
  [0, 0, mm, z],
];
const tilted = (angle, x = -20) => [
  [2 * Math.cos(angle), -2 * Math.sin(angle), 0, x],
  [2 * Math.sin(angle), 2 * Math.cos(angle), 0, -10],
  [0, 0, 2, -6],
];
const CORNER = placed([-200, 100, 40]);

const study = smallStudy();
const filesOn = (affineOf) => ({
  ...Object.fromEntries(
    study.ids.map((id, s) => [`lesions/${id}.nii.gz`, nifti(study.shape, study.lesions[s], { affine: affineOf(s) })]),
  ),
  'scores.csv': study.files['scores.csv'],
});
const check = (files, options = {}) => analyse('check', files, { ...study.options, ...options });

describe('the sides of a grid', () => {
  it.each([
    ["FSL's MNI box", [182, 218, 182], [-91, -126, -72], true],
    ["SPM's box", [157, 189, 136], [-78, -112, -50], true],
    ['a cube of 256 mm about the origin', [256, 256, 256], [-128, -128, -128], true],
    ['the left hemisphere alone', [80, 180, 150], [-80, -110, -60], true],
    ['the cerebellum alone', [141, 95, 87], [-70, -100, -75], true],
    ["BraTS's box", [240, 240, 155], [-239, 0, 0], false],
    ['an MNI box that has lost its origin', [182, 218, 182], [0, 0, 0], false],
    ['a scan far along the table', [256, 256, 160], [-128, -128, -400], false],
  ])('of %s are judged alike in any storage order', (_, shape, first, known) => {
    const orders = [fc.shuffledSubarray([0, 1, 2], { minLength: 3 }), fc.array(fc.boolean(), { minLength: 3 })];
    const property = fc.property(...orders, (axes, flips) => {
      expect(sidesAreKnown({ ...restored(shape, [], axes, flips, placed(first, 1)), space: 2 })).toBe(known);
    });
    fc.assert(property, { seed: 1, numRuns: 20 });
  });

  it('are not known without an orientation, or on an oblique grid that names no template', () => {
    const grids = {
      unoriented: { affine: tilted(0), space: 0 },
      scanner: { affine: tilted(0.1), space: 1 },
      mni: { affine: tilted(0.1), space: 4 },
      rounded: { affine: tilted(0.001), space: 1 },
    };
    const known = Object.keys(grids).filter((name) => sidesAreKnown({ shape: [10, 9, 8], ...grids[name] }));
    expect(known).toEqual(['mni', 'rounded']);
  });
});

describe('lesions that are not in a standard space', () => {
  it('get one warning, and no share outside the brain', async () => {
    const { summary } = await check(filesOn(() => CORNER));
    expect(summary.warnings).toEqual([expect.stringMatching(/not in a standard space.*x runs from -201 to -181/)]);
    expect(summary.scores[0].pairs[0].outsideBrain).toBeUndefined();
  });

  it('are not mirrored, and not named from a standard atlas', async () => {
    const files = { ...filesOn(() => CORNER), 'aal.nii.gz': nifti(study.shape, study.lesions[0], { affine: CORNER }) };
    expect(await refusal(check(files, { mirror: 'left' }))).toMatch(/^--mirror: the midline is not known/);
    expect(await refusal(check(files, { atlas: 'aal.nii.gz' }))).toMatch(/^--atlas: the AAL atlas lies in MNI space/);
  });

  it.each([
    ['oblique grids', (s) => tilted(0.05 + 0.02 * s), /^No two of the 24 lesions share a grid/],
    ['upright grids', (s) => placed([-20 + 0.31 * s, -10 + 0.17 * s, -6]), /^No two of the 24/],
    ['the grids of three scanners', (s) => placed([150, 150, 0], 2 + (s % 3)), /^The 24 lesions lie on 3 different/],
  ])('on %s are told once to register', async (_, affineOf, finding) => {
    const message = await refusal(check(filesOn(affineOf)));
    expect(message).toMatch(finding);
    expect(message).toMatch(/^[^\n]*native space[^\n]*registered to a template[^\n]*$/);
    expect(message).not.toMatch(/resample/i);
  });

  it('are told to register where they are few', async () =>
    expect(await refusal(check(filesOn((s) => tilted(s === 3 ? 0.2 : 0))))).toMatch(
      /^lesions\/sub-04.nii.gz: [^\n]*native space[^\n]*Register it to the template of the others\.$/,
    ));
});

it('says how much of a lesion lies outside the brain', async () => {
  // One row of voxels, at x = 0, 10 … 90. No brain is narrower than 50 mm a side there, or as wide as 80.
  const rows = [[1, 2, 3, 4], [2, 3, 8, 9], [1, 2, 3, 9], [8, 9], [0, 1], [0, 2], [1, 3], [3], [2], [1]]; // prettier-ignore
  const image = (row) =>
    nifti(
      [10, 1, 1],
      times(10, (i) => Number(row.includes(i))),
      { affine: placed([0, -20, 10], 10) },
    );
  const files = {
    ...Object.fromEntries(rows.map((row, s) => [`p${s}.nii`, image(row)])),
    'scores.csv': csv([['id', 'score'], ...rows.map((_, s) => [`p${s}`, (s * 7) % 10])]),
  };
  const { summary } = await check(files);
  expect(summary.scores[0].pairs.map((pair) => pair.outsideBrain)).toEqual([0, 0.5, 0.25, 1, 0, 0, 0, 0, 0, 0]);
  expect(summary.warnings.join()).toContain('outside the brain of a standard space for p3 (100%), p1 (50%).');
});

it.each([
  [0, /^All 24 lesions are empty/],
  [1, /^All 24 lesions are identical/],
])('refuses lesions that are all %i times one mask, as that', async (factor, message) => {
  const values = study.lesions[0].map((value) => factor * value);
  const images = study.ids.map((id) => [`lesions/${id}.nii.gz`, nifti(study.shape, values)]);
  expect(await refusal(check({ ...study.files, ...Object.fromEntries(images) }))).toMatch(message);
});

describe('an image without a row', () => {
  it('is left out by name, unless it is an atlas or a mean', async () => {
    const more = ['sub-77', 'ArterialAtlas136', 'mean_lesion'].map((name) => [
      `lesions/${name}.nii.gz`,
      study.images['lesions/sub-01.nii.gz'],
    ]);
    const { summary } = await check({ ...study.files, ...Object.fromEntries(more) });
    expect(summary.subjects.excluded.map(({ id }) => id)).toEqual(['sub-77']);
  });

  it.each([
    [['a_MNI152', 'b_MNI152', 'c_MNI152'], ['d_MNI152', 'meanLesion'], ['meanLesion']],
    [['P01', 'P02', 'P03', 'P04'], ['P07_mask', 'sub-9_mni', 'Meaney', 'Summers', 'Aalto', 'mask'], ['mask']],
    [
      ['1', '2', '3'],
      ['MNI152_T1_1mm', 'ch2bet', 'lesion_overlap', '4'],
      ['MNI152_T1_1mm', 'ch2bet', 'lesion_overlap'],
    ],
  ])('beside %j is told from a patient by its name', (paired, rowless, nobody) =>
    expect([...notPatients(rowless, [...paired, ...rowless])]).toEqual(nobody),
  );
});

describe('a prediction from foci', () => {
  const fitted = analyse('foci', study.files, { ...study.options, permutations: 99 });
  const predict = async (affines) => {
    const images = affines.map((affine, s) => [`new/n${s}.nii`, nifti(study.shape, study.lesions[s], { affine })]);
    const files = { ...Object.fromEntries(images), 'model.json': (await fitted).files['model.json'] };
    return analyse('predict', files, { model: 'model.json' });
  };

  it('is withheld for a lesion in another space, and unchanged for the others', async () => {
    const [alone, mixed] = [await predict([tilted(0)]), await predict([tilted(0), CORNER, tilted(0.2)])];
    const [, first, ...others] = mixed.rows('predictions.tsv');
    expect(first).toEqual(alone.rows('predictions.tsv')[1]);
    expect(others.map((row) => [row[0], Number.isNaN(parseFloat(row[1])), row.at(-1)])).toEqual(
      ['n1', 'n2'].map((id) => [id, true, "not in the model's space, so no prediction is made"]),
    );
    expect(mixed.summary.subjects.used).toEqual(['n0']);
  });

  it('is refused where no lesion is in the space of the model', async () =>
    expect(await refusal(predict([CORNER]))).toMatch(/^No prediction is made for n0.*not in a standard space/));
});
