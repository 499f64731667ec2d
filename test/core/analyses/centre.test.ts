import { expect, it } from 'vitest';
import { times, volumesOf } from '../../support/cohort.ts';
import { fociStudy } from '../../support/foci-study.ts';
import { analyse } from '../../support/memory.ts';
import { coordinates } from '../../support/nifti.ts';
import { inner, residualiser } from '../../support/reference.ts';

/** The steps of docs/methods.md, with every candidate written out. Voxels are 2 mm. */
function reference({ shape, lesions, deficit, age }, least) {
  const n = lesions.length;
  const places = lesions[0].map((_, voxel) => coordinates(shape, voxel));
  const squaredDistance = (a, b) => 4 * places[a].reduce((total, x, axis) => total + (x - places[b][axis]) ** 2, 0);
  const counts = places.map((_, voxel) => lesions.filter((lesion) => lesion[voxel]).length);
  const tested = [...places.keys()].filter((voxel) => counts[voxel] >= least && n - counts[voxel] >= least);
  const lesioned = lesions.map((lesion) => [...lesion.keys()].filter((voxel) => lesion[voxel]));
  const nuisance = [age, volumesOf(lesions), volumesOf(lesions).map(Math.sqrt), volumesOf(lesions).map(Math.log)];
  const residual = residualiser(n, nuisance);
  const unit = (values) => ((own) => own.map((x) => x / Math.sqrt(inner(own, own))))(residual(values));
  const y = unit(deficit);
  const candidates = [0, 8, 16, 24].flatMap((fwhm) =>
    tested.map((voxel) => {
      const weights = places.map((_, other) =>
        fwhm ? 0.5 ** ((4 * squaredDistance(voxel, other)) / fwhm ** 2) : Number(other === voxel),
      );
      const x = unit(lesioned.map((own) => own.reduce((total, other) => total + weights[other], 0)));
      return { voxel, x, r: inner(x, y) };
    }),
  );
  const best = candidates.reduce((a, b) => (b.r > a.r ? b : a));
  const whole = residualiser(n, [...nuisance, best.x]);
  const free = times(n, (s) => whole(times(n, (other) => Number(other === s)))[s]);
  const errors = y.map((value, s) => (value - best.r * best.x[s]) / Math.max(free[s], 0.1));
  /** The region, where a candidate may fall short by this many standard errors. */
  const regionAt = (limit) => {
    const kept = candidates.filter(({ x, r }) => {
      const d = x.map((value, s) => best.x[s] - value);
      const robust = d.reduce((total, value, s) => total + (value * errors[s]) ** 2, 0);
      return best.r - r <= limit * Math.sqrt(Math.max(robust, ((1 - best.r ** 2) / (n - 6)) * inner(d, d)));
    });
    return tested.filter((voxel) => kept.some((own) => squaredDistance(own.voxel, voxel) <= 16));
  };
  return { best: best.voxel, tested, regionAt };
}

it.each([
  [1, 0.05],
  [2, 0.2],
  [3, 0.3],
])('agrees with a plain reference, and holds the true centre (seed %i, noise %f)', async (seed, noise) => {
  const study = fociStudy({ seed, noise });
  const { summary, map, words } = await analyse('foci', study.files, { ...study.options, covariates: ['age'] });
  const inside = [...map('centre').keys()].filter(
    (
      (values) => (voxel) =>
        values[voxel]
    )(map('centre')),
  );
  const { best, tested, regionAt } = reference(study, 6);
  // The wide candidates are interpolated, which may move only those that lie at the limit itself.
  expect([
    regionAt(2.32).filter((voxel) => !inside.includes(voxel)),
    ((wider) => inside.filter((voxel) => !wider.includes(voxel)))(regionAt(2.34)),
  ]).toEqual([[], []]);
  expect([inside.includes(6 + 16 * (7 + 14 * 6)), inside.length < tested.length]).toEqual([true, true]);
  expect(summary.centre).toMatchObject({
    ml: expect.closeTo(0.008 * inside.length, 5),
    position: coordinates(study.shape, best).map((index, axis) => 2 * index + [-20, -10, -6][axis]),
  });
  expect(words()).toMatch(/blue line encloses the confidence region.*unpublished adaptation/s);
});

it('gives no region unless the gate opens', async () => {
  const { files, options } = fociStudy();
  const result = await analyse('foci', files, { ...options, score: ['luck'] });
  expect([result.summary.centre, result.files['centre.nii.gz']]).toEqual([null, undefined]);
});

it('cautions at the edge of the tested voxels, and with several foci', async () => {
  const centreOf = async (places, more) => {
    const { files, options } = fociStudy({ subjects: 150, places, noise: 0.01 });
    return (await analyse('foci', files, { ...options, ...more })).summary.centre;
  };
  expect(await centreOf([[7, 7, 6]])).not.toHaveProperty('caution');
  expect((await centreOf([[3, 3, 3]], { minLesions: '25%' })).caution).toMatch(/touches the edge/);
  expect(
    (
      await centreOf(
        [
          [3, 4, 5],
          [12, 10, 6],
        ],
        { fwhm: 4 },
      )
    ).caution,
  ).toMatch(/several foci/);
});
