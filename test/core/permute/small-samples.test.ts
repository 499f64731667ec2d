import { describe, expect, it } from 'vitest';
import { lesionFinder, measureFinder, measureOptionsOf, measureRowsOf } from '../../../bench/validation/finders.ts';
import { nullDeficits } from '../../../bench/validation/null-scores.ts';
import { LesionTrials, sampleOf } from '../../../bench/validation/trial.ts';
import { runsOf } from '../../../core/cohort/runs.ts';
import { testedAmong } from '../../../core/measures/rows.ts';
import { takeTurn } from '../../../functions/orchestrator.ts';
import { generator, smallStudy, strokeLesions, times, volumesOf } from '../../support/cohort.ts';
import { expectClose } from '../../support/design.ts';
import { analyse, refusal, storedJob, storedResult } from '../../support/memory.ts';
import { AFFINE, coordinates, nifti } from '../../support/nifti.ts';
import { halfSloped, residualiser, tStatistic, welch } from '../../support/reference.ts';

describe('under 25 subjects', () => {
  const study = smallStudy({ subjects: 20 });
  const volumes = volumesOf(study.lesions);
  const deficit = study.score.map((value) => -value);
  const residual = residualiser(20, [study.age, volumes]);
  const run = (options, kind = 'lesion') =>
    analyse(kind, study.files, { ...study.options, covariates: ['age'], permutations: 39, ...options });

  it.each([
    [{}, (x, y) => tStatistic(residual(x), y, 16)],
    [{ volumeControl: 'score' }, (x, y) => tStatistic(residualiser(20, [study.age])(x), y, 17)],
    [{ test: 'welch' }, welch],
  ])('%j shuffles half of the slope in strata of 4, and fits the whole model again', async (options, statistic) => {
    const result = await run({ ...options, v: [1], savePermutations: true });
    const columns = [...result.map('mask').keys()]
      .filter((voxel) => result.map('mask')[voxel])
      .map((voxel) => study.lesions.map((lesion) => lesion[voxel]));
    const u = halfSloped(deficit, [study.age], [volumes]);
    const largest = (order) =>
      ((y) => Math.max(...columns.map((x) => statistic(x, y))))(residual(order.map((s) => u[s])));
    expectClose(
      result.rows('null.tsv.gz').slice(1).map(Number),
      result.rows('permutations.tsv').map((row) => largest(row.map(Number))),
    );
    expectClose([Math.max(...result.map('stat'))], [largest(times(20, (s) => s))]);
    expect([result.summary.strata, result.summary.warnings]).toEqual([5, []]);
  });

  it('follows the size of a block, and leaves alone what has no slope or no strata', async () => {
    const large = smallStudy({ subjects: 60 });
    const shuffling = async (own, options) => {
      const { strata, slopeShare } = (await analyse('check', own.files, { ...own.options, ...options })).summary
        .options;
      return [strata, slopeShare];
    };
    expect([
      await shuffling(large),
      await shuffling(large, { blocks: 'site' }),
      await shuffling(study, { slopeShare: 0 }),
      await shuffling(study, { strata: 'none' }),
      await shuffling(study, { volumeControl: 'dtlvc' }),
    ]).toEqual([
      [6, 0],
      [4, 0.5],
      [6, 0],
      ['none', 0],
      [6, 0],
    ]);
    expect(await refusal(run({ test: 'brunner-munzel', slopeShare: 0.5 }))).toMatch(/^--slope-share: .* no slope/);
  });

  it('gives regions within blocks strata of 3 with the line, alone and in a study, and of 4 with the curve', async () => {
    const own = smallStudy({ subjects: 36 });
    const labels = times(own.lesions[0].length, (voxel) => 1 + (coordinates(own.shape, voxel)[0] > 4));
    const files = { ...own.files, 'atlas.nii': nifti(own.shape, labels) };
    const options = { ...own.options, atlas: 'atlas.nii', permutations: 39 };
    const strataIn = async (kind, more) => (await analyse(kind, files, { ...options, ...more })).summary.strata;
    expect([
      await strataIn('regions'),
      await strataIn('regions', { blocks: 'site', volumeControl: 'covariate' }),
      await strataIn('study', { blocks: 'site', volumeControl: 'covariate' }),
      await strataIn('study', { blocks: 'site' }),
    ]).toEqual([36 / 4, 36 / 3, 36 / 3, 36 / 4]);
  });

  it('finishes a request of format 2 as that release would', async () => {
    const { folder, services } = await storedJob('foci', study.files, { ...study.options, bootstraps: 0 });
    const request = await folder.request();
    delete request.options.intervals;
    await folder.store.put(`${folder.prefix}request.json`, Buffer.from(JSON.stringify({ ...request, format: 2 })));
    await takeTurn(services, folder.ref, 1);
    const { summary, text } = await storedResult(folder);
    expect([summary.strata, summary.options.slopeShare, JSON.parse(text('model.json')).format]).toEqual([3, 0, 1]);
  });
});

describe('in small cohorts of very unequal lesions, where location has no effect', () => {
  const [SHAPE, N, DRAWS, SETS] = [[14, 13, 12], 20, 20, 30];
  const grid = { shape: SHAPE, affine: AFFINE, space: 2 };
  /** α = 0.05 and three binomial standard errors. */
  const HIGHEST = 0.05 + 3 * Math.sqrt((0.05 * 0.95) / (DRAWS * SETS));
  const cohorts = times(DRAWS, (draw) => {
    const random = generator(draw);
    const lesions = times(N, () => strokeLesions(1, SHAPE, random, 0.15 + 0.6 * random.uniform() ** 2)[0]);
    const cohort = {
      grid,
      lesions: lesions.map((lesion) => runsOf([...lesion.keys()].filter((voxel) => lesion[voxel]))),
      warnings: [],
    };
    const parcelOf = (voxel) => coordinates(SHAPE, voxel).reduce((parcel, index) => 4 * parcel + (index >> 2), 0);
    const measures = times(64, (parcel) => ({ name: `${parcel}`, values: times(N, () => 0) }));
    lesions.forEach((lesion, s) => lesion.forEach((value, voxel) => (measures[parcelOf(voxel)].values[s] += value)));
    return { cohort, trials: new LesionTrials(cohort), measures, volumes: volumesOf(lesions) };
  });
  const rateOf = (finderFor) => {
    const { normal } = generator(7);
    const found = cohorts.flatMap((drawn) => {
      const finds = finderFor(drawn);
      return times(SETS, (set) => finds([sampleOf(nullDeficits('bounded', drawn.volumes, normal))], set));
    });
    return found.filter(Boolean).length / found.length;
  };

  it.each([
    [
      'voxels',
      (given) =>
        ({ trials }) =>
          lesionFinder(trials, given),
    ],
    ['loads', (given) => (drawn) => measureFinder(drawn, undefined, given)],
  ])('with the line, %s hold the rate, and without the slope do not', (_, finderWith) => {
    expect(rateOf(finderWith({}))).toBeLessThan(HIGHEST);
    expect(rateOf(finderWith({ slopeShare: 0 }))).toBeGreaterThan(HIGHEST);
  });

  it('q from the permutations holds 5%, and the parametric q does not', () => {
    const finderOf =
      (parametric) =>
      (drawn) =>
      ([sample], seed) =>
        testedAmong(measureRowsOf(drawn, sample, measureOptionsOf({ permutations: 999, seed }), parametric)).some(
          ({ q }) => q <= 0.05,
        );
    expect(rateOf(finderOf(false))).toBeLessThan(HIGHEST);
    expect(rateOf(finderOf(true))).toBeGreaterThan(2 * HIGHEST);
  });
});
