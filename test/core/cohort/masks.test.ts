import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readLesions } from '../../../core/cohort/lesion.ts';
import { voxelsOf } from '../../../core/cohort/runs.ts';
import { generator, smallStudy, times } from '../../support/cohort.ts';
import { analyse, filesOf, refusal } from '../../support/memory.ts';
import { AFFINE, coordinates, nifti, parseNifti, reboxed, restored } from '../../support/nifti.ts';

const BOX = [20, 20, 20];
const radii = times(8000, (voxel) => Math.hypot(...coordinates(BOX, voxel).map((x) => x - 9.3)));
const where = (test) => [...radii.keys()].filter((voxel) => test(radii[voxel], voxel));
const read = async (valueAt, role, options) =>
  Array.from(
    voxelsOf((await readLesions(filesOf({ a: nifti(BOX, radii.map(valueAt), options) }), 'a', role)).lesions[0]),
  );

describe('a mask', () => {
  // The unpacker does not write zeros, hands over 2 MB at a time, and passes its memory on to the next file.
  it.each(['uint8', 'int16', 'float32', 'float64'])('of %s is read whole from gzip, after any other', async (type) => {
    const random = generator(5);
    for (const level of [1, 9]) {
      const values = new Array(130 * 130 * 130).fill(0);
      const seam = (2 ** 21 - 352) / { uint8: 1, int16: 2, float32: 4, float64: 8 }[type];
      for (const start of [0, seam - 3, values.length - 2, ...times(60, () => random.below(values.length))])
        values.fill(1, start, start + 4 + random.below(10) ** 4);
      const files = filesOf({ a: gzipSync(nifti([130, 130, 130], values, { type }), { level }) });
      const found = voxelsOf((await readLesions(files, 'a')).lesions[0]);
      expect(found.join()).toBe([...values.keys()].filter((voxel) => values[voxel]).join());
    }
  });

  it('counts every whole-number label, whatever its size', async () => {
    const labels = fc.uniqueArray(fc.oneof(fc.integer({ min: 1, max: 3000 }), fc.constantFrom(1, 100, 255)), {
      minLength: 2,
      maxLength: 6,
    });
    const property = fc.asyncProperty(labels, fc.constantFrom('lesion', 'mask'), async (all, role) => {
      expect(await read((r) => (r < 6 ? all[Math.floor(r) % all.length] : 0), role)).toEqual(where((r) => r < 6));
    });
    await fc.assert(property, { seed: 1, numRuns: 30 });
    expect(await read((r, voxel) => (r < 9 ? 1 + ((voxel >> 2) % 116) : 0), 'mask')).toEqual(where((r) => r < 9));
  });

  it.each([0.7, 1, 1.4, 1.9])('resampled from 0 and 1 is cut at 0.5, with a peak of %f', async (peak) => {
    const valueAt = (r) => (r < 2 ? peak : Math.min(peak, 1) / (1 + Math.exp(2 * (r - 5))) + 0.05 * Math.sin(9 * r));
    expect(await read(valueAt)).toEqual(where((r) => valueAt(r) >= 0.5));
  });

  it('resampled from 0 and 255 into whole numbers is cut at half of that', async () => {
    const valueAt = (r) => Math.round(255 / (1 + Math.exp(2 * (r - 5))));
    expect(await read(valueAt, 'lesion', { type: 'uint8' })).toEqual(where((r) => valueAt(r) >= 128));
  });

  it('has no background that scaling has moved off zero', async () =>
    expect(await read((r) => (r < 4 ? 1000 : 0), 'lesion', { type: 'int16', slope: 0.001, intercept: 7e-5 })).toEqual(
      where((r) => r < 4),
    ));
});

describe('a cohort', () => {
  const study = smallStudy();
  const { shape, lesions, ids } = study;
  const run = (changed, options) =>
    analyse(
      'lesion',
      { ...study.files, ...Object.fromEntries(changed.map(([s, bytes]) => [`lesions/${ids[s]}.nii.gz`, bytes])) },
      { ...study.options, ...options },
    );
  const file = ({ shape, values, affine }) => nifti(shape, values, { affine });
  const clean = run([]);

  it('refuses a mask that is 1 outside the lesion', async () => {
    const inverted = lesions[0].map((_, voxel) => Number(voxel < 300 || voxel > 330));
    expect(await refusal(run([[5, nifti(shape, inverted)]]))).toMatch(
      /^lesions\/sub-06.nii.gz: .* 1 outside the lesion/,
    );
  });

  it('in padded boxes, in any storage order, gives the same bytes and no warning more', async () => {
    const margins = fc.array(fc.nat(3), { minLength: 6, maxLength: 6 });
    const property = fc.asyncProperty(
      margins,
      fc.shuffledSubarray([0, 1, 2], { minLength: 3 }),
      fc.boolean(),
      async (margin, axes, flip) => {
        const padded = (s) => {
          const box = reboxed(shape, lesions[s], margin.slice(0, 3), margin.slice(3));
          return [s, file(restored(box.shape, box.values, axes, [flip, false, !flip], box.affine))];
        };
        const result = await run([0, 3, 11].map(padded));
        expect([result.numbers, result.summary.warnings]).toEqual([
          (await clean).numbers,
          (await clean).summary.warnings,
        ]);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 8 });
  });

  it('loses no voxel that lies outside the usual box', async () => {
    const wider = reboxed(shape, lesions[2], [1, 0, 0], [0, 0, 0]);
    wider.values[0] = 1;
    const all = lesions.map((lesion, s) => [s, file(s === 2 ? wider : reboxed(shape, lesion, [1, 0, 0], [0, 0, 0]))]);
    expect((await run([[2, file(wider)]])).numbers).toEqual((await run(all)).numbers);
  });

  it('names a box that has only moved, and refuses those far away in one message', async () => {
    const at = (x) => (s) => [s, nifti(shape, lesions[s], { affine: [[2, 0, 0, x], ...AFFINE.slice(1)] })];
    expect((await run([at(-22)(1)])).summary.warnings.join()).toMatch(/sub-02.nii.gz: The box .* another origin/);
    expect(await refusal(run(times(6, at(0))))).toMatch(
      /^[^\n]*sub-01.nii.gz: its grid [^\n]*The same goes for 5 more[^\n]*$/,
    );
  });

  it.each([
    ['left', [1, 7, 20]],
    ['right', times(24, (s) => s).filter((s) => ![1, 7, 20].includes(s))],
  ])('with --mirror %s pools both hemispheres, and lists whom it flipped', async (mirror, flipped) => {
    // x runs from −20 to 22, so the box is not its own mirror image.
    const onSide = (s, right) => {
      const box = reboxed(shape, lesions[s], [0, 0, 0], [12, 0, 0]);
      return [
        s,
        file(
          right
            ? {
                ...box,
                values: box.values.map((_, voxel) => (voxel % 22 > 20 ? 0 : box.values[voxel + 20 - 2 * (voxel % 22)])),
              }
            : box,
        ),
      ];
    };
    const result = await run(
      times(24, (s) => onSide(s, [1, 7, 20].includes(s))),
      { mirror },
    );
    expect(result.numbers).toEqual((await run(times(24, (s) => onSide(s, mirror === 'right')))).numbers);
    expect(result.summary.subjects.mirrored).toEqual(flipped.map((s) => ids[s]));
    expect(result.words()).toContain(`onto the ${mirror}: ${ids[flipped[0]]}`);
  });

  it('grows its grid for a mirror image that it does not hold', async () => {
    const { affine, values } = parseNifti((await run([], { mirror: 'right' })).files['overlap.nii.gz']);
    const total = (counts) => counts.reduce((a, b) => a + b, 0);
    expect([affine[0][3], values.length / 72, total(values)]).toEqual([-20, 21, total((await clean).map('overlap'))]);
  });
});
