import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { readLesions } from '../../../core/cohort/lesion.ts';
import { voxelsOf } from '../../../core/cohort/runs.ts';
import { readVolume, streamImage } from '../../../core/image/read.ts';
import { writeVolume } from '../../../core/image/write.ts';
import { filesIn, scratch } from '../../support/cli.ts';
import { csv, generator, smallStudy, times } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { analyse, filesOf, refusal } from '../../support/memory.ts';
import { has, runPython, SHARED } from '../../support/needs.ts';
import { AFFINE, nifti, restored } from '../../support/nifti.ts';

describe.runIf(has('shared'))('nifti-forms', () => {
  const folder = join(SHARED, 'nifti-forms');
  const contents = has('shared')
    ? Object.fromEntries(filesIn(folder).map((name) => [name, readFileSync(join(folder, name))]))
    : { 'expected.json': '{}' };
  const files = filesOf(contents, 333);

  it.each(Object.entries(JSON.parse(contents['expected.json'])))('reads %s as nibabel does', async (name, expected) => {
    let [sum, nonzero] = [0, 0];
    const { grid, volumes } = await streamImage(files, name, ({ slope, intercept }) => ({ values }) => {
      for (const value of Array.from(values, (stored) => stored * slope + intercept).filter(Boolean))
        [sum, nonzero] = [sum + value, nonzero + 1];
    });
    expect([...grid.shape, volumes, nonzero]).toEqual([
      ...expected.shape.slice(0, 3),
      expected.shape[3] ?? 1,
      expected.nonzero,
    ]);
    expectClose([...grid.affine.flat(), sum], [...expected.affine.flat(), expected.sum]);
  });

  it('refuses the broken files and the scan by name, and warns when the forms disagree', async () => {
    expect(await refusal(readLesions(files, 'broken-checksum.nii.gz'))).toMatch(
      /^broken-checksum.nii.gz: the gzip data are damaged/,
    );
    expect(await refusal(readLesions(files, 'broken-cut-short.nii'))).toMatch(
      /^broken-cut-short.nii: .* expected 1,045 bytes, found 700/,
    );
    expect(await refusal(readLesions(files, 'anatomical.nii'))).toMatch(
      /^anatomical.nii: this looks like an anatomical scan/,
    );
    expect(
      await refusal(readLesions(filesOf({ t1: readFileSync(join(SHARED, 'atlases/ch2bet.nii.gz')) }), 't1')),
    ).toMatch(/anatomical scan/);
    expect((await readLesions(files, 'lesion-forms-disagree.nii')).warnings.join()).toMatch(
      /qform and the sform disagree/,
    );
  });
});

describe('a cohort', () => {
  const study = smallStudy();
  const { shape, lesions, ids } = study;
  const turned = (axes, flips) => (lesion) =>
    (({ shape, values, affine }) => ({ '.nii': nifti(shape, values, { affine }) }))(
      restored(shape, lesion, axes, flips),
    );
  const FORMS = [
    ...['int8', 'int16', 'uint16', 'int32', 'uint32', 'int64', 'uint64', 'float64'].map((type, i) => (lesion) => ({
      '.nii': nifti(shape, lesion, { type, little: i % 2 === 0 }),
    })),
    (lesion) => ({
      '.NII.GZ': nifti(
        shape,
        lesion.map((is) => 255 * is),
        { type: 'uint8', gzip: true },
      ),
    }),
    (lesion) => ({
      '.voi': nifti(
        shape,
        lesion.map((is) => 100 * is),
        { type: 'uint8', slope: 0.01, gzip: true },
      ),
    }),
    (lesion) => ({
      '.nii': nifti(
        shape,
        lesion.map((is) => is || NaN),
      ),
    }),
    (lesion) => ({
      '.nii': nifti(
        shape,
        lesion.map((is) => is - 7),
        { type: 'int16', intercept: 7 },
      ),
    }),
    (lesion) => ({
      '.nii': nifti(
        shape,
        lesion.map((is, voxel) => (is ? 0.6 + (voxel % 5) / 10 : (voxel % 3) / 10 - 0.1)),
      ),
    }),
    (lesion) => ({
      '.nii': nifti([...shape, 1], lesion, { slope: NaN, affine: AFFINE.map((row) => row.map((x) => x + 1e-4)) }),
    }),
    (lesion) => ({ '.nii.gz': nifti(shape, lesion) }),
    (lesion) =>
      ((bytes) => ({
        '.nii.gz': Buffer.concat([gzipSync(bytes.subarray(0, 501)), gzipSync(bytes.subarray(501)), Buffer.alloc(64)]),
      }))(nifti(shape, lesion)),
    (lesion) =>
      ((bytes) => ({ '.HDR': bytes.subarray(0, 348), '.img': bytes.subarray(352) }))(
        nifti(shape, lesion, { magic: 'ni1' }),
      ),
    turned([0, 1, 2], [true, false, false]),
    turned([2, 0, 1], [false, true, true]),
  ];
  const mixed = (nameOf) =>
    Object.fromEntries(
      ids.flatMap((id, i) =>
        Object.entries(FORMS[i % FORMS.length](lesions[i])).map(([ending, bytes]) => [nameOf(id) + ending, bytes]),
      ),
    );
  const clean = analyse('lesion', study.files, study.options);
  const expectClean = async (files) => {
    const result = await analyse('lesion', { 'scores.csv': study.files['scores.csv'], ...files }, study.options);
    expect(result.numbers).toEqual((await clean).numbers);
    return result.summary;
  };

  it('in which each file has another form gives the maps of the clean one', async () => {
    const { warnings } = await expectClean({
      ...mixed((id) => `w${id}_lesion`),
      '._wsub-01_lesion.nii': 'litter',
      'notes.json': '{}',
    });
    expect(warnings.join()).toMatch(/wsub-13_lesion.nii: The mask is not binary/);
  });

  it.each([0, 6])('in a zip at level %i does', (level) =>
    expectClean({
      'all.ZIP': zipSync({ ...mixed((id) => `a b/${id}`), '__MACOSX/a b/._x.nii': new Uint8Array(4) }, { level }),
    }),
  );

  it('in one 4D stack does', () =>
    expectClean({ 'stack.nii.gz': nifti([...shape, 24], lesions.flat(), { type: 'uint8', gzip: true }) }));

  it('in folders named after the subjects does', () => expectClean(mixed((id) => `study/${id}/lesion`)));

  it('in a BIDS tree with scans beside the masks does', () =>
    expectClean({
      ...mixed((id) => `bids/${id}/anat/${id}_label-L_mask`),
      ...Object.fromEntries(ids.map((id) => [`bids/${id}/anat/${id}_T1w.nii.gz`, 'a scan'])),
    }));

  it('warns of a lone lesion in the other hemisphere', async () => {
    const affine = [[2, 0, 0, -19], ...AFFINE.slice(1)];
    const padded = (lesion, right) =>
      times(2 * lesion.length, (voxel) =>
        voxel % 20 >= 10 === right ? lesion[(voxel % 10) + 10 * Math.floor(voxel / 20)] : 0,
      );
    const files = Object.fromEntries(
      ids.map((id, i) => [`${id}.nii`, nifti([20, 9, 8], padded(lesions[i], i === 6), { affine })]),
    );
    expect(
      (await analyse('check', { ...files, 'scores.csv': csv(study.rows) }, study.options)).summary.warnings.join(),
    ).toMatch(/Only sub-07 has a lesion in the right hemisphere/);
  });

  it.each([
    [
      'shifted by half a voxel',
      { 'lesions/sub-03.nii.gz': nifti(shape, lesions[2], { affine: [[2, 0, 0, -19], ...AFFINE.slice(1)] }) },
      /sub-03.nii.gz: its grid .* \(-19, .* \(-20, /,
    ],
    [
      '4D among 3D',
      { 'lesions/sub-03.nii.gz': nifti([...shape, 2], [...lesions[2], ...lesions[2]]) },
      /sub-03.nii.gz: it holds 2 volumes/,
    ],
    ['empty', { 'lesions/sub-03.nii.gz': '' }, /sub-03.nii.gz: the file is empty/],
    [
      'negative',
      {
        'lesions/sub-03.nii.gz': nifti(
          shape,
          lesions[2].map((is) => -is),
        ),
      },
      /largest non-zero value is -1/,
    ],
  ])('refuses an image that is %s', async (_, files, pattern) =>
    expect(await refusal(analyse('lesion', { ...study.files, ...files }, study.options))).toMatch(pattern),
  );
});

it('names the missing half of a pair', async () => {
  expect(await refusal(readLesions(filesOf({ 'a.hdr': nifti([1], [1]) }), 'a.hdr'))).toMatch(
    /a.hdr: its .img file is missing/,
  );
});

it('finds the same lesion however the stream is cut', async () => {
  const property = fc.asyncProperty(
    fc.nat(),
    fc.integer({ min: 1, max: 9000 }),
    fc.constantFrom('uint8', 'int16', 'float64'),
    async (seed, pieceBytes, type) => {
      const random = generator(seed);
      const values = times(3000, (voxel) => Number(voxel > 1500 && random.uniform() < 0.7));
      const { lesions } = await readLesions(
        filesOf({ a: nifti([30, 10, 10], values, { type, little: seed % 2 === 0 }) }, pieceBytes),
        'a',
      );
      expect(Array.from(voxelsOf(lesions[0]))).toEqual([...values.keys()].filter((voxel) => values[voxel]));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

describe.runIf(has('python'))('with nibabel', () => {
  it('reads its Analyze, NIfTI-2 and unoriented files', async () => {
    const folder = scratch();
    const affines = runPython(
      `
import os, nibabel as nib
os.chdir(data); values = np.arange(60, dtype=np.int16).reshape((5, 4, 3), order="F"); affine = np.array([[-2, 0, 0, 2], [0, 3, 0, -6], [0, 0, 4, -4], [0, 0, 0, 1.]])
spm = nib.Spm2AnalyzeImage(values, affine); spm.header["origin"][:3] = [2, 3, 2]
images = {"spm.hdr": spm, "plain.hdr": nib.AnalyzeImage(values, affine), "two.hdr": nib.Nifti2Pair(values, affine), "two.nii.gz": nib.Nifti2Image(values, affine), "none.nii": nib.Nifti1Image(values, None)}
for name, image in images.items(): image.to_filename(name)
os.remove("spm.mat")
out = {name: nib.load(name).affine[:3] for name in images}`,
      folder,
    );
    const contents = Object.fromEntries(filesIn(folder).map((name) => [name, readFileSync(join(folder, name))]));
    for (const [name, affine] of Object.entries(affines)) {
      const { grid, values, header } = await readVolume(
        filesOf(name === 'two.nii.gz' ? { [name]: contents[name] } : contents),
        name,
      );
      expectClose([...grid.affine.flat(), ...values], [...affine.flat(), ...times(60, (i) => i)]);
      expect(/left and right/.test(header.warnings.join()), name).toBe(!name.startsWith('two'));
    }
  });

  it('writes a qform that agrees with the sform, for any rotation and flip', async () => {
    const affines = runPython(
      'from scipy.spatial.transform import Rotation as R\nout = [np.column_stack([m * [1 - 2 * (i % 2), 2, 3], [5, -6, 7]]) for i, m in enumerate([*R.random(12, random_state=1).as_matrix(), *R.create_group("O").as_matrix()])]',
    );
    const files = await Promise.all(
      affines.map(async (affine, i) => [
        `${i}.nii.gz`,
        await writeVolume({ shape: [2, 2, 2], affine, space: 1 }, new Uint8Array(8), { description: '' }),
      ]),
    );
    const read = runPython(
      'import nibabel as nib\nout = [nib.load(f"{data[0]}/{i}.nii.gz").get_qform(coded=True)[0][:3] for i in range(data[1])]',
      [scratch(Object.fromEntries(files)), files.length],
    );
    // Three components in single precision leave the fourth of a half turn uncertain by the root of their rounding.
    expectClose(read.flat(2), affines.flat(2), 2e-3);
  });
});
